//! A stable sort that is compiled once.
//!
//! The standard library's is compiled anew for each type and each closure, at some 20 kB a time,
//! which came to a quarter of this crate's build. Only the hottest loops call it directly.

use std::cmp::Ordering;

pub(crate) trait Arrange<T> {
    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn arrange_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.arrange_by(|a, b| key(a).cmp(&key(b)));
    }

    fn arrange(&mut self)
    where
        T: Ord,
    {
        self.arrange_by(T::cmp);
    }
}

impl<T> Arrange<T> for [T] {
    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let mut sources =
            sorted_indices(self.len(), &|a: usize, b: usize| compare(&self[a], &self[b]));
        // Each cycle of the permutation is followed once.
        for start in 0..sources.len() {
            let mut place = start;
            while sources[place] != start {
                let source = std::mem::replace(&mut sources[place], place);
                self.swap(place, source);
                place = source;
            }
            sources[place] = place;
        }
    }
}

/// A comparison of places with one method, where the table of a `dyn Fn` has three copies of it.
trait Comparison {
    fn of(&self, a: usize, b: usize) -> Ordering;
}

impl<F: Fn(usize, usize) -> Ordering> Comparison for F {
    fn of(&self, a: usize, b: usize) -> Ordering {
        self(a, b)
    }
}

/// Empty if they are in order already.
#[inline(never)]
fn sorted_indices(count: usize, compare: &dyn Comparison) -> Vec<usize> {
    if (1..count).all(|k| compare.of(k - 1, k).is_le()) {
        return Vec::new();
    }
    let mut indices = Vec::from_iter(0..count);
    indices.sort_by(|&a, &b| compare.of(a, b));
    indices
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_standard_stable_sort() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..60 {
            let mut own = Vec::from_iter((0..length).map(|k| (random.u8(..9), k)));
            let mut standard = own.clone();
            own.arrange_by_key(|pair| pair.0);
            standard.sort_by_key(|pair| pair.0);
            assert_eq!(own, standard);
        }
    }
}
