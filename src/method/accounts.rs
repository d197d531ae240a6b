//! What a search may spend on a face before the algebra is the cheaper way.

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;

/// Spending is forgotten past this many accounts. A face that resists soon runs up a new bill.
const MAX_ACCOUNTS: usize = 1 << 16;

/// They change only between rounds, in a fixed order, so that no result depends on the threads.
pub(super) struct Accounts<K> {
    credit: HashMap<K, u64>,
    closed: BTreeSet<K>,
    /// The last of `closed`, until the search reports them.
    pub newly_closed: Vec<K>,
}

impl<K: Clone + Ord + Hash> Accounts<K> {
    pub fn new() -> Self {
        Self { credit: HashMap::new(), closed: BTreeSet::new(), newly_closed: Vec::new() }
    }

    pub fn is_closed(&self, account: &K) -> bool {
        self.closed.contains(account)
    }

    pub fn closed(&self) -> usize {
        self.closed.len()
    }

    /// What is left, if anything has been charged.
    pub fn credit(&self, account: &K) -> Option<u64> {
        self.credit.get(account).copied()
    }

    /// Closes the account once it has spent its `budget`.
    pub fn charge(&mut self, account: K, amount: u64, budget: impl FnOnce(&K) -> u64) {
        if self.credit.len() > MAX_ACCOUNTS {
            self.credit.clear();
        }
        let left = self.credit.entry(account.clone()).or_insert_with_key(budget);
        *left = left.saturating_sub(amount);
        if *left == 0 {
            self.close(account);
        }
    }

    pub fn close(&mut self, account: K) {
        if self.closed.insert(account.clone()) {
            self.newly_closed.push(account);
        }
    }
}
