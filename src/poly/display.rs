//! Printing in a form that parses back, here and in Maple or Sage.

use std::fmt;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Abs;

use super::Polynomial;
use crate::order::Monomial;

/// Writes a sum of terms, calling `name` to write each variable.
pub(super) fn write_terms<'a>(
    f: &mut fmt::Formatter<'_>,
    terms: impl Iterator<Item = (&'a Monomial, &'a Rational)>,
    name: impl Fn(&mut fmt::Formatter<'_>, usize) -> fmt::Result,
) -> fmt::Result {
    let mut first = true;
    for (monomial, coefficient) in terms {
        f.write_str(match (first, *coefficient < 0) {
            (true, true) => "-",
            (true, false) => "",
            (false, true) => " - ",
            (false, false) => " + ",
        })?;
        first = false;
        let size = coefficient.abs();
        let mut joint = "";
        if size != 1 || monomial.is_one() {
            write!(f, "{size}")?;
            joint = "*";
        }
        for (variable, exponent) in monomial.powers() {
            f.write_str(joint)?;
            name(f, variable)?;
            if exponent > 1 {
                write!(f, "^{exponent}")?;
            }
            joint = "*";
        }
    }
    if first { f.write_str("0") } else { Ok(()) }
}

struct Named<'a, S>(&'a Polynomial, &'a [S]);

impl<S: AsRef<str>> fmt::Display for Named<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.write_with(f, &|f, variable| match self.1.get(variable) {
            Some(name) => f.write_str(name.as_ref()),
            None => write!(f, "x{}", variable as u64 + 1),
        })
    }
}

impl Polynomial {
    /// Prints with these names for the first variables.
    ///
    /// ```
    /// let [p, q] = polycp::variables();
    /// assert_eq!((p * q - 1).display(&["price", "q"]).to_string(), "price*q - 1");
    /// ```
    pub fn display<'a>(&'a self, names: &'a [impl AsRef<str>]) -> impl fmt::Display + 'a {
        Named(self, names)
    }

    /// Calls `name` to write each variable.
    pub(crate) fn write_with(
        &self,
        f: &mut fmt::Formatter<'_>,
        name: &dyn Fn(&mut fmt::Formatter<'_>, usize) -> fmt::Result,
    ) -> fmt::Result {
        write_terms(f, self.terms(), name)
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Named::<&str>(self, &[]).fmt(f)
    }
}

impl fmt::Debug for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Monomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Polynomial::from_terms([(self.clone(), Rational::from(1))]).to_string())
    }
}
