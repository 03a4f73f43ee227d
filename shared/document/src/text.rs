//! Bytes to text, in the encodings that editors save.

use std::borrow::Cow;

use crate::{Code, Problem, Result};

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. The text must begin in ASCII.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    }
}

const MARK: char = '\u{FEFF}';

fn utf8(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let text = str::from_utf8(bytes).map_err(|error| {
        let at = error.valid_up_to();
        let line = 1 + bytes[..at].iter().filter(|&&byte| byte == b'\n').count();
        let byte = bytes[at];
        Problem::new(Code::Unreadable, format!("byte 0x{byte:02X} on line {line} is not UTF-8; save the file as UTF-8"))
    })?;
    Ok(Cow::Borrowed(text.trim_start_matches(MARK)))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Cow<'_, str>> {
    let (units, rest) = bytes.as_chunks();
    collect("UTF-16", rest, char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<Cow<'_, str>> {
    let (units, rest) = bytes.as_chunks();
    collect("UTF-32", rest, units.iter().copied().map(unit).map(char::from_u32))
}

fn collect(encoding: &str, rest: &[u8], chars: impl Iterator<Item = Option<char>>) -> Result<Cow<'static, str>> {
    let text: Option<String> = chars.skip_while(|c| *c == Some(MARK)).collect();
    text.filter(|_| rest.is_empty()).map(Cow::Owned).ok_or_else(|| {
        Problem::new(Code::Unreadable, format!("the body begins as {encoding} but holds a broken character"))
    })
}
