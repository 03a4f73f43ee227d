//! An expression as a sum with one plain number in it, as in `width / 2 - 3` or `t + 0.5 in`.

use billet_document::{Scope, Units};

/// A number is written in its own unit only if so many decimals hold it.
const DECIMALS: i32 = 6;

/// The expression's text around that number and its sign.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Sum {
    before: String,
    after: String,
    /// In the document's unit. None if no term is a plain number.
    pub constant: Option<f64>,
    /// The number's own unit as it is written, and its size in the document's.
    unit: Option<(String, f64)>,
}

impl Sum {
    pub fn of(text: &str, scope: &Scope) -> Self {
        let (mut starts, mut depth, mut last) = (vec![0], 0, None);
        for (at, c) in text.char_indices().filter(|(_, c)| !c.is_whitespace()) {
            depth += i32::from(c == '(') - i32::from(c == ')');
            let follows_a_value = last.is_some_and(|last| !"+-*/^(,".contains(last));
            if "+-".contains(c) && depth == 0 && follows_a_value && !ends_in_exponent(&text[..at]) {
                starts.push(at);
            }
            last = Some(c);
        }
        starts.push(text.len());
        let plain = |term: &[usize]| {
            let written = text[term[0]..term[1]].trim_end();
            let digits = written.trim_end_matches(|c: char| !c.is_ascii_digit() && c != '.');
            let packed: String = digits.split_whitespace().collect();
            let number = packed.parse().ok().filter(|value: &f64| value.is_finite())?;
            let unit = match &written[digits.len()..] {
                "" => None,
                name if name.contains(['*', '/', '^', '×', '·', '÷', '−', '–']) => return None,
                name => Some((name.to_owned(), scope.number(&format!("1{name}").into()).ok()?)),
            };
            let constant = Some(number * unit.as_ref().map_or(1.0, |(_, size)| *size));
            Some(Self { before: text[..term[0]].to_owned(), after: text[term[1]..].to_owned(), constant, unit })
        };
        let whole = || Self { before: text.to_owned(), after: String::new(), constant: None, unit: None };
        starts.windows(2).rev().find_map(plain).unwrap_or_else(whole)
    }

    /// The text with another number.
    pub fn with(&self, constant: f64) -> String {
        let (before, after) = (self.before.trim(), self.after.trim());
        let is_short = |own: &f64| (own * 10f64.powi(DECIMALS)).round() / 10f64.powi(DECIMALS) == *own;
        let in_own_unit = self.unit.as_ref().and_then(|(name, size)| {
            Some((Some(Units::rounded(constant / size)).filter(|own| *size == 1.0 || is_short(own))?, name.as_str()))
        });
        let (constant, unit) = in_own_unit.unwrap_or((constant, ""));
        let text = match before {
            "" if constant == 0.0 && after.starts_with('+') => after[1..].to_owned(),
            "" => format!("{constant}{unit} {after}"),
            _ if constant == 0.0 => format!("{before} {after}"),
            _ => format!("{before} {} {}{unit} {after}", if constant < 0.0 { '-' } else { '+' }, constant.abs()),
        };
        text.trim().to_owned()
    }
}

/// As `1e` does in `1e-3`.
fn ends_in_exponent(text: &str) -> bool {
    let word = text.rsplit(|c: char| !c.is_alphanumeric() && c != '.' && c != '_').next().unwrap_or_default();
    word.ends_with(['e', 'E']) && word.starts_with(|c: char| c.is_ascii_digit() || c == '.')
}
