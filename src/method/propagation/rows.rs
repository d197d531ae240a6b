//! Linear inequalities on a box, and what a combination of them proves.
//!
//! Doubles choose the multipliers, and their combination is then bounded rigorously, as Neumaier and
//! Shcherbina do. On a column with no bound, rounding alone would spoil that. So there the multipliers
//! are corrected by intervals that are proved to hold an exact cancellation.

use std::collections::BTreeMap;

use crate::collecting::Collect;
use crate::interval::Interval;

/// A correction is given up past this many rows times unbounded columns.
const MAX_CORRECTION: usize = 4096;

/// The sum of each coefficient times its column is in `range`.
pub(super) struct Row {
    /// Of columns within −1 and 1. Their sizes sum to at most 2.
    pub entries: Vec<(usize, f64)>,
    /// Around the coefficients of the columns with no bound.
    pub loose: Vec<(usize, Interval)>,
    pub range: Interval,
}

/// A combination of rows: its coefficients on the loose columns, and then its multipliers.
type Combination = Vec<Interval>;

/// Uses one combination of the rows, to narrow `target` or to show that nothing is left in `ranges`.
pub(super) fn combine(
    rows: &[Row],
    multipliers: &[(usize, f64)],
    target: Option<usize>,
    ranges: &mut [Interval],
) -> Option<()> {
    let (mut combination, mut rest, mut weight) = (vec![0.0; ranges.len()], Interval::ZERO, 0.0);
    if !multipliers.iter().all(|multiplier| multiplier.1.abs() < 1e100) {
        return Some(());
    }
    let (loose, exact) = corrected(rows, multipliers, target, ranges);
    let mut rounding = 1e-290;
    for (&(row, multiplier), exact) in multipliers.iter().zip(exact) {
        rows[row]
            .entries
            .iter()
            .for_each(|&(column, entry)| combination[column] += multiplier * entry);
        (rest, weight) = (rest + rows[row].range * exact, weight + multiplier.abs());
        if exact.width() > 0.0 {
            rounding += 3.0 * (exact - Interval::point(multiplier)).size();
        }
    }
    // The errors of the combination's entries sum to less than this, and none of their columns is above 1.
    rounding += 2.0 * (multipliers.len() + 2) as f64 * f64::EPSILON * weight;
    rest = rest + Interval { low: -rounding, high: rounding };
    for (column, &entry) in combination
        .iter()
        .enumerate()
        .filter(|&(column, &entry)| Some(column) != target && entry != 0.0)
    {
        rest = rest - ranges[column] * entry;
    }
    for (&column, &entry) in loose.iter().filter(|(column, _)| Some(**column) != target) {
        rest = rest - ranges[column] * entry;
    }
    let Some(column) = target else { return rest.holds(0.0).then_some(()) };
    let own = loose.get(&column).copied().unwrap_or(Interval::point(combination[column]));
    ranges[column] = ranges[column].intersection(rest.over(own)?)?;
    Some(())
}

/// Intervals around multipliers near those given, and around their combination on the loose columns. Where it can,
/// it makes each coefficient exactly zero whose sign is in doubt.
fn corrected(
    rows: &[Row],
    multipliers: &[(usize, f64)],
    target: Option<usize>,
    ranges: &[Interval],
) -> (BTreeMap<usize, Interval>, Vec<Interval>) {
    let (mut loose, mut exact) =
        (BTreeMap::new(), Vec::from_iter(multipliers.iter().map(|own| Interval::point(own.1))));
    for &(row, multiplier) in multipliers {
        for &(column, entry) in &rows[row].loose {
            let sum = loose.entry(column).or_insert(Interval::ZERO);
            *sum = *sum + entry * multiplier;
        }
    }
    let used = Vec::from_iter(
        (0..multipliers.len()).filter(|&k| !rows[multipliers[k].0].loose.is_empty()),
    );
    let (columns, size) = (
        Vec::from_iter(loose.keys().copied()),
        used.iter().map(|&k| multipliers[k].1.abs()).sum::<f64>(),
    );
    let is_in_doubt = |column: usize, entry: Interval| {
        Some(column) != target
            && !ranges[column].is_bounded()
            && entry != Interval::ZERO
            && entry.size() < 1e-12 * size
    };
    if columns.len() * used.len() > MAX_CORRECTION
        || !loose.iter().any(|(&column, &entry)| is_in_doubt(column, entry))
    {
        return (loose, exact);
    }
    let alone = |(place, &k): (usize, &usize)| {
        let mut combination = vec![Interval::ZERO; columns.len() + used.len()];
        rows[multipliers[k].0].loose.iter().for_each(|&(j, entry)| {
            combination[columns.partition_point(|&other| other < j)] = entry
        });
        combination[columns.len() + place] = Interval::point(1.0);
        combination
    };
    let mut spare = used.iter().enumerate().map(alone).collect_vec();
    let mut whole = Vec::from_iter(loose.values().copied().chain(used.iter().map(|&k| exact[k])));
    while let Some(j) = (0..columns.len())
        .find(|&j| is_in_doubt(columns[j], whole[j]) && spare.iter().any(|own| !own[j].holds(0.0)))
    {
        let best = (0..spare.len())
            .max_by(|&a, &b| spare[a][j].abs().low.total_cmp(&spare[b][j].abs().low))
            .unwrap_or(0);
        let pivot = spare.swap_remove(best);
        spare.iter_mut().chain([&mut whole]).for_each(|other| cancel(other, &pivot, j));
    }
    used.iter().zip(&whole[columns.len()..]).for_each(|(&k, &multiplier)| exact[k] = multiplier);
    (columns.into_iter().zip(whole).collect_ordered(), exact)
}

/// Takes from `other` the one multiple of `pivot` that makes its entry `j` zero.
fn cancel(other: &mut Combination, pivot: &Combination, j: usize) {
    if other[j] != Interval::ZERO {
        let factor = other[j].over(pivot[j]).unwrap_or(Interval::ALL);
        other
            .iter_mut()
            .zip(pivot)
            .filter(|(_, own)| **own != Interval::ZERO)
            .for_each(|(entry, &own)| *entry = *entry - own * factor);
        other[j] = Interval::ZERO;
    }
}
