//! Wording for messages about names.

const LONGEST_QUOTE: usize = 120;

/// Users' text for a message: quoted, escaped and cut to a readable length.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// `; did you mean "width"?` if one of `known` is close to `given`, otherwise nothing.
pub fn did_you_mean<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let given = given.to_lowercase();
    let length = given.chars().count();
    let allowed = (length / 3).clamp(1, 4);
    known
        .into_iter()
        .filter(|name| length <= LONGEST_QUOTE && name.chars().count().abs_diff(length) <= allowed)
        .map(|name| (strsim::osa_distance(&given, &name.to_lowercase()), name))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, name)| format!("; did you mean {}?", quoted(name)))
        .unwrap_or_default()
}

/// Whether `given` is a fixed `word` in any letter case, and with blanks, hyphens or nothing for its underscores.
pub fn is_word(given: &str, word: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        text.chars().filter(|c| !c.is_whitespace() && !"_-".contains(*c)).map(|c| c.to_ascii_lowercase())
    }
    // A word of one piece takes no hyphen: "-xy" and "x-y" are not the plane xy.
    if word.contains('_') { letters(given).eq(letters(word)) } else { given.trim().eq_ignore_ascii_case(word) }
}

/// A suggestion if there is one, otherwise the whole list.
pub(crate) fn hint(given: &str, known: &[&str]) -> String {
    let close = did_you_mean(given, known.iter().copied());
    if close.is_empty() && !known.is_empty() { format!("; expected one of: {}", known.join(", ")) } else { close }
}
