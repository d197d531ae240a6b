//! The shape-position test.

use crate::Polynomial;
use crate::groebner::GroebnerBasis;
use crate::order::Order;
use crate::poly::Univariate;

/// For a lex basis of the form \[w(xn), x(n-1) - u(n-1)(xn), …, x1 - u1(xn)\], the polynomial w and
/// the list u1, …, un, in which un is t. The paper numbers its variables the other way round.
///
/// ```
/// use polycp::{groebner::Ideal, order::Order, shape::shape_position};
///
/// let [x, y] = polycp::variables();
/// let basis = |g| Ideal::new([g, y.pow(2) - 2]).groebner_basis(Order::Lex);
/// let (w, u) = shape_position(&basis(&x * &y - 1)?).unwrap();
/// assert_eq!((w.to_string(), u[0].to_string()), ("t^2 - 2".into(), "1/2*t".into()));
/// assert_eq!(shape_position(&basis(x.pow(2) - 3)?), None);
/// # Ok::<(), polycp::Error>(())
/// ```
pub fn shape_position(basis: &GroebnerBasis) -> Option<(Univariate, Vec<Univariate>)> {
    let last = basis.variable_count().checked_sub(1)?;
    let in_last = |p: Polynomial| p.occurring().iter().all(|&i| i == last).then(|| p.dense());
    let (w, others) = basis.polynomials().split_first()?;
    if basis.order() != Order::Lex || others.len() != last || w.degree() == 0 {
        return None;
    }
    let coordinates =
        others.iter().rev().enumerate().map(|(i, g)| in_last(Polynomial::variable(i) - g));
    Some((
        in_last(w.clone())?,
        coordinates.chain([Some(Univariate::variable())]).collect::<Option<_>>()?,
    ))
}
