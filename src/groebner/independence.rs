//! Finds the targets that would reduce to zero, most of them, without reducing any.
//!
//! A random vector that the reducers annihilate gives each target a value, and targets are dependent
//! exactly when such values are. One prime chooses the targets, since the lanes then hold eight
//! vectors. One more vector shows at all the primes whether any was missed.

use rayon::prelude::*;

use super::matrix::{MacaulayMatrix, PlacedMultiple, Store};
use crate::collecting::Collect;
use crate::control::Random;
use crate::modular::{Field, Lanes, SparseRow};
use crate::sorting::Arrange;
use crate::{Control, Result};

impl MacaulayMatrix {
    /// Keeps the targets that add to the rank modulo one of the primes, and returns the others.
    pub fn split_off_dependent(
        &mut self,
        store: &Store,
        field: &Field,
        random: &mut Random,
        control: &Control,
    ) -> Result<Vec<PlacedMultiple>> {
        let lane = field.lucky().next().unwrap_or(0);
        let single = field.of_lane(lane);
        let threads = if self.is_large() { rayon::current_num_threads() } else { 1 };
        let mut echelon: Vec<(usize, Vec<Lanes>)> = Vec::new();
        let mut random = random.fork();
        'vectors: while echelon.len() < self.targets.len() {
            let seeds: Vec<_> = (0..threads).map(|_| random.word()).collect();
            let values = |&seed: &u64| {
                let vector = self.random_vector(&single, &mut Random::new(seed, ()));
                self.values(&self.targets, vector, store, &single, Some(lane))
            };
            let batches: Vec<_> = match threads {
                1 => seeds.iter().map(values).collect_vec(),
                _ => seeds.par_iter().map(values).collect(),
            };
            for (batch, k) in batches.iter().flat_map(|b| (0..Lanes::COUNT).map(move |k| (b, k))) {
                control.check()?;
                let mut vector: Vec<_> = batch.iter().map(|values| values.spread(k)).collect();
                for (position, row) in &echelon {
                    let factor = single.neg(vector[*position]);
                    single.add_multiple(&mut vector[*position..], factor, &row[*position..]);
                }
                // A vector that adds nothing suggests that all have been seen.
                let Some(position) = vector.iter().position(|&x| !single.is_zero(x)) else {
                    break 'vectors;
                };
                let inverse = single.inv(vector[position]);
                single.scale(&mut vector, inverse);
                echelon.push((position, vector));
            }
        }
        let mut is_dependent = vec![true; self.targets.len()];
        echelon.iter().for_each(|(position, _)| is_dependent[*position] = false);
        let mut is_dependent = is_dependent.into_iter();
        Ok(self.targets.extract_if(.., |_| is_dependent.next() == Some(true)).collect())
    }

    /// One of `others` that the reducers and `rows` do not span, modulo some prime. The rows are
    /// remainders in reduced echelon form.
    pub fn missed(
        &self,
        others: &[PlacedMultiple],
        rows: &[SparseRow],
        store: &Store,
        field: &Field,
        random: &mut Random,
    ) -> Option<usize> {
        if others.is_empty() {
            return None;
        }
        let (mut vector, mut products) = (self.random_vector(field, random), Vec::new());
        let tails: Vec<_> = rows.iter().map(|row| row.as_slice().tail()).collect();
        field.sparse_dots(&tails, None, &vector, &mut products);
        for (row, product) in rows.iter().zip(products) {
            vector[row.columns[0] as usize] = field.neg(product);
        }
        self.values(others, vector, store, field, None).into_iter().position(|x| !field.is_zero(x))
    }

    /// Random in the columns that have no reducer.
    fn random_vector(&self, field: &Field, random: &mut Random) -> Vec<Lanes> {
        let mut vector = Vec::with_capacity(self.width);
        vector.resize(self.reducers.len(), Lanes::default());
        vector.resize_with(self.width, || field.random(random));
        vector
    }

    /// The products of `targets` with `vector`, once its other columns make the reducers vanish.
    /// `lane` is as for [`Field::sparse_dots`].
    fn values(
        &self,
        targets: &[PlacedMultiple],
        mut vector: Vec<Lanes>,
        store: &Store,
        field: &Field,
        lane: Option<usize>,
    ) -> Vec<Lanes> {
        let (mut tails, mut values) = (Vec::new(), Vec::new());
        let strips = (0..self.reducers.len()).rev().map(|column| self.strip_ending_at(column));
        for reducers in strips.filter(|reducers| !reducers.is_empty()) {
            tails.clear();
            tails.extend(reducers.iter().map(|&c| self.tail(self.reducers[c as usize], store)));
            field.sparse_dots(&tails, lane, &vector, &mut values);
            for (&column, value) in reducers.iter().zip(values.drain(..)) {
                vector[column as usize] = field.neg(value);
            }
        }
        let mut by_strip = Vec::from_iter(0..targets.len());
        by_strip.arrange_by_key(|&k| targets[k].strip);
        tails.clear();
        tails.extend(by_strip.iter().map(|&k| self.tail(targets[k], store)));
        field.sparse_dots(&tails, lane, &vector, &mut values);
        let mut in_order = values.clone();
        for (k, value) in by_strip.into_iter().zip(values) {
            let first = store[targets[k].polynomial as usize][0];
            let first = lane.map_or(first, |lane| first.spread(lane));
            in_order[k] = field.add(value, field.mul(first, vector[targets[k].lead as usize]));
        }
        in_order
    }
}
