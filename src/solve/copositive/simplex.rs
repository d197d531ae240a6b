//! The sign of a form on the standard simplex, by subdivision in exact arithmetic.

use std::collections::VecDeque;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Square;
use malachite::base::num::logic::traits::SignificantBits;

use crate::collecting::Collect;
use crate::sorting::Arrange;
use crate::{Control, Polynomial, Result};

/// Subdivision gives up after it has handled this many terms. Near an irrational zero the numbers
/// grow without end, so a term counts once for each 16 bits of its coefficient.
const TERM_BUDGET: usize = 200_000;

pub(super) enum Sign {
    Nonnegative,
    NegativeAt(Vec<Rational>),
    Unknown,
}

/// In the barycentric coordinates of a simplex, a form with no negative coefficient is non-negative
/// there, and the coefficients of pure powers are its values at the vertices.
pub(super) fn sign(form: &Polynomial, size: usize, control: &Control) -> Result<Sign> {
    let corner = |k: usize| (0..size).map(|i| Rational::from(i == k)).collect_vec();
    let mut queue = VecDeque::from([(form.clone(), (0..size).map(corner).collect_vec())]);
    let mut spent = 0;
    while let Some((form, vertices)) = queue.pop_front() {
        control.check()?;
        let mut edges = Vec::new();
        for (monomial, _) in form.terms().filter(|term| *term.1 < 0) {
            let corners = monomial.powers().map(|power| power.0).collect_vec();
            if let [only] = corners[..] {
                return Ok(Sign::NegativeAt(vertices[only].clone()));
            }
            edges.extend(
                (1..corners.len())
                    .flat_map(|j| corners[..j].iter().map(|&i| (i, corners[j])).collect_vec()),
            );
        }
        edges.arrange();
        edges.dedup();
        let ends = |(i, j): (usize, usize)| vertices[i].iter().zip(&vertices[j]);
        let length =
            |&edge: &(usize, usize)| ends(edge).map(|(a, b)| (a - b).square()).sum::<Rational>();
        let Some((i, j)) = edges.into_iter().max_by_key(length) else { continue };
        let bits: u64 = form.terms().map(|term| term.1.significant_bits().max(16)).sum();
        spent += (bits as usize / 16 + size) * form.degree() as usize;
        if spent > TERM_BUDGET {
            return Ok(Sign::Unknown);
        }
        let middle = ends((i, j)).map(|(a, b)| (a + b) >> 1u32).collect_vec();
        for (moved, kept) in [(i, j), (j, i)] {
            let half = Polynomial::variable(moved) * Rational::from_signeds(1, 2);
            let child = form.compose(|k| match k {
                _ if k == moved => half.clone(),
                _ if k == kept => Polynomial::variable(k) + &half,
                _ => Polynomial::variable(k),
            });
            let mut vertices = vertices.clone();
            vertices[moved].clone_from(&middle);
            queue.push_back((child.primitive(), vertices));
        }
    }
    Ok(Sign::Nonnegative)
}
