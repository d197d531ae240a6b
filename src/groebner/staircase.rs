//! What the leading monomials of a basis tell about its ideal.

use std::collections::BTreeSet;

use crate::collecting::Collect;
use crate::limits::Limit;
use crate::order::Monomial;
use crate::sorting::Arrange;
use crate::{Control, Error, Result};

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
    let mut frontier = [Monomial::default()].into_iter().collect_ordered::<BTreeSet<_>>();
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

/// The number of standard monomials, if it is at most `most`.
pub(super) fn count(leading: &[Monomial], variables: usize, most: usize) -> Option<usize> {
    let limit = Limit::NONE.with_maximum(most as u64);
    standard_monomials(leading, variables, limit).ok().map(|standard| standard.len())
}

/// Whether there are finitely many standard monomials, and so finitely many roots.
pub(super) fn is_finite(leading: &[Monomial], variables: usize) -> bool {
    (0..variables).all(|i| leading.iter().any(|lead| lead.exponent(i) == lead.degree()))
}

/// The size of a largest set of variables that supports no leading monomial; `None` for {1}.
pub(super) fn dimension(
    leading: &[Monomial],
    variables: usize,
    control: &Control,
) -> Result<Option<usize>> {
    // The complement is a smallest set of variables that meets every monomial.
    let mut fewest = variables + 1;
    let mut stack = vec![BTreeSet::new()];
    while let Some(chosen) = stack.pop() {
        control.check()?;
        let meets =
            |set: &BTreeSet<usize>, m: &Monomial| m.powers().any(|power| set.contains(&power.0));
        let mut missed: Vec<_> = leading.iter().filter(|lead| !meets(&chosen, lead)).collect();
        missed.arrange_by_key(|lead| lead.powers().count());
        // Monomials with no variable in common need one each.
        let (mut taken, mut least) = (BTreeSet::new(), chosen.len());
        for lead in &missed {
            if !meets(&taken, lead) {
                taken.extend(lead.powers().map(|power| power.0));
                least += 1;
            }
        }
        match missed.first() {
            _ if least >= fewest => {}
            None => fewest = least,
            Some(shortest) => stack.extend(
                shortest.powers().map(|(i, _)| chosen.iter().copied().chain([i]).collect_ordered()),
            ),
        }
    }
    Ok(variables.checked_sub(fewest))
}
