//! The fields of an `.nl` file, which are the same in text and in binary.

use std::str::FromStr;

use super::Header;
use crate::text::{Source, quote};
use crate::{Error, Result};

pub(super) const REWRITE: &str = "have the modelling tool write the file again";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

pub(super) struct Input<'a> {
    bytes: &'a [u8],
    encoding: Encoding,
    next: usize,
    /// Where the last field starts.
    field: usize,
    /// Where the text ends.
    text_end: usize,
}

impl<'a> Input<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, encoding: Encoding::Text, next: 0, field: 0, text_end: bytes.len() }
    }

    pub fn start_body(&mut self, header: &Header) {
        (self.next, self.field, self.encoding) = (header.end, header.end, header.encoding);
        if header.encoding != Encoding::Text {
            self.text_end = header.end;
        }
    }

    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    pub fn position(&self) -> usize {
        self.next
    }

    pub fn field(&self) -> usize {
        self.field
    }

    /// Whether no record is left. In text, it moves to the start of the next one.
    pub fn is_exhausted(&mut self) -> bool {
        while self.encoding == Encoding::Text && self.next < self.size() && self.at_line_end() {
            self.skip_line();
        }
        self.field = self.next;
        self.next == self.size()
    }

    /// Starts a record that has no letter.
    pub fn start_record(&mut self) -> Result<()> {
        if self.is_exhausted() { Err(self.cut_off()) } else { Ok(()) }
    }

    /// The character that starts a record.
    pub fn key(&mut self) -> Result<u8> {
        self.start_record()?;
        self.next += 1;
        Ok(self.bytes[self.field])
    }

    /// A line has to end, or else its last number might have lost digits.
    pub fn end_record(&mut self) -> Result<()> {
        if self.encoding != Encoding::Text {
            return Ok(());
        }
        if !self.at_line_end() {
            self.word();
            return Err(self.unexpected("the end of the line"));
        }
        if self.skip_line() {
            return Ok(());
        }
        let cause = "the file seems cut off: its last line does not end";
        Err(self.error_at(self.size(), cause, "add the line end if the file is whole"))
    }

    /// Whether only a comment is left on this line of text.
    pub fn at_line_end(&mut self) -> bool {
        self.skip_while(|byte| matches!(byte, b' ' | b'\t'));
        matches!(self.bytes.get(self.next), None | Some(b'#' | b'\n' | b'\r'))
    }

    pub fn integer(&mut self) -> Result<i64> {
        match self.encoding {
            Encoding::Text => self.parsed("a whole number"),
            _ => self.binary().map(|bytes| i32::from_le_bytes(bytes).into()),
        }
    }

    pub fn short_integer(&mut self) -> Result<i64> {
        match self.encoding {
            Encoding::Text => self.integer(),
            _ => self.binary().map(|bytes| i16::from_le_bytes(bytes).into()),
        }
    }

    pub fn count(&mut self) -> Result<usize> {
        let value = self.integer()?;
        value.try_into().map_err(|_| self.error(format!("{value} cannot be a count or an index")))
    }

    /// The number of one of `count` things, counted from 0.
    pub fn index(&mut self, thing: &str, count: usize) -> Result<usize> {
        match self.count()? {
            index if index < count => Ok(index),
            index => {
                Err(self.error(format!("there is no {thing} {index}: the header counts {count}")))
            }
        }
    }

    /// Any double but NaN.
    pub fn real(&mut self) -> Result<f64> {
        let value: f64 = match self.encoding {
            Encoding::Text => self.parsed("a number")?,
            _ => f64::from_le_bytes(self.binary()?),
        };
        if value.is_nan() { Err(self.error("NaN is not a number")) } else { Ok(value) }
    }

    pub fn name(&mut self) -> Result<String> {
        let bytes = match self.encoding {
            Encoding::Text => self.word(),
            _ => self.count().and_then(|length| self.take(length))?,
        };
        Ok(String::from_utf8_lossy(bytes).into_owned())
    }

    /// An error at the last field.
    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.error_at(self.field, cause, REWRITE)
    }

    pub fn error_at(&self, at: usize, cause: impl Into<String>, hint: &str) -> Error {
        self.placed(at, |source, at| source.error(at, cause, hint))
    }

    pub fn unsupported(&self, at: usize, what: &str, hint: &str) -> Error {
        self.error_at(at, format!("not supported: {what}"), hint)
    }

    pub fn cut_off(&self) -> Error {
        self.error_at(self.size(), "the file is cut off", REWRITE)
    }

    /// Gives the position of the last field to an error that has none.
    pub fn locate(&self, error: Error) -> Error {
        match error {
            Error::Parse(_) => error,
            _ => self.locate_at(self.field, error),
        }
    }

    pub fn locate_at(&self, at: usize, error: Error) -> Error {
        self.placed(at, |source, at| source.locate(at, error))
    }

    /// Binary data has no lines, so there the cause tells the byte.
    fn placed(&self, at: usize, error: impl FnOnce(Source<'_>, usize) -> Error) -> Error {
        let text = String::from_utf8_lossy(&self.bytes[..at.min(self.text_end)]);
        let mut error = error(Source { text: &text }, text.len());
        if let Error::Parse(error) = &mut error
            && self.encoding != Encoding::Text
        {
            error.cause += &format!(", at byte {at}");
        }
        error
    }

    fn unexpected(&self, expected: &str) -> Error {
        let found = match &self.bytes[self.field..self.next] {
            _ if self.next == self.size() => return self.cut_off(),
            [] => "nothing".to_owned(),
            word => quote(&String::from_utf8_lossy(word)),
        };
        self.error(format!("expected {expected}, found {found}"))
    }

    fn parsed<T: FromStr>(&mut self, expected: &str) -> Result<T> {
        let value = str::from_utf8(self.word()).ok().and_then(|word| word.parse().ok());
        value.ok_or_else(|| self.unexpected(expected))
    }

    fn word(&mut self) -> &'a [u8] {
        self.at_line_end();
        self.field = self.next;
        self.skip_while(|byte| !matches!(byte, b' ' | b'\t' | b'#' | b'\n' | b'\r'));
        &self.bytes[self.field..self.next]
    }

    /// The bytes of a number, least significant first.
    fn binary<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        bytes.copy_from_slice(self.take(N)?);
        if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let bytes = self.bytes[self.next..].get(..length).ok_or_else(|| self.cut_off())?;
        (self.field, self.next) = (self.next, self.next + length);
        Ok(bytes)
    }

    /// Moves past the end of this line, and tells whether it has one.
    fn skip_line(&mut self) -> bool {
        self.skip_while(|byte| !matches!(byte, b'\n' | b'\r'));
        let length = match self.bytes[self.next..] {
            [] => 0,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        self.next += length;
        length > 0
    }

    fn skip_while(&mut self, skips: impl Fn(u8) -> bool) {
        self.next += self.bytes[self.next..].iter().take_while(|&&byte| skips(byte)).count();
    }
}
