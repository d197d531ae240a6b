//! Gives the new elements of a basis as few different tails as a little padding with zeros allows.
//! Their multiples then share their columns, which are found, stored and updated once for all.

use crate::collecting::Collect;
use crate::modular::SparseRow;

/// A shared tail may add one zero for this many entries. An entry costs twice as much unshared.
const ENTRIES_PER_ZERO: usize = 3;

/// Rows with like tails are neighbours, but for a grading that deals them into several classes.
const TAILS_TRIED: usize = 16;

/// Lists of columns, and for each row one that starts after its lead and has all its other columns.
/// The rows are in echelon form.
pub(super) fn shared_tails(rows: &[SparseRow]) -> (Vec<Vec<u32>>, Vec<usize>) {
    // Each tail, with the fewest entries that one of its rows has there.
    let mut tails: Vec<(Vec<u32>, usize)> = Vec::new();
    let mut choices = Vec::with_capacity(rows.len());
    for row in rows {
        let (lead, own) = (row.columns[0], &row.columns[1..]);
        let widened = |k: usize| {
            let (tail, fewest) = (&tails[k].0, tails[k].1.min(own.len()));
            let most = fewest + fewest / ENTRIES_PER_ZERO;
            let may_fit =
                tail.len().max(own.len()) <= most && tail.first().is_none_or(|&c| lead < c);
            let both = may_fit.then(|| union(tail, own)).filter(|both| both.len() <= most);
            both.map(|both| (k, (both, fewest)))
        };
        match (0..tails.len()).rev().take(TAILS_TRIED).find_map(widened) {
            Some((k, tail)) => {
                tails[k] = tail;
                choices.push(k);
            }
            None => {
                choices.push(tails.len());
                tails.push((own.to_vec(), own.len()));
            }
        }
    }
    (tails.into_iter().map(|tail| tail.0).collect_vec(), choices)
}

/// Of two ascending lists.
fn union(a: &[u32], mut b: &[u32]) -> Vec<u32> {
    let mut both = Vec::with_capacity(a.len());
    for &column in a {
        let before = b.iter().take_while(|&&other| other < column).count();
        both.extend_from_slice(&b[..before]);
        both.push(column);
        b = b[before..].strip_prefix(&[column]).unwrap_or(&b[before..]);
    }
    both.extend_from_slice(b);
    both
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tail_is_shared_only_after_the_lead_and_with_few_zeros() {
        let lists = [&[0, 2, 5, 6, 7][..], &[1, 5, 6, 7, 8], &[3, 5, 6, 7], &[4, 9]];
        let rows = lists.map(|columns| SparseRow { columns: columns.to_vec(), values: Vec::new() });
        let tails = vec![vec![2, 5, 6, 7, 8], vec![5, 6, 7], vec![9]];
        assert_eq!(shared_tails(&rows), (tails, vec![0, 0, 1, 2]));
    }
}
