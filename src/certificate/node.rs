//! The nodes of a proof, kept just as a checker keeps them.

use std::sync::Arc;

use malachite::Rational;

use super::ranges::{Cut, Ranges};
use super::step::{Enclosure, Step};
use crate::collecting::Collect;
use crate::order::Monomial;
use crate::problem::{Relation, SideSet};
use crate::{Bounds, Control, Polynomial, Result, Side};

/// The cost of one term of a fact, in steps of a proof.
const TERM_STEPS: u64 = 3_000;

/// The points of a box at which some facts hold.
#[derive(Clone)]
pub(super) struct Node {
    pub ranges: Ranges,
    /// The bounds of the pairs, whose functions are the first facts.
    pub pairs: Arc<[Bounds]>,
    /// With the values of the fixed variables put in.
    pub facts: Vec<Arc<Polynomial>>,
    /// What each later fact says.
    relations: Vec<Relation>,
}

impl Node {
    /// The node of some pairs alone.
    pub fn new(functions: &[Polynomial], pairs: Arc<[Bounds]>) -> Self {
        let ranges = Ranges::closed(pairs.to_vec());
        let facts =
            functions.iter().map(|f| Arc::new(f.specialize(|i| ranges.value(i)))).collect_vec();
        Self { ranges, pairs, facts, relations: Vec::new() }
    }

    /// Pays for one pass of exact arithmetic over its facts.
    pub fn charge(&self, control: &Control) -> Result<()> {
        control.spend(
            TERM_STEPS * self.facts.iter().map(|fact| 1 + fact.terms().len() as u64).sum::<u64>(),
        )
    }

    /// Adds a fact, and gives its index.
    pub fn learn(&mut self, polynomial: &Polynomial, relation: Relation) -> usize {
        self.facts.push(Arc::new(polynomial.specialize(|i| self.ranges.value(i))));
        self.relations.push(relation);
        self.facts.len() - 1
    }

    /// The sides that a variable can be on. One that has no pair is inside.
    pub fn sides(&self, variable: usize) -> SideSet {
        let Some(pair) = self.pairs.get(variable) else { return SideSet::only(Side::Inside) };
        let is_reached =
            |&side: &Side| pair.value(side).is_some_and(|end| self.ranges.holds(variable, end));
        let ends = [Side::Lower, Side::Upper].into_iter().filter(is_reached).map(SideSet::only);
        match ends.fold(SideSet::NONE, SideSet::with) {
            ends if ends != SideSet::NONE && self.ranges.value(variable).is_some() => ends,
            ends => ends.with(SideSet::only(Side::Inside)),
        }
    }

    /// How a fact's polynomial compares with zero here, if it says anything.
    pub fn says(&self, fact: usize) -> Option<Relation> {
        match fact.checked_sub(self.pairs.len()) {
            Some(later) => Some(self.relations[later]),
            None => relation_on(self.sides(fact)),
        }
    }

    /// The facts that say something, and are not plainly true.
    pub fn stated(&self) -> impl Iterator<Item = (usize, &Polynomial, Relation)> {
        let facts = self.facts.iter().enumerate();
        let stated = facts.filter_map(|(k, fact)| Some((k, &**fact, self.says(k)?)));
        stated.filter(|&(_, fact, relation)| !fact.is_zero() || relation == Relation::Above)
    }

    /// The cuts that would each put an undecided variable on one of its bounds.
    pub fn undecided(&self) -> impl Iterator<Item = Cut> {
        (0..self.pairs.len()).filter(|&i| self.ranges.value(i).is_none()).filter_map(|i| {
            let side = self.sides(i).first();
            let relation = if side == Side::Lower { Relation::AtMost } else { Relation::AtLeast };
            Some(Cut::new(i, relation, self.pairs[i].value(side)?.clone()))
        })
    }

    /// The part that meets a cut, unless that is empty.
    pub fn part(mut self, cut: &Cut) -> Option<Self> {
        self.ranges.reaches(cut).then(|| self.ranges.narrow(cut))?;
        if self.ranges.value(cut.variable).is_some() {
            for fact in self.facts.iter_mut().filter(|fact| fact.degree_in(cut.variable) > 0) {
                *fact = Arc::new(fact.specialize(|i| self.ranges.value(i)));
            }
        }
        Some(self)
    }

    /// What a split leaves.
    pub fn halves(&self, cut: &Cut) -> Vec<Self> {
        [cut, &cut.opposite()].into_iter().filter_map(|cut| self.clone().part(cut)).collect_vec()
    }

    /// A step that closes it by the terms of one fact.
    pub fn refutation(&self) -> Option<Step> {
        let (fact, _, relation) =
            self.stated().find(|&(_, fact, relation)| self.ranges.refutes(fact, relation))?;
        let sign = if relation == Relation::AtMost { -1.0 } else { 1.0 };
        Some(Step::empty(Enclosure::Termwise, &[(fact, sign)]))
    }

    /// The number from which a `far` step measures a variable.
    pub fn anchor(&self, variable: usize) -> Rational {
        let pair = &self.pairs[variable];
        pair.lower().or(pair.upper()).cloned().unwrap_or_default()
    }

    /// The charts that a `far` step leaves, in order.
    pub fn charts(&self, reaches: &[(usize, Rational)]) -> impl Iterator<Item = Self> {
        let whole = self.projected(reaches);
        let ends = |j| [Cut::new(j, Relation::AtLeast, 1), Cut::new(j, Relation::AtMost, -1)];
        let cuts = reaches.iter().flat_map(|&(j, _)| ends(j)).collect_vec();
        cuts.into_iter().filter_map(move |cut| whole.clone().part(&cut))
    }

    /// The node that a `far` step leaves last.
    pub fn near(self, reaches: &[(usize, Rational)]) -> Option<Self> {
        reaches.iter().try_fold(self, |node, (j, reach)| {
            let anchor = node.anchor(*j);
            node.part(&Cut::new(*j, Relation::AtLeast, &anchor - reach))?.part(&Cut::new(
                *j,
                Relation::AtMost,
                anchor + reach,
            ))
        })
    }

    /// What all the charts are parts of.
    fn projected(&self, reaches: &[(usize, Rational)]) -> Self {
        let t = self.ranges.len();
        let (mut ranges, mut pairs) = (self.ranges.clone(), self.pairs.to_vec());
        let (mut images, mut is_far) =
            ((0..=t).map(Polynomial::variable).collect_vec(), vec![false; t]);
        ranges.reset(t, Bounds::between(0, 1));
        ranges.narrow(&Cut::new(t, Relation::Above, 0));
        for (i, reach) in reaches.iter().map(|(i, reach)| (*i, reach)) {
            let anchor = self.anchor(i);
            ranges.reset(i, Bounds::between(-1, 1));
            for relation in [Relation::Below, Relation::AtMost, Relation::AtLeast, Relation::Above]
            {
                if !self.ranges.reaches(&Cut::new(i, relation, anchor.clone())) {
                    ranges.narrow(&Cut::new(i, relation, 0).opposite());
                }
            }
            let Bounds { lower, upper } = &mut pairs[i];
            lower.iter_mut().chain(upper).for_each(|end| *end = 0.into());
            (images[i], is_far[i]) = (&images[i] * reach + Polynomial::variable(t) * anchor, true);
        }
        let degree = |monomial: &Monomial| monomial.restricted(|i| is_far[i]).degree();
        let project = |fact: &Arc<Polynomial>| {
            let top = fact.terms().map(|term| degree(term.0)).max().unwrap_or(0);
            let padded =
                fact.terms().map(|(m, c)| (m * &Monomial::power(t, top - degree(m)), c.clone()));
            Arc::new(Polynomial::from_terms(padded).after(&images))
        };
        let facts = self.facts.iter().map(project).collect_vec();
        Self { ranges, pairs: pairs.into(), facts, relations: self.relations.clone() }
    }
}

/// What a pair says of its function where its variable can be on these sides.
pub(super) fn relation_on(sides: SideSet) -> Option<Relation> {
    match (sides.has(Side::Lower), sides.has(Side::Upper)) {
        (false, false) => Some(Relation::Equal),
        (true, false) => Some(Relation::AtLeast),
        (false, true) => Some(Relation::AtMost),
        (true, true) => None,
    }
}
