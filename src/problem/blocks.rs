//! Independent parts of a problem.

use std::sync::Arc;

use super::Problem;
use crate::Polynomial;
use crate::collecting::Collect;
use crate::expr::Helper;

/// Some variables whose functions and side conditions involve no others.
pub(crate) struct Block {
    /// In the whole problem, in order.
    pub variables: Vec<usize>,
    pub problem: Arc<Problem>,
}

impl Block {
    /// A polynomial in this block's variables, with them numbered from 0.
    pub fn localize(&self, polynomial: &Polynomial) -> Polynomial {
        polynomial.renamed(|i| self.variables.partition_point(|&v| v < i))
    }
}

impl Problem {
    /// The finest blocks that also keep the variables of each of `linked` together, in the order of
    /// their first variables. The first block takes the helpers and conditions that are constant.
    pub fn blocks(self: &Arc<Self>, linked: &[Polynomial]) -> Vec<Block> {
        let mut classes = self.classes(linked);
        if self.game.is_some()
            || self.sense.is_some()
            || (0..self.shown()).all(|i| classes.first(i) == 0)
        {
            return vec![Block {
                variables: (0..self.size()).collect_vec(),
                problem: Arc::clone(self),
            }];
        }
        let mut blocks: Vec<(Vec<usize>, Self)> = Vec::new();
        let (mut owner, mut place) = (Vec::new(), Vec::new());
        for i in 0..self.size() {
            let first = classes.first(i);
            if first == i && i < self.shown() {
                owner.push(blocks.len());
                blocks.push(Default::default());
            } else {
                owner.push(if first == i { 0 } else { owner[first] });
            }
            let variables = &mut blocks[owner[i]].0;
            place.push(variables.len());
            variables.push(i);
        }
        let localize = |polynomial: &Polynomial| polynomial.renamed(|i| place[i]);
        for (variables, problem) in &mut blocks {
            let (shown, helpers) =
                variables.split_at(variables.partition_point(|&i| i < self.shown()));
            problem.names = self.names_of(variables);
            problem.functions =
                variables.iter().map(|&i| localize(&self.functions[i])).collect_vec();
            problem.bounds = variables.iter().map(|&i| self.bounds[i].clone()).collect_vec();
            (problem.helpers, problem.elementary) = (helpers.len(), self.elementary_of(variables));
            let definitions = helpers.iter().filter_map(|i| self.definitions.get(i - self.shown()));
            problem.definitions = definitions
                .map(|d| Helper { operation: d.operation.clone(), argument: localize(&d.argument) })
                .collect_vec();
            problem.start = self.start.as_ref().map(|x| shown.iter().map(|&i| x[i]).collect_vec());
        }
        for (kind, conditions) in self.selection.lists().into_iter().enumerate() {
            for condition in conditions {
                let k = occurrences(condition).next().map_or(0, |i| owner[i]);
                blocks[k].1.selection.lists_mut()[kind].push(localize(condition));
            }
        }
        blocks
            .into_iter()
            .map(|(variables, problem)| Block { variables, problem: Arc::new(problem) })
            .collect_vec()
    }

    fn classes(&self, linked: &[Polynomial]) -> Classes {
        let mut classes = Classes((0..self.size()).collect_vec());
        for (i, function) in self.functions.iter().enumerate() {
            occurrences(function).for_each(|j| classes.join(i, j));
            // One function of a dense problem joins all variables.
            if function.terms().len() >= self.size() && classes.0.iter().all(|&first| first == 0) {
                return classes;
            }
        }
        for polynomial in self.selection.lists().into_iter().flatten().chain(linked) {
            if let Some(i) = occurrences(polynomial).next() {
                occurrences(polynomial).for_each(|j| classes.join(i, j));
            }
        }
        classes
    }
}

/// The variables of each term in turn.
fn occurrences(polynomial: &Polynomial) -> impl Iterator<Item = usize> {
    polynomial.terms().flat_map(|(monomial, _)| monomial.powers().map(|power| power.0))
}

/// Union-find, in which each variable points to an earlier one of its class or to itself.
struct Classes(Vec<usize>);

impl Classes {
    fn first(&mut self, mut i: usize) -> usize {
        while self.0[i] != i {
            self.0[i] = self.0[self.0[i]];
            i = self.0[i];
        }
        i
    }

    fn join(&mut self, i: usize, j: usize) {
        let (i, j) = (self.first(i), self.first(j));
        self.0[i.max(j)] = i.min(j);
    }
}
