//! Exact minima and sorting that can be interrupted.

use std::cmp::Ordering;

use super::Real;
use crate::collecting::Collect;
use crate::{Control, Error, Result, limits};

/// Which of `values` equal the least.
pub(crate) fn least(values: &[Real], control: &Control) -> Result<Vec<bool>> {
    // Ties cost algebra, so first leave out the values that are plainly not least.
    let doubles = values.iter().map(|value| value.doubles(control)).try_collect_vec()?;
    let ceiling = doubles.iter().map(|bounds| bounds.1).fold(f64::INFINITY, f64::min);
    let mut best: Vec<usize> = Vec::new();
    for k in (0..values.len()).filter(|&k| doubles[k].0 <= ceiling) {
        match best.first().map(|&b| values[k].compare(&values[b], control)).transpose()? {
            None | Some(Ordering::Less) => best = vec![k],
            Some(Ordering::Equal) => best.push(k),
            Some(Ordering::Greater) => {}
        }
    }
    Ok((0..values.len()).map(|k| best.binary_search(&k).is_ok()).collect_vec())
}

/// The indices of `items` in the lexicographic order of their keys, each with whether it repeats
/// the key before it. It is a merge sort, because a comparison can be interrupted.
pub(crate) fn sort<T>(
    items: &[T],
    key: impl Fn(&T) -> &[Real],
    control: &Control,
) -> Result<Vec<(usize, bool)>> {
    // A tie that cannot be decided leaves the order to the later coordinates, and makes no repeat.
    let compare = |a: usize, b: usize| {
        let mut is_certain = true;
        for (x, y) in key(&items[a]).iter().zip(key(&items[b])) {
            match x.compare(y, control) {
                Ok(Ordering::Equal) => {}
                Err(Error::Limit(limits::PRECISION)) => is_certain = false,
                order => return order.map(Some),
            }
        }
        Ok(is_certain.then_some(Ordering::Equal))
    };
    let mut order: Vec<usize> = (0..items.len()).collect_vec();
    let mut run = 1;
    while run < items.len() {
        let mut merged = Vec::with_capacity(items.len());
        for pair in order.chunks(2 * run) {
            let (mut left, mut right) = pair.split_at(run.min(pair.len()));
            while let (Some(&a), Some(&b)) = (left.first(), right.first()) {
                control.check_every(merged.len())?;
                let side =
                    if compare(a, b)?.is_none_or(Ordering::is_le) { &mut left } else { &mut right };
                merged.extend(side.split_off_first());
            }
            merged.extend(left.iter().chain(right));
        }
        (order, run) = (merged, 2 * run);
    }
    let marked = (0..order.len()).map(|k| {
        Ok((order[k], k > 0 && compare(order[k - 1], order[k])? == Some(Ordering::Equal)))
    });
    marked.try_collect_vec()
}
