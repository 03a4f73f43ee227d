//! Text to JSON, with the checks that a plain parser leaves out.

use std::cell::RefCell;
use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use crate::{Code, Problem, Result, decode, limits, quoted};

/// Reads a body as JSON. A key that is given twice is refused, since one of its values would be lost silently.
pub fn parse(bytes: &[u8]) -> Result<Value> {
    if bytes.len() > limits::JSON_BYTES {
        let detail = format!("the JSON body has {} bytes; the limit is {}", bytes.len(), limits::JSON_BYTES);
        return Err(Problem::new(Code::TooLarge, detail));
    }
    let text = decode(bytes)?;
    // Some Windows tools end a file with Ctrl-Z.
    let text = text.trim_end_matches(['\u{1A}', '\0']);
    if text.trim().is_empty() {
        return Err(Problem::new(Code::Unreadable, "the body is empty; it should be a JSON document"));
    }
    let repeated = RefCell::new(None);
    let mut parser = serde_json::Deserializer::from_str(text);
    let value = Strict { depth: 0, repeated: &repeated }.deserialize(&mut parser);
    value.and_then(|value| parser.end().map(|()| value)).map_err(|error| {
        repeated.take().unwrap_or_else(|| Problem::new(Code::Unreadable, format!("the body is not JSON: {error}")))
    })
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
