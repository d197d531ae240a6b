//! Which free variable each equation is paired with.
//!
//! The choice changes no solution. But theorems and factorisations need the modeller's own, which this tries to
//! recover from the Jacobian alone. `docs/proofs/uniqueness.md` has the method.

use std::collections::BTreeMap;

use super::Problem;
use crate::collecting::Collect;
use crate::poly::Arithmetic;
use crate::sorting::Arrange;
use crate::{Bounds, Polynomial};

/// A round reads every entry. So many are always allowed, and more until this many entries are read.
const ROUNDS: usize = 24;
const READINGS: usize = 2_000_000;

/// Helpers are not looked into once they stand for this many variables in all.
const MAX_HELPER_ENTRIES: usize = 100_000;

/// With fewer unrelated pairs than this, a factorisation hardly suffers.
const FEW_UNRELATED: usize = 8;

/// An entry of the Jacobian, in a row or in a column.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    place: usize,
    /// Of the largest coefficient of a term with its variable.
    size: f32,
    is_constant: bool,
}

/// What a row and a column are compared by.
#[derive(Clone, Copy)]
struct Likeness {
    /// Whether entries count at places that have no partner yet.
    sees_open: bool,
    sees_sizes: bool,
}

/// Rows and variables, of which some are partners already.
pub(crate) struct Matching {
    /// The entries of each row, and of each column.
    entries: [Vec<Vec<Entry>>; 2],
    /// For each row and each column: the same number for those that may be partners, and 0 outside the matching.
    classes: [Vec<usize>; 2],
    /// For each class, whether it is one pair.
    is_pair: Vec<bool>,
}

/// The class of all that nothing has told apart.
const REST: usize = 1;

impl Entry {
    /// Of a function, in order, for its first `count` variables. Each later one stands for its list in `helpers`.
    pub fn all_of(function: &Polynomial, count: usize, helpers: &[Vec<Self>]) -> Vec<Self> {
        let mut entries = Vec::new();
        for (monomial, coefficient) in function.terms() {
            let size = f64::rounded(coefficient, 0).abs() as f32;
            for (place, _) in monomial.powers() {
                if place < count {
                    entries.push(Self { place, size, is_constant: monomial.degree() == 1 });
                } else if let Some(inner) = helpers.get(place - count) {
                    entries.extend(inner.iter().map(|&own| Self {
                        size,
                        is_constant: false,
                        ..own
                    }));
                }
            }
        }
        entries.arrange_by_key(|entry| entry.place);
        entries.dedup_by(|next, kept| {
            let is_same = next.place == kept.place;
            if is_same {
                (kept.size, kept.is_constant) = (kept.size.max(next.size), false);
            }
            is_same
        });
        entries
    }
}

impl Matching {
    /// Of `count` variables, with no row and no variable in it yet.
    pub fn new(rows: Vec<Vec<Entry>>, count: usize) -> Self {
        let mut columns = vec![Vec::new(); count];
        for (place, row) in rows.iter().enumerate() {
            row.iter().for_each(|entry| columns[entry.place].push(Entry { place, ..*entry }));
        }
        Self {
            classes: [vec![0; rows.len()], vec![0; count]],
            entries: [rows, columns],
            is_pair: vec![false; REST + 1],
        }
    }

    pub fn pair(&mut self, row: usize, variable: usize) {
        self.set_apart(&[vec![row], vec![variable]]);
    }

    /// These are to find partners, unless they have one.
    pub fn open(&mut self, rows: &[usize], variables: &[usize]) {
        for (classes, places) in self.classes.iter_mut().zip([rows, variables]) {
            places.iter().for_each(|&k| classes[k] = classes[k].max(REST));
        }
    }

    /// Optimality conditions have a symmetric Jacobian, but for signs. So a variable's column looks like its row.
    /// This goes outward from the pairs that there are. If it `is_bold` it also starts where there are none.
    pub fn by_mirror_images(&mut self, is_bold: bool) {
        let count: usize = self.entries[0].iter().map(|row| row.len() + 1).sum();
        let views = [(false, false), (false, true), (true, false), (true, true)]
            .map(|(sees_open, sees_sizes)| Likeness { sees_open, sees_sizes });
        for _ in 0..ROUNDS.max(READINGS / count.max(1)) {
            let mut permitted = views.into_iter().filter(|view| is_bold || !view.sees_open);
            if !(permitted.any(|view| self.split(view)) || is_bold && self.break_tie()) {
                break;
            }
        }
    }

    /// For each row its variable. Within a class, a variable that has no other row goes first, then one with the
    /// largest coefficient of its row, then any that occurs there, and last the rest in order.
    pub fn finish(mut self) -> Vec<Option<usize>> {
        let mut candidates = Vec::new();
        let uses = self.entries[1]
            .iter()
            .map(|column| {
                column.iter().filter(|entry| self.is_open(self.classes[0][entry.place])).count()
            })
            .collect_vec();
        for (k, row) in self.entries[0].iter().enumerate() {
            let largest = row.iter().map(|entry| entry.size).fold(0.0, f32::max);
            candidates.extend(
                self.candidates(k)
                    .map(|own| (uses[own.place] > 1, own.size < largest, k, own.place)),
            );
        }
        candidates.arrange();
        for (.., k, v) in candidates {
            if self.is_open(self.classes[0][k]) && self.classes[0][k] == self.classes[1][v] {
                self.pair(k, v);
            }
        }
        let mut partners = vec![None; self.entries[0].len()];
        for [rows, variables] in self.grouped(|class| class != 0, |_, _| 0).into_values() {
            rows.into_iter().zip(variables).for_each(|(k, v)| partners[k] = Some(v));
        }
        partners
    }

    fn is_open(&self, class: usize) -> bool {
        class != 0 && !self.is_pair[class]
    }

    /// The entries of a row at the variables that it may still take.
    fn candidates(&self, row: usize) -> impl Iterator<Item = &Entry> {
        let class = self.classes[0][row];
        let own = if self.is_open(class) { &self.entries[0][row][..] } else { &[] };
        own.iter().filter(move |entry| self.classes[1][entry.place] == class)
    }

    /// The rows and the variables of the `wanted` classes, by class and by `key`.
    fn grouped(
        &self,
        wanted: impl Fn(usize) -> bool,
        key: impl Fn(usize, usize) -> u64,
    ) -> BTreeMap<(usize, u64), [Vec<usize>; 2]> {
        let mut groups = BTreeMap::<_, [Vec<usize>; 2]>::new();
        for (kind, classes) in self.classes.iter().enumerate() {
            for (k, &class) in classes.iter().enumerate().filter(|own| wanted(*own.1)) {
                groups.entry((class, key(kind, k))).or_default()[kind].push(k);
            }
        }
        groups
    }

    /// Sets apart the rows and variables that look alike, where they are equally many. So an entry with no mirror
    /// image does harm only near itself. Says whether a class was split.
    fn split(&mut self, view: Likeness) -> bool {
        let look = |kind: usize, k: usize| {
            let seen = self.entries[kind][k].iter().filter_map(|entry| {
                let class = self.classes[1 - kind][entry.place];
                let size = if view.sees_sizes && entry.is_constant { entry.size } else { 0.0 };
                (self.is_pair[class] || view.sees_open && class != 0)
                    .then(|| scrambled((class as u64) << 32 | u64::from(size.to_bits())))
            });
            seen.fold(0, u64::wrapping_add)
        };
        let groups = Vec::from_iter(self.grouped(|class| self.is_open(class), look));
        let before = self.is_pair.len();
        for class in groups.chunk_by(|a, b| a.0.0 == b.0.0) {
            for ((_, look), members) in class {
                let count = members[0].len();
                if *look != 0 && count == members[1].len() && (class.len() > 1 || count == 1) {
                    self.set_apart(members);
                }
            }
        }
        self.is_pair.len() > before
    }

    /// Pairs one row by guess, with a diagonal entry if there can be one. Says whether any was open.
    fn break_tie(&mut self) -> bool {
        let largest = |k: usize| {
            Some((k, self.candidates(k).max_by(|a, b| a.size.total_cmp(&b.size))?.place))
        };
        let first = || {
            let k = self.classes[0].iter().position(|&class| self.is_open(class))?;
            Some((k, self.classes[1].iter().position(|&class| class == self.classes[0][k])?))
        };
        let guess = (0..self.entries[0].len()).find_map(largest).or_else(first);
        guess.map(|(k, v)| self.pair(k, v)).is_some()
    }

    fn set_apart(&mut self, members: &[Vec<usize>; 2]) {
        for (classes, places) in self.classes.iter_mut().zip(members) {
            places.iter().for_each(|&k| classes[k] = self.is_pair.len());
        }
        self.is_pair.push(members[0].len() == 1);
    }
}

/// Such that sums of different words seldom agree.
fn scrambled(word: u64) -> u64 {
    (0..3).fold(word, |word, _| (word ^ word >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

/// For each shown variable, the one whose function it takes.
pub(crate) type Pairing = Vec<usize>;

impl Problem {
    /// Up to two ways to pair its equations, other than the written one.
    pub fn other_pairings(&self) -> Vec<Pairing> {
        let free = self.free_variables();
        if free.len() < 2 {
            return Vec::new();
        }
        let rows = self.entries();
        let mut pairings = Vec::from([false, true].map(|is_bold| self.matched(&rows, is_bold)));
        pairings.dedup();
        pairings.retain(|pairing| free.iter().any(|&i| pairing[i] != i));
        pairings
    }

    /// Another pairing, if many equations have nothing to do with their variables and it mends most of those.
    pub fn mended_pairing(&self) -> Option<Pairing> {
        let mut absent = self.free_variables();
        absent.retain(|&i| self.functions[i].degree_in(i) == 0);
        let rows = (absent.len() >= FEW_UNRELATED).then(|| self.entries())?;
        let unrelated = |pairing: &Pairing, among: &[usize]| {
            let is_mirrored = |i: usize, j: usize| {
                rows[pairing[j]].binary_search_by_key(&i, |entry| entry.place).is_ok()
            };
            let is_related =
                |i: usize| rows[pairing[i]].iter().any(|entry| is_mirrored(i, entry.place));
            among.iter().filter(|&&i| !is_related(i)).count()
        };
        let written = unrelated(&(0..self.shown()).collect_vec(), &absent);
        let found = (written >= FEW_UNRELATED).then(|| self.other_pairings())?;
        let free = self.free_variables();
        let counted = found.into_iter().map(|pairing| (unrelated(&pairing, &free), pairing));
        counted.min_by_key(|own| own.0).filter(|own| 2 * own.0 < written).map(|own| own.1)
    }

    fn free_variables(&self) -> Vec<usize> {
        (0..self.shown()).filter(|&i| self.bounds[i] == Bounds::free()).collect_vec()
    }

    /// Of the functions of the shown variables.
    fn entries(&self) -> Vec<Vec<Entry>> {
        let (shown, mut helpers, mut count) = (self.shown(), Vec::new(), 0);
        for function in &self.functions[shown..] {
            let own = Entry::all_of(function, shown, &helpers);
            count += own.len();
            if count > MAX_HELPER_ENTRIES {
                break;
            }
            helpers.push(own);
        }
        self.functions[..shown].iter().map(|f| Entry::all_of(f, shown, &helpers)).collect_vec()
    }

    fn matched(&self, rows: &[Vec<Entry>], is_bold: bool) -> Pairing {
        let (free, mut matching) =
            (self.free_variables(), Matching::new(rows.to_vec(), rows.len()));
        let is_bounded =
            |&i: &usize| self.bounds[i] != Bounds::free() && !self.bounds[i].is_fixed();
        (0..rows.len()).filter(is_bounded).for_each(|i| matching.pair(i, i));
        matching.open(&free, &free);
        matching.by_mirror_images(is_bold);
        let mut pairing = (0..rows.len()).collect_vec();
        for (k, variable) in matching.finish().into_iter().enumerate() {
            pairing[variable.unwrap_or(k)] = k;
        }
        pairing
    }
}
