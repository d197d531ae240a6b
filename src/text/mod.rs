//! One lexer and expression reader, and the readers of problem files, games and `.nl` files.

mod ambiguity;

mod expression;
mod lexer;

mod names;
pub(crate) mod nfg;
pub(crate) mod nl;
mod number;
mod pcp;
mod product;
mod short_cut;
mod source;
#[cfg(test)]
pub(crate) mod tests;

use std::str::FromStr;

pub(crate) use expression::{GRAMMAR, Scope, unclosed};
pub(crate) use lexer::{Bracket, Kind, Lexer, Spacing, Token};

pub(crate) use names::{Names, number_after, plain};
pub use number::{Float, rational};
pub(crate) use source::{Source, decode, decode_prefix, is_blank, is_line_end, quote};

use crate::{Error, Polynomial, Result, limits};

impl Polynomial {
    /// Reads a polynomial in the variables `names`, in the syntax of a problem file's functions.
    ///
    /// ```
    /// use polycp::{Polynomial, variables};
    ///
    /// let [p, q] = variables();
    /// assert_eq!(Polynomial::parse("2 price (q − 1)²", &["price", "q"])?, 2 * p * (q - 1).pow(2));
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Parse`] for text that is ambiguous, no polynomial or past one of the [`limits`];
    /// [`Error::Invalid`] if one of `names` is repeated or is not a name.
    pub fn parse(text: &str, names: &[impl AsRef<str>]) -> Result<Self> {
        read(text, Names::new(names)?)
    }
}

/// Reads a polynomial in x1, x2, …, which may also be spelled `x_1`, `x_{1}`, `x[1]` or `x₁`.
///
/// ```
/// let p: polycp::Polynomial = "(x_1 + 0.5)(x[2] - 2)".parse()?;
/// assert_eq!(p.to_string(), "x1*x2 - 2*x1 + 1/2*x2 - 1");
/// # Ok::<(), polycp::Error>(())
/// ```
impl FromStr for Polynomial {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        read(text, Names::numbered(limits::VARIABLES.maximum() as usize))
    }
}

fn read(text: &str, names: Names) -> Result<Polynomial> {
    let mut scope = Scope::new(names);
    scope.builder.is_expanding = true;
    scope.expression(Lexer::new(Source::new(text)?))
}

/// Checks that names are distinct, and that a file can hold them.
pub(crate) fn check_names(names: &[String]) -> Result<()> {
    Names::new(names).map(drop)
}
