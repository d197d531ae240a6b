//! Guesses at the factors on the rows that make a problem monotone. Each is checked afterwards.

use std::collections::VecDeque;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Abs, Height};

use super::jacobian::Jacobian;
use crate::collecting::Collect;
use crate::sorting::Arrange;

/// Scales that grow past this many bits come from ratios that do not fit together.
const MAX_BITS: u64 = 512;

/// Which pairs of mirrored entries tie the scales of their rows.
#[derive(Clone, Copy, PartialEq)]
enum Ties {
    /// Those beside a zero on the diagonal, which have to cancel.
    Necessary,
    /// Also the others, which do least harm when they are equal in size.
    All,
}

/// Distinct lists of a scale for each row, the plainest first.
pub(super) fn candidates<'a>(
    jacobian: &'a Jacobian,
    signs: &'a [i8],
) -> impl Iterator<Item = Vec<Rational>> + 'a {
    let mut seen = Vec::new();
    let guesses = (0..4).filter_map(move |k| match k {
        0 => Some(jacobian.rows.iter().map(|row| Rational::from(signs[row.0] | 1)).collect_vec()),
        1 => spread(jacobian, signs, Ties::Necessary),
        2 => spread(jacobian, signs, Ties::All),
        _ => jacobian
            .rows
            .iter()
            .map(|&(i, _)| {
                Some(
                    Rational::from(signs[i] | 1)
                        / jacobian.entry(i, i)?.terms().next_back()?.1.abs(),
                )
            })
            .collect(),
    });
    guesses.filter(move |scales| {
        let is_new = !seen.contains(scales);
        seen.push(scales.clone());
        is_new
    })
}

/// Carries scales along the ties, the necessary ones first, from rows whose sign is known.
fn spread(jacobian: &Jacobian, signs: &[i8], ties: Ties) -> Option<Vec<Rational>> {
    let mut scales: Vec<Option<Rational>> = vec![None; jacobian.rows.len()];
    let mut seeds = jacobian.rows.iter().map(|row| row.0).collect_vec();
    seeds.arrange_by_key(|&i| signs[i] == 0);
    for seed in seeds {
        let mut pending = VecDeque::from([(seed, Rational::from(signs[seed] | 1))]);
        while let Some((i, scale)) = pending.pop_front() {
            if scales[jacobian.place(i)].is_some() {
                continue;
            } else if scale.height_significant_bits() > MAX_BITS {
                return None;
            }
            for (j, entry) in jacobian.rows[jacobian.place(i)].1.iter().filter(|entry| entry.0 != i)
            {
                let mirror = jacobian.entry(*j, i).filter(|_| scales[jacobian.place(*j)].is_none());
                let leading =
                    entry.terms().next().zip(mirror.and_then(|mirror| mirror.terms().next()));
                let Some((own, other)) = leading.filter(|(own, other)| own.0 == other.0) else {
                    continue;
                };
                let skew = -(&scale * own.1 / other.1);
                if jacobian.entry(i, i).is_none() || jacobian.entry(*j, *j).is_none() {
                    pending.push_front((*j, skew));
                } else if ties == Ties::All {
                    pending.push_back((*j, skew.abs() * Rational::from(signs[*j] | 1)));
                }
            }
            scales[jacobian.place(i)] = Some(scale);
        }
    }
    scales.into_iter().collect()
}
