//! Side conditions.

use std::cmp::Ordering;

use malachite::base::num::arithmetic::traits::Sign;

use crate::Polynomial;
use crate::collecting::Collect;

/// How an expression has to compare with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Below,
    AtMost,
    Equal,
    AtLeast,
    Above,
}

/// What a condition asks of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Demand {
    Zero,
    /// At least zero.
    Weak,
    /// Above zero.
    Strict,
}

impl Demand {
    pub fn is_met_by(self, sign: Ordering) -> bool {
        match self {
            Self::Zero => sign.is_eq(),
            Self::Weak => sign.is_ge(),
            Self::Strict => sign.is_gt(),
        }
    }
}

/// Side conditions, which only select among the solutions.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Selection {
    pub equations: Vec<Polynomial>,
    pub nonnegative: Vec<Polynomial>,
    pub positive: Vec<Polynomial>,
}

impl Selection {
    /// Adds a condition, unless it is a constant that meets it.
    pub fn require(&mut self, g: Polynomial, relation: Relation) {
        let g = if matches!(relation, Relation::Below | Relation::AtMost) { -g } else { g };
        let (list, demand) = match relation {
            Relation::Equal => (&mut self.equations, Demand::Zero),
            Relation::AtLeast | Relation::AtMost => (&mut self.nonnegative, Demand::Weak),
            Relation::Above | Relation::Below => (&mut self.positive, Demand::Strict),
        };
        if !g.to_constant().is_some_and(|value| demand.is_met_by(value.sign())) {
            list.push(g);
        }
    }

    /// The equations come last, since one that holds needs an exact proof.
    pub fn demands(&self) -> impl Iterator<Item = (&Polynomial, Demand)> {
        let lists = [
            (&self.positive, Demand::Strict),
            (&self.nonnegative, Demand::Weak),
            (&self.equations, Demand::Zero),
        ];
        lists.into_iter().flat_map(|(list, demand)| list.iter().map(move |g| (g, demand)))
    }

    /// Polynomials that are not negative wherever the conditions hold. They serve only to prune.
    pub fn relaxed(&self) -> Vec<Polynomial> {
        let both_ways = self.equations.iter().flat_map(|e| [e.clone(), -e]);
        self.nonnegative.iter().chain(&self.positive).cloned().chain(both_ways).collect_vec()
    }

    pub fn map(&self, change: impl Fn(&Polynomial) -> Polynomial) -> Self {
        let [equations, nonnegative, positive] =
            self.lists().map(|list| list.iter().map(&change).collect_vec());
        Self { equations, nonnegative, positive }
    }

    pub fn lists(&self) -> [&Vec<Polynomial>; 3] {
        [&self.equations, &self.nonnegative, &self.positive]
    }

    pub fn lists_mut(&mut self) -> [&mut Vec<Polynomial>; 3] {
        [&mut self.equations, &mut self.nonnegative, &mut self.positive]
    }
}
