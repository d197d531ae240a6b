//! A node in doubles: a closed box that holds it, and the sides that its variables can be on.

use std::sync::Arc;

use malachite::Rational;

use crate::Side;
use crate::certificate::node::{Node, relation_on};
use crate::certificate::ranges::Cut;
use crate::interval::Interval;
use crate::problem::{Relation, SideSet};

#[derive(Clone)]
pub(super) struct Cell<'a> {
    /// The node that it is a part of.
    pub node: &'a Node,
    pub ranges: Vec<Interval>,
    pub sides: Vec<SideSet>,
    pub is_fixed: Vec<bool>,
    /// What the facts say that are not a pair's.
    later: Arc<[Option<Relation>]>,
}

/// A part of one variable's range. A number is strictly inside the doubles of the range, and so inside the exact one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Part {
    Below(f64),
    Above(f64),
    At(Side),
    Off(Side),
}

/// One end of one variable's range, as an index: the lower ones are even.
pub(super) type End = usize;

pub(super) fn end(variable: usize, is_upper: bool) -> End {
    2 * variable + usize::from(is_upper)
}

impl Part {
    pub fn opposite(self) -> Self {
        match self {
            Self::Below(at) => Self::Above(at),
            Self::Above(at) => Self::Below(at),
            Self::At(side) => Self::Off(side),
            Self::Off(side) => Self::At(side),
        }
    }

    /// Whether it moves the upper end of the range, and not the lower one.
    pub fn moves_upper(self) -> bool {
        matches!(self, Self::Below(_) | Self::At(Side::Lower) | Self::Off(Side::Upper))
    }

    pub fn cut(self, node: &Node, variable: usize) -> Cut {
        let relation = match (matches!(self, Self::At(_)), self.moves_upper()) {
            (true, true) => Relation::AtMost,
            (true, false) => Relation::AtLeast,
            (false, true) => Relation::Below,
            (false, false) => Relation::Above,
        };
        let at = match self {
            Self::Below(at) | Self::Above(at) => Rational::try_from(at).ok(),
            Self::At(side) | Self::Off(side) => node.pairs[variable].value(side).cloned(),
        };
        Cut::new(variable, relation, at.unwrap_or_default())
    }
}

impl<'a> Cell<'a> {
    pub fn of(node: &'a Node) -> Self {
        let variables = || 0..node.ranges.len();
        Self {
            node,
            ranges: node.ranges.closure.iter().map(Interval::of_bounds).collect(),
            sides: variables().map(|i| node.sides(i)).collect(),
            is_fixed: variables().map(|i| node.ranges.value(i).is_some()).collect(),
            later: (node.pairs.len()..node.facts.len()).map(|fact| node.says(fact)).collect(),
        }
    }

    pub fn unfixed(&self) -> impl Iterator<Item = usize> {
        (0..self.ranges.len()).filter(|&i| !self.is_fixed[i])
    }

    /// The exact value of a fixed variable.
    pub fn value(&self, variable: usize) -> Option<&'a Rational> {
        let bound = || self.node.pairs.get(variable)?.value(self.sides[variable].first());
        self.node.ranges.value(variable).or_else(bound).filter(|_| self.is_fixed[variable])
    }

    pub fn says(&self, fact: usize) -> Option<Relation> {
        match fact.checked_sub(self.node.pairs.len()) {
            Some(later) => self.later[later],
            None => relation_on(self.sides[fact]),
        }
    }

    /// The range and the sides of a variable in a part.
    pub fn in_part(&self, variable: usize, part: Part) -> (Interval, SideSet) {
        let (range, sides) = (self.ranges[variable], self.sides[variable]);
        match part {
            Part::Below(high) => (Interval { high, ..range }, sides.without(Side::Upper)),
            Part::Above(low) => (Interval { low, ..range }, sides.without(Side::Lower)),
            Part::At(side) => {
                let bound = self.node.pairs[variable].value(side);
                (bound.map_or(range, Interval::of), SideSet::only(side))
            }
            Part::Off(side) => (range, sides.without(side)),
        }
    }

    pub fn keep(&mut self, variable: usize, part: Part) {
        (self.ranges[variable], self.sides[variable]) = self.in_part(variable, part);
        self.is_fixed[variable] = matches!(part, Part::At(_));
    }

    pub fn with(&self, variable: usize, part: Part) -> Self {
        let mut cell = self.clone();
        cell.keep(variable, part);
        cell
    }

    /// About how much of it is gone in a part of it, where each variable counts up to 1 for its range and ½ for each side.
    pub fn loss_in(&self, part: &Self) -> f64 {
        let loss = |i: usize| {
            let share = part.ranges[i].width() / self.ranges[i].width();
            let sides = self.sides[i].0.count_ones() - part.sides[i].0.count_ones();
            (1.0 - share).max(0.0) + 0.5 * f64::from(sides)
        };
        self.unfixed().map(loss).sum()
    }
}

/// The closure of the values that stand in a relation to zero.
pub(super) fn permitted(relation: Option<Relation>) -> Interval {
    match relation {
        Some(Relation::Equal) => Interval::ZERO,
        Some(Relation::AtLeast | Relation::Above) => Interval { low: 0.0, ..Interval::ALL },
        Some(Relation::AtMost | Relation::Below) => Interval { high: 0.0, ..Interval::ALL },
        None => Interval::ALL,
    }
}

/// The multiple of about `step` that is next to `value`, upward for a positive step. It is short to write.
pub(super) fn on_grid(value: f64, step: f64) -> f64 {
    let step = crate::matrix::power_of_two(step.abs()).copysign(step);
    (value / step).ceil() * step
}
