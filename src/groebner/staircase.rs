//! What the leading monomials of a basis tell about its ideal.

use std::collections::BTreeSet;

use crate::limits::Limit;
use crate::order::Monomial;
use crate::{Error, Result};

/// The monomials that none of `leading` divides, smallest first in grevlex.
pub(super) fn standard_monomials(
    leading: &[Monomial],
    variables: usize,
    limit: Limit,
) -> Result<Vec<Monomial>> {
    if !is_finite(leading, variables) {
        return Err(Error::NotZeroDimensional);
    }
    let mut standard = Vec::new();
    let mut frontier = BTreeSet::from([Monomial::default()]);
    while let Some(monomial) = frontier.pop_first() {
        if !leading.iter().any(|lead| lead.divides(&monomial)) {
            // Each monomial is reached once, through its last variable.
            let last = monomial.powers().next_back().map_or(0, |power| power.0);
            frontier.extend((last..variables).map(|i| &monomial * &Monomial::power(i, 1)));
            standard.push(monomial);
            limit.check(standard.len())?;
        }
    }
    Ok(standard)
}

/// Whether there are finitely many standard monomials, and so finitely many roots.
pub(crate) fn is_finite(leading: &[Monomial], variables: usize) -> bool {
    (0..variables).all(|i| leading.iter().any(|lead| lead.exponent(i) == lead.degree()))
}

/// The size of a largest set of variables that supports no leading monomial; `None` for {1}.
pub(super) fn dimension(leading: &[Monomial], variables: usize) -> Option<usize> {
    let mut fewest = variables + 1;
    smallest_cover(leading, &mut Vec::new(), &mut fewest);
    variables.checked_sub(fewest)
}

/// Lowers `fewest` to the size of a least extension of `chosen` that meets every monomial.
fn smallest_cover(leading: &[Monomial], chosen: &mut Vec<usize>, fewest: &mut usize) {
    let missed =
        leading.iter().filter(|lead| !lead.powers().any(|power| chosen.contains(&power.0)));
    let Some(shortest) = missed.min_by_key(|lead| lead.powers().count()) else {
        *fewest = chosen.len().min(*fewest);
        return;
    };
    for (variable, _) in shortest.powers() {
        if chosen.len() + 1 < *fewest {
            chosen.push(variable);
            smallest_cover(leading, chosen, fewest);
            chosen.pop();
        }
    }
}
