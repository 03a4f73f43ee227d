//! An expression as a sum with one plain number in it, as in `width / 2 - 3`.

/// The expression's text around that number and its sign.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Sum {
    before: String,
    after: String,
    /// None if no term is a plain number.
    pub constant: Option<f64>,
}

impl Sum {
    pub fn of(text: &str) -> Self {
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
            let packed: String = text[term[0]..term[1]].split_whitespace().collect();
            let constant = Some(packed.parse().ok().filter(|value: &f64| value.is_finite())?);
            Some(Self { before: text[..term[0]].to_owned(), after: text[term[1]..].to_owned(), constant })
        };
        let whole = || Self { before: text.to_owned(), after: String::new(), constant: None };
        starts.windows(2).rev().find_map(plain).unwrap_or_else(whole)
    }

    /// The text with another number.
    pub fn with(&self, constant: f64) -> String {
        let (before, after) = (self.before.trim(), self.after.trim());
        let text = match before {
            "" if constant == 0.0 && after.starts_with('+') => after[1..].to_owned(),
            "" => format!("{constant} {after}"),
            _ if constant == 0.0 => format!("{before} {after}"),
            _ => format!("{before} {} {} {after}", if constant < 0.0 { '-' } else { '+' }, constant.abs()),
        };
        text.trim().to_owned()
    }
}

/// As `1e` does in `1e-3`.
fn ends_in_exponent(text: &str) -> bool {
    let word = text.rsplit(|c: char| !c.is_alphanumeric() && c != '.' && c != '_').next().unwrap_or_default();
    word.ends_with(['e', 'E']) && word.starts_with(|c: char| c.is_ascii_digit() || c == '.')
}
