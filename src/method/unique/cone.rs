//! Which inequalities of a sparse cone are equations.

use std::collections::BTreeMap;

use crate::collecting::Collect;
use crate::matrix::strong_components;
use crate::method::linear::Polyhedron;
use crate::{Control, Polynomial, Result};

/// A part of the cone is examined by a dense tableau up to this many entries.
const MAX_TABLEAU: usize = 1_000_000;

/// Those of some linear forms that are zero wherever none is negative; `None` if they are too entangled.
pub(super) fn zero_throughout(
    mut forms: Vec<Polynomial>,
    control: &Control,
) -> Result<Option<Vec<Polynomial>>> {
    // A variable that has one sign in all its forms can make them positive, whatever the others are.
    loop {
        control.check()?;
        let mut signs = BTreeMap::<_, [bool; 2]>::new();
        for (monomial, coefficient) in forms.iter().flat_map(Polynomial::terms) {
            signs.entry(monomial.clone()).or_default()[usize::from(*coefficient > 0)] = true;
        }
        let count = forms.len();
        forms.retain(|form| form.terms().all(|term| signs[term.0] == [true; 2]));
        if forms.len() == count {
            break;
        }
    }
    let mut tight = Vec::new();
    for part in unlinked(&forms) {
        let mut variables = part.iter().flat_map(|&k| forms[k].occurring()).collect_vec();
        variables.sort_unstable();
        variables.dedup();
        let local = part
            .iter()
            .map(|&k| forms[k].renamed(|i| variables.partition_point(|&other| other < i)))
            .collect_vec();
        if variables.len() * local.len() > MAX_TABLEAU {
            return Ok(None);
        }
        let cone = Polyhedron {
            variables: variables.len(),
            equations: &[],
            nonnegative: &local,
            positive: &[],
        };
        let Some((point, _)) = cone.interior(control)? else { return Ok(None) };
        tight.extend(
            part.iter()
                .zip(&local)
                .filter(|(_, form)| form.at(&point) == 0)
                .map(|(&k, _)| forms[k].clone()),
        );
    }
    Ok(Some(tight))
}

/// The places of the forms, in groups that share no variable.
fn unlinked(forms: &[Polynomial]) -> Vec<Vec<usize>> {
    let (mut links, mut first_users) = (vec![Vec::new(); forms.len()], BTreeMap::new());
    for (k, form) in forms.iter().enumerate() {
        for first in form.occurring().into_iter().map(|i| *first_users.entry(i).or_insert(k)) {
            links[k].push(first);
            links[first].push(k);
        }
    }
    strong_components(&links)
}
