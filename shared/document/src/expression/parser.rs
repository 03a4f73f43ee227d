//! Recursive descent from text to postfix terms. `^` binds tighter than a sign, and to the right.

use super::{ExpressionError, FUNCTIONS, Function, Term};
use crate::suggest::hint;
use crate::{limits, quoted};

type Parsed = Result<(), ExpressionError>;

pub(super) fn parse(text: &str) -> Result<Vec<Term>, ExpressionError> {
    let mut parser = Parser { text, rest: text, terms: Vec::new(), depth: 0 };
    parser.sum()?;
    match parser.peek() {
        None => Ok(parser.terms),
        Some(',') => Err(ExpressionError::Syntax("write a decimal point, and no commas, in a number".into())),
        Some(_) => Err(parser.unexpected("an operator")),
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    terms: Vec<Term>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        // Word processors turn a hyphen into a true minus.
        self.rest.chars().next().map(|c| if c == '−' { '-' } else { c })
    }

    fn take(&mut self, any_of: &str) -> Option<char> {
        let found = self.peek().filter(|c| any_of.contains(*c))?;
        self.rest = &self.rest[self.rest.ceil_char_boundary(1)..];
        Some(found)
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn unexpected(&self, wanted: &str) -> ExpressionError {
        let column = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        let found = if self.rest.is_empty() { "the end".into() } else { quoted(self.rest) };
        ExpressionError::Syntax(format!("expected {wanted} at character {column}, found {found}"))
    }

    fn chain(&mut self, operators: &str, operand: fn(&mut Self) -> Parsed) -> Parsed {
        operand(self)?;
        while let Some(operator) = self.take(operators) {
            operand(self)?;
            self.terms.push(Term::Operator(operator));
        }
        Ok(())
    }

    fn sum(&mut self) -> Parsed {
        self.chain("+-", |parser| parser.chain("*/", Self::signed))
    }

    fn signed(&mut self) -> Parsed {
        self.depth += 1;
        if self.depth > limits::EXPRESSION_DEPTH {
            return Err(ExpressionError::TooDeep);
        }
        if let Some(sign) = self.take("+-") {
            self.signed()?;
            self.terms.extend((sign == '-').then_some(Term::Negate));
        } else {
            self.atom()?;
            if self.take("^").is_some() {
                self.signed()?;
                self.terms.push(Term::Operator('^'));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn atom(&mut self) -> Parsed {
        if self.take("(").is_some() {
            self.sum()?;
            return self.close();
        }
        match self.peek() {
            Some(c) if c.is_ascii_digit() || c == '.' => self.number(),
            Some(c) if c.is_alphabetic() || c == '_' => self.name(),
            _ => Err(self.unexpected("a number or a name")),
        }
    }

    fn close(&mut self) -> Parsed {
        self.take(")").map(drop).ok_or_else(|| self.unexpected("a closing bracket"))
    }

    fn number(&mut self) -> Parsed {
        let start = self.rest;
        self.take_while(|c| c.is_ascii_digit() || c == '.');
        let exponent = self.rest.strip_prefix(['e', 'E']).map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
        if let Some(digits) = exponent.filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit())) {
            self.rest = digits;
            self.take_while(|c| c.is_ascii_digit());
        }
        let text = &start[..start.len() - self.rest.len()];
        let value = text.parse().map_err(|_| ExpressionError::Syntax(format!("{} is no number", quoted(text))))?;
        self.terms.push(Term::Number(value));
        Ok(())
    }

    fn name(&mut self) -> Parsed {
        let name = self.take_while(|c| c.is_alphanumeric() || c == '_');
        if self.take("(").is_none() {
            self.terms.push(Term::Name(name.to_owned()));
            return Ok(());
        }
        let Some(&(_, function)) = FUNCTIONS.iter().find(|(known, _)| *known == name) else {
            let hint = hint(name, &FUNCTIONS.map(|(known, _)| known));
            return Err(ExpressionError::Syntax(format!("there is no function {}{hint}", quoted(name))));
        };
        let mut count = 0;
        while count == 0 || self.take(",").is_some() {
            self.sum()?;
            count += 1;
        }
        if count > 1 && !matches!(function, Function::Min | Function::Max) {
            return Err(ExpressionError::Syntax(format!("{name} takes 1 value, not {count}")));
        }
        self.terms.push(Term::Call(function, count));
        self.close()
    }
}
