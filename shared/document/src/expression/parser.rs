//! Recursive descent from text to postfix terms. `^` binds tighter than a sign, and to the right.
//!
//! A unit belongs to the number, name or bracket before it. But `1/2 in` and `pi/4 rad` mean what they do on paper:
//! where a constant is divided by a constant with a unit, the quotient has the unit.

use super::slip::Slip;
use super::unit::Unit;
use super::{Expression, ExpressionError, FUNCTIONS, Function, Term, is_pi};
use crate::suggest::hint;
use crate::{limits, quoted};

type Parsed = Result<(), ExpressionError>;

pub(super) fn parse(text: &str) -> Result<Expression, ExpressionError> {
    let mut parser = Parser { text, rest: text, terms: Vec::new(), slips: Vec::new(), depth: 0 };
    parser.sum()?;
    match parser.peek() {
        None => Ok(Expression { terms: parser.terms, slips: parser.slips }),
        Some(',') => Err(ExpressionError::Syntax("write a decimal point, and no commas, in a number".into())),
        Some(_) => Err(parser.unexpected("an operator")),
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    terms: Vec<Term>,
    slips: Vec<Slip>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        // As word processors write them.
        self.rest.chars().next().map(|c| match c {
            '−' | '–' => '-',
            '×' | '·' => '*',
            '÷' => '/',
            _ => c,
        })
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

    fn sum(&mut self) -> Parsed {
        self.product()?;
        while let Some(operator) = self.take("+-") {
            self.product()?;
            self.terms.push(Term::Operator(operator));
        }
        Ok(())
    }

    fn product(&mut self) -> Parsed {
        let start = self.terms.len();
        self.signed()?;
        let mut is_constant = are_constant(&self.terms[start..]);
        while let Some(operator) = self.take("*/") {
            let start = self.terms.len();
            if operator == '/' || !self.fraction_with_unit() {
                self.signed()?;
            }
            let is_bracketed = self.text[..self.text.len() - self.rest.len()].trim_end().ends_with(')');
            let shares_unit = is_constant && operator == '/' && !is_bracketed;
            let shared = self.terms.pop_if(|last| shares_unit && matches!(last, Term::Unit(_)));
            is_constant &= shared.is_none() && are_constant(&self.terms[start..]);
            self.terms.extend([Term::Operator(operator)].into_iter().chain(shared));
        }
        Ok(())
    }

    /// Takes the second factor of `n * 3/8 in`.
    fn fraction_with_unit(&mut self) -> bool {
        let fraction = Fraction::leading(self.rest.trim_start());
        let Some(fraction) = fraction.filter(|fraction| leading_unit(fraction.rest).is_some()) else { return false };
        self.terms.push(Term::Number(fraction.value));
        self.rest = fraction.rest;
        self.unit();
        true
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
            self.unit();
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
        if text.bytes().all(|byte| byte.is_ascii_digit()) { self.after_whole_number(text) } else { Ok(()) }
    }

    /// Takes the fraction of `1 1/2`, and notes what only looks like such a mixed number.
    fn after_whole_number(&mut self, whole: &str) -> Parsed {
        if let Some(fraction) = Fraction::leading(self.rest.trim_start()) {
            self.terms.extend([Term::Number(fraction.value), Term::Operator('+')]);
            self.rest = fraction.rest;
        } else if let Some(fraction) = self.rest.strip_prefix(['-', '−', '–']).and_then(Fraction::leading) {
            if leading_unit(fraction.rest).is_some() {
                let fraction = fraction.text;
                let detail = format!("write \"{whole} {fraction}\" for a mixed number, or blanks round a minus");
                return Err(ExpressionError::Syntax(detail));
            }
            self.slips.push(Slip::Hyphenated(whole.to_owned(), fraction.text.to_owned()));
        } else if let Some(added) = self.rest.trim_start().strip_prefix('+') {
            let unit = Fraction::leading(added.trim_start()).and_then(|fraction| leading_unit(fraction.rest));
            self.slips.extend(unit.map(|(_, unit)| Slip::PartlyIn(unit)));
        }
        Ok(())
    }

    fn unit(&mut self) {
        if let Some((name, unit)) = leading_unit(self.rest) {
            self.rest = &self.rest.trim_start()[name.len()..];
            self.terms.push(Term::Unit(unit));
            self.slips.push(Slip::UnitNamed(name.to_owned(), unit));
        }
    }

    fn name(&mut self) -> Parsed {
        let name = self.take_while(|c| c.is_alphanumeric() || c == '_');
        if self.take("(").is_none() {
            self.terms.push(Term::Name(name.to_owned()));
            return Ok(());
        }
        let Some(&(_, function)) = FUNCTIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) else {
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

fn are_constant(terms: &[Term]) -> bool {
    terms.iter().all(|term| match term {
        Term::Name(name) => is_pi(name),
        other => !matches!(other, Term::Unit(_)),
    })
}

/// The longest unit with which a text begins, blanks aside, and its name there.
fn leading_unit(text: &str) -> Option<(&str, Unit)> {
    /// Characters of `millimetres^2`, and some to spare.
    const LONGEST_NAME: usize = 16;
    let text = text.trim_start();
    if text.starts_with(|c: char| c.is_ascii_punctuation() && c != '"') {
        return None;
    }
    let ends = text.char_indices().take(LONGEST_NAME).take_while(|(_, c)| !c.is_whitespace());
    let ends = ends.map(|(at, c)| at + c.len_utf8());
    let whole_words = ends.filter(|&end| !text[end..].starts_with(|c: char| c.is_alphanumeric() || "_.".contains(c)));
    let names = whole_words.map(|end| &text[..end]).filter(|name| !name.ends_with('^'));
    names.filter_map(|name| Some((name, Unit::named(name)?))).last()
}

/// A proper fraction of whole numbers with no blanks in it, such as `3/8`.
struct Fraction<'a> {
    text: &'a str,
    value: f64,
    rest: &'a str,
}

impl<'a> Fraction<'a> {
    fn leading(text: &'a str) -> Option<Self> {
        let digits = |text: &'a str| text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
        let (above, rest) = digits(text);
        let (below, rest) = digits(rest.strip_prefix('/')?);
        let value = above.parse::<f64>().ok()? / below.parse::<f64>().ok()?;
        let is_whole = !rest.starts_with(['.', 'e', 'E', '^']);
        (is_whole && value > 0.0 && value < 1.0).then(|| Self { text: &text[..text.len() - rest.len()], value, rest })
    }
}
