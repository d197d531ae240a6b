//! Collecting that is compiled once for each type of item.
//!
//! The standard library's `collect` compiles a dozen functions for each place that calls it, and for an
//! ordered map a whole sort. That came to a fifth of this crate's build. The price here is an indirect
//! call for each item, so hot loops over machine numbers call `collect` directly.

use crate::Result;

pub(crate) trait Collect: Iterator + Sized {
    fn collect_vec(mut self) -> Vec<Self::Item> {
        drain(self.size_hint().0, &mut self)
    }

    /// It stops at the first error.
    fn try_collect_vec<T>(mut self) -> Result<Vec<T>>
    where
        Self: Iterator<Item = Result<T>>,
    {
        try_drain(&mut self)
    }

    /// For a `BTreeMap` or a `BTreeSet`.
    fn collect_ordered<C: Default + Extend<Self::Item>>(self) -> C {
        let mut ordered = C::default();
        ordered.extend(self);
        ordered
    }
}

impl<I: Iterator> Collect for I {}

/// An iterator with one method. The table of a `dyn Iterator` or a `dyn FnMut` has several, each with a copy of the loop's body.
trait Source<T> {
    fn pull(&mut self) -> Option<T>;
}

impl<I: Iterator> Source<I::Item> for I {
    fn pull(&mut self) -> Option<I::Item> {
        self.next()
    }
}

#[inline(never)]
fn drain<T>(expected: usize, source: &mut dyn Source<T>) -> Vec<T> {
    let mut items = Vec::with_capacity(expected);
    while let Some(item) = source.pull() {
        items.push(item);
    }
    items
}

/// It reserves nothing, since an error may be all that ends a very long input.
#[inline(never)]
fn try_drain<T>(source: &mut dyn Source<Result<T>>) -> Result<Vec<T>> {
    let mut items = Vec::new();
    while let Some(item) = source.pull() {
        items.push(item?);
    }
    Ok(items)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::limits;

    #[test]
    fn it_agrees_with_the_standard_collect() {
        let pairs = || (0..99).filter(|k| k % 3 > 0).map(|k| (k % 7, k));
        assert_eq!(pairs().collect_vec(), Vec::from_iter(pairs()));
        assert_eq!(pairs().map(Ok).try_collect_vec(), Ok(Vec::from_iter(pairs())));
        assert_eq!(pairs().collect_ordered::<BTreeMap<_, _>>(), BTreeMap::from_iter(pairs()));
    }

    #[test]
    fn an_error_ends_an_endless_input() {
        let checked = (0u64..).map(|degree| limits::DEGREE.check(degree));
        assert_eq!(checked.try_collect_vec(), Err(crate::Error::Limit(limits::DEGREE)));
    }
}
