//! The few kinds of JSON value in a certificate. They are written here so that no feature is needed for one.

use std::fmt::{self, Display, Formatter, Write};

use malachite::Rational;

use crate::Polynomial;

type Writer<'a, T> = &'a dyn Fn(&mut Formatter<'_>, &T) -> fmt::Result;

/// Items on one line, or with `{:#}` on a line each.
pub(super) struct List<'a, T>(pub &'a [T], pub Writer<'a, T>);

/// A list of numbers.
pub(super) struct Quoted<'a>(pub &'a [Rational]);

/// A polynomial in v0, v1, …
pub(super) struct Terms<'a>(pub &'a Polynomial);

pub(super) struct Text<'a>(pub &'a str);

impl<T> Display for List<'_, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let is_tall = f.alternate() && !self.0.is_empty();
        let (edge, joint) = if is_tall { ("\n", ",\n") } else { ("", ", ") };
        write!(f, "[{edge}")?;
        for (k, item) in self.0.iter().enumerate() {
            f.write_str(if k > 0 { joint } else { "" })?;
            self.1(f, item)?;
        }
        write!(f, "{edge}]")
    }
}

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        List(self.0, &|f, number| write!(f, "\"{number}\"")).fmt(f)
    }
}

impl Display for Terms<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        self.0.write_with(f, &|f, variable| write!(f, "v{variable}"))?;
        f.write_char('"')
    }
}

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for character in self.0.chars() {
            match character {
                '"' | '\\' => write!(f, "\\{character}"),
                '\n' => f.write_str("\\n"),
                _ if character < ' ' => write!(f, "\\u{:04x}", u32::from(character)),
                _ => f.write_char(character),
            }?;
        }
        f.write_char('"')
    }
}
