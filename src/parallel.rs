//! Parallel loops in the caller's rayon pool. They share one compiled loop, since rayon's own
//! machinery is compiled anew for each closure. Results come in order, whatever the threads.
//! The finely tuned loops of the modular engine call rayon directly.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::Result;
use crate::collecting::Collect;

/// `task` on each of `items`.
pub(crate) fn map<'a, T: Sync, R: Send>(
    items: &'a [T],
    task: impl Fn(&'a T) -> R + Sync,
) -> Vec<R> {
    let slots = items.iter().map(|_| Mutex::new(None)).collect_vec();
    for_each(items.len(), &|k| {
        let result = task(&items[k]);
        *slots[k].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
    });
    slots
        .into_iter()
        .filter_map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner))
        .collect_vec()
}

/// [`map`], which starts no more tasks once one has failed.
pub(crate) fn try_map<'a, T: Sync, R: Send>(
    items: &'a [T],
    task: impl Fn(&'a T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let has_failed = AtomicBool::new(false);
    let attempt = |item| task(item).inspect_err(|_| has_failed.store(true, Ordering::Relaxed));
    map(items, |item| (!has_failed.load(Ordering::Relaxed)).then(|| attempt(item)))
        .into_iter()
        .flatten()
        .try_collect_vec()
}

#[inline(never)]
fn for_each(count: usize, task: &(dyn Fn(usize) + Sync)) {
    // Tasks differ widely in cost, so a few are never bundled.
    let bundle = 1 + count / (256 * rayon::current_num_threads());
    match count {
        1 => task(0),
        _ => (0..count).into_par_iter().with_max_len(bundle).for_each(task),
    }
}
