//! Representations as text: a summary for a person, or a script for a computer algebra system.

use std::fmt;

use malachite::Integer;
use malachite::base::num::logic::traits::SignificantBits;

use super::Representation;
use crate::collecting::Collect;
use crate::poly::Univariate;

/// Python refuses decimal literals of more than 4300 digits, but takes any hexadecimal one.
const PYTHON_DECIMAL_BITS: u64 = 14_000;

/// A computer algebra system that a [`script`](Representation::script) is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// Maple.
    Maple,
    /// SageMath.
    Sage,
    /// Python with SymPy.
    SymPy,
}

impl Representation {
    /// Statements that define `t`, `w` and the list `v` of rational functions, ready to paste.
    ///
    /// ```
    /// use polycp::{Pcp, representation::Syntax};
    ///
    /// let representation = "x free: x^2 - 2".parse::<Pcp>()?.univariate_representation()?;
    /// let script = "w := t^2 - 2:\nd := 2*t:\nv := [(4)/d]:\n";
    /// assert_eq!(representation.script(Syntax::Maple), script);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn script(&self, syntax: Syntax) -> String {
        // Python nests a long sum too deeply to compile, so it is given lists of coefficients.
        let text = |p: &Univariate| {
            let literal = |c: &Integer| match syntax {
                Syntax::Sage | Syntax::SymPy if c.significant_bits() > PYTHON_DECIMAL_BITS => {
                    format!("{c:#x}")
                }
                _ => c.to_string(),
            };
            let list =
                || p.numerator().coefficients_asc().iter().map(literal).collect_vec().join(", ");
            match syntax {
                Syntax::Maple => p.to_string(),
                Syntax::Sage => format!("R([{}])", list()),
                Syntax::SymPy => format!("Poly([{}][::-1], t).as_expr()", list()),
            }
        };
        let (w, d) = (text(&self.w()), text(&self.denominator()));
        let v =
            self.numerators().iter().map(|n| format!("({})/d", text(n))).collect_vec().join(", ");
        let preamble = match syntax {
            Syntax::Maple => return format!("w := {w}:\nd := {d}:\nv := [{v}]:\n"),
            Syntax::Sage => "R = PolynomialRing(QQ, 't'); t = R.gen()",
            Syntax::SymPy => "from sympy import Poly, Symbol\nt = Symbol('t')",
        };
        format!("{preamble}\nw = {w}\nd = {d}\nv = [{v}]\n")
    }
}

impl fmt::Display for Representation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.whole.fmt(f)
    }
}
