//! Text from bytes, and errors that point into it.

use std::borrow::Cow;

use crate::{Error, ParseError, Result, limits};

/// Windows-1252 from 0x80 to 0x9F. Everywhere else it agrees with Unicode.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// The most characters of the input that a message repeats.
const QUOTED_CHARACTERS: usize = 32;

/// A whole text within the size limit. Positions in it are byte offsets.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub text: &'a str,
}

impl<'a> Source<'a> {
    pub fn new(text: &'a str) -> Result<Self> {
        check_size(text.len())?;
        // DOS tools end a file with Ctrl-Z.
        Ok(Self { text: text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}') })
    }

    pub fn error(self, at: usize, cause: impl Into<String>, hint: impl Into<String>) -> Error {
        self.parse_error(at, cause.into(), hint.into()).into()
    }

    pub fn decimal_comma(self, at: usize) -> Error {
        let hint = "write a decimal point as in 1.5, or a space after a comma that separates";
        self.error(at, "a comma between digits may be a decimal comma", hint)
    }

    /// Gives a position to an error that comes from arithmetic or from a limit.
    pub fn locate(self, at: usize, error: Error) -> Error {
        match error {
            Error::Limit(limit) => {
                let hint = "check for a slip, or make the input smaller".to_owned();
                let error = self.parse_error(at, format!("past {limit}"), hint);
                ParseError { limit: Some(limit), ..error }.into()
            }
            Error::DivisionByZero => self.error(at, "division by zero", "check the denominator"),
            Error::Invalid(cause) => self.error(at, cause, "check this constant"),
            _ => error,
        }
    }

    /// The line and the column of `at`, counted from 1. It takes time linear in `at`.
    pub fn position(self, at: usize) -> (usize, usize) {
        let (mut line, mut column, mut previous) = (1, 1, ' ');
        for (_, c) in self.text.char_indices().take_while(|&(offset, _)| offset < at) {
            match c {
                '\n' if previous == '\r' => {}
                _ if is_line_end(c) => (line, column) = (line + 1, 1),
                _ => column += 1,
            }
            previous = c;
        }
        (line, column)
    }

    fn parse_error(self, at: usize, cause: String, hint: String) -> ParseError {
        let (line, column) = self.position(at);
        ParseError { line, column, cause, hint, limit: None }
    }
}

fn check_size(bytes: usize) -> Result<()> {
    limits::FILE_SIZE.check(bytes).map_err(|error| Source { text: "" }.locate(0, error))
}

pub(crate) fn is_line_end(c: char) -> bool {
    matches!(c, '\n'..='\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// White space, and the invisible marks that come with pasted text.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// A piece of the input, made short and safe for a terminal.
pub(crate) fn quote(text: &str) -> String {
    let mut quoted = String::from("`");
    let mut characters = text.chars();
    for c in characters.by_ref().take(QUOTED_CHARACTERS) {
        match c {
            '\\' | '"' | '\'' => quoted.push(c),
            _ if c.is_alphabetic() => quoted.push(c),
            _ => quoted.extend(c.escape_debug()),
        }
    }
    quoted + if characters.next().is_some() { "...`" } else { "`" }
}

/// Reads UTF-8, UTF-16 or UTF-32, with a byte-order mark or without, or else Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    check_size(bytes.len())?;
    let (text, whole) = decode_prefix(bytes);
    if whole {
        return Ok(text);
    }
    let cause = "bytes that are not text in the file's encoding";
    Err(Source::new(&text)?.error(text.len(), cause, "save the file as UTF-8"))
}

/// The text before the first broken character, and whether that is all of it.
pub(crate) fn decode_prefix(bytes: &[u8]) -> (Cow<'_, str>, bool) {
    // Text has no NUL, so zero bytes are the high halves of wide ASCII characters.
    let zeros = |from| bytes.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    match bytes {
        [0xef, 0xbb, 0xbf, ..] => {
            let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            (valid.into(), valid.len() == bytes.len())
        }
        [_, _, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, _, _, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(bytes, u16::from_be_bytes),
        _ if bytes.contains(&0) && zeros(0).abs_diff(zeros(1)) > 1
            || matches!(bytes, [_, 0] | [0, _]) =>
        {
            utf16(bytes, if zeros(0) < zeros(1) { u16::from_le_bytes } else { u16::from_be_bytes })
        }
        _ => (str::from_utf8(bytes).map_or_else(|_| windows_1252(bytes), Cow::from), true),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (Cow<'_, str>, bool) {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    let text: String = char::decode_utf16(units).map_while(Result::ok).collect();
    let whole = 2 * text.encode_utf16().count() == bytes.len();
    (text.into(), whole)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> (Cow<'_, str>, bool) {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    let text: String = units.map_while(char::from_u32).collect();
    let whole = 4 * text.chars().count() == bytes.len();
    (text.into(), whole)
}

fn windows_1252(bytes: &[u8]) -> Cow<'_, str> {
    let character = |&byte: &u8| match byte {
        0x80..0xa0 => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    bytes.iter().map(character).collect()
}
