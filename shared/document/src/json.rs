//! Text to JSON, with the checks that a plain parser leaves out.

use std::cell::RefCell;
use std::fmt;

use jsonc_parser::tokens::Token;
use jsonc_parser::{Scanner, ScannerOptions};
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use crate::{Code, Problem, Result, decode, limits, quoted};

/// Reads a body as JSON, which may have comments and trailing commas. A key that is given twice is refused, since
/// one of its values would be lost silently.
pub fn parse(bytes: &[u8]) -> Result<Value> {
    if bytes.len() > limits::JSON_BYTES {
        let detail = format!("the JSON body has {} bytes; the limit is {}", bytes.len(), limits::JSON_BYTES);
        return Err(Problem::new(Code::TooLarge, detail));
    }
    let text = decode(bytes)?;
    // Some Windows tools end a file with Ctrl-Z.
    let text = text.trim_end_matches(['\u{1A}', '\0']);
    strictly(text).or_else(|_| strictly(&without_comments(without_fence(text))))
}

/// What is copied from a page in Markdown often keeps its fence. The first line stays, empty.
fn without_fence(text: &str) -> &str {
    let inside = text.trim().strip_prefix("```").and_then(|rest| rest.strip_suffix("```"));
    inside.map_or(text, |inside| inside.trim_start_matches(|c: char| c.is_ascii_alphanumeric()))
}

fn strictly(text: &str) -> Result<Value> {
    if text.trim().is_empty() {
        return Err(Problem::new(Code::Unreadable, "the body is empty; it should be a JSON document"));
    }
    let repeated = RefCell::new(None);
    let mut parser = serde_json::Deserializer::from_str(text);
    let value = Strict { depth: 0, repeated: &repeated }.deserialize(&mut parser);
    value.and_then(|value| parser.end().map(|()| value)).map_err(|error| {
        let detail = format!("the body is not JSON: {error}{}", advice(text, &error));
        repeated.take().unwrap_or_else(|| Problem::new(Code::Unreadable, detail))
    })
}

/// With blanks for comments, trailing commas and unusual spaces, so that all else keeps its line and column. From a
/// fault on it is left as it is, for the parser to report.
fn without_comments(text: &str) -> String {
    let mut scanner = Scanner::new(text, &ScannerOptions::default());
    let (mut plain, mut after_value, mut trailing_comma) = (String::with_capacity(text.len()), false, None);
    let blank_to = |plain: &mut String, end: usize| {
        plain.extend(text.as_bytes()[plain.len()..end].iter().map(|&byte| if byte == b'\n' { '\n' } else { ' ' }));
    };
    while let Ok(Some(token)) = scanner.scan() {
        if matches!(token, Token::CommentLine(_) | Token::CommentBlock(_)) {
            blank_to(&mut plain, scanner.token_end());
            continue;
        }
        if let (Token::CloseBrace | Token::CloseBracket, Some(at)) = (&token, trailing_comma) {
            plain.replace_range(at..=at, " ");
        }
        blank_to(&mut plain, scanner.token_start());
        trailing_comma = (after_value && token == Token::Comma).then_some(plain.len());
        after_value = !matches!(token, Token::Comma | Token::Colon | Token::OpenBrace | Token::OpenBracket);
        plain += &text[plain.len()..scanner.token_end()];
    }
    let rest = &text[plain.len()..];
    plain + rest
}

/// What to do about the commonest slips of typing.
fn advice(text: &str, error: &serde_json::Error) -> &'static str {
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    match line[line.floor_char_boundary(error.column().saturating_sub(1))..].chars().next() {
        _ if !error.is_syntax() => "",
        Some('“' | '”' | '„' | '‘' | '’' | '\'') => "; text stands between straight double quotes",
        Some('N' | 'I') if line.contains("NaN") || line.contains("Infinity") => "; a number must be finite",
        Some('#') => "; a comment starts with //",
        Some('.') => "; a number has a digit before its point",
        Some(c) if c.is_alphabetic() || "+*/".contains(c) => {
            "; names, words and expressions stand between double quotes"
        }
        _ => "",
    }
}

/// `/key`, escaped as RFC 6901 asks.
pub fn child_pointer(key: &str) -> String {
    format!("/{}", key.replace('~', "~0").replace('/', "~1"))
}

#[derive(Clone, Copy)]
struct Strict<'a> {
    depth: usize,
    repeated: &'a RefCell<Option<Problem>>,
}

impl Strict<'_> {
    fn deeper<E: Error>(self) -> Result<Self, E> {
        if self.depth == limits::JSON_DEPTH {
            return Err(E::custom(format!("it is nested more than {} levels deep", limits::JSON_DEPTH)));
        }
        Ok(Self { depth: self.depth + 1, ..self })
    }

    fn locate(self, key: &str) {
        self.repeated.replace_with(|found| found.take().map(|problem| problem.at(child_pointer(key))));
    }
}

impl<'de> DeserializeSeed<'de> for Strict<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Value, D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Strict<'_> {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_str<E>(self, value: &str) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let (inner, mut list) = (self.deeper()?, Vec::new());
        while let Some(item) = items.next_element_seed(inner).inspect_err(|_| self.locate(&list.len().to_string()))? {
            list.push(item);
        }
        Ok(Value::Array(list))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Value, A::Error> {
        let (inner, mut object) = (self.deeper()?, Map::new());
        while let Some(key) = entries.next_key::<String>()? {
            if object.contains_key(&key) {
                let problem = Problem::invalid(format!("the field {} is given twice", quoted(&key)));
                self.repeated.replace(Some(problem.at(child_pointer(&key))));
                return Err(A::Error::custom("repeated key"));
            }
            let value = entries.next_value_seed(inner).inspect_err(|_| self.locate(&key))?;
            object.insert(key, value);
        }
        Ok(Value::Object(object))
    }
}
