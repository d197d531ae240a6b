//! Gives each variable of a node a bounded range, by terms and by charts at infinity.

use malachite::Rational;

use super::cell::Cell;
use super::reason::Shaving;
use super::search::Search;
use super::terms::Terms;
use crate::certificate::budget::within_budget;
use crate::certificate::listed::Listed;
use crate::certificate::node::Node;
use crate::certificate::step::Step;
use crate::interval::Interval;
use crate::matrix::{largest, power_of_two};
use crate::{Control, Result};

/// The charts begin this many times as far out as any solution or finite end. With 3, dense problems take half as many
/// steps again.
const MARGIN: f64 = 1.6;

/// A few facts allow more than the solutions, so charts in some of the variables are tried these many times as far out.
const PARTIAL_MARGINS: [f64; 2] = [16.0, 8192.0];

/// The terms pass bounds along a chain of variables for at most this many rounds.
const ROUNDS: usize = 4;

/// So many sets of variables are tried, each for so many steps of a proof.
const PARTIAL_SETS: usize = 12;
const PARTIAL_STEPS: u64 = 10_000_000;

/// A `far` step with the proofs of its charts, and the node that it leaves last.
type Far = (Vec<Step>, Option<Node>);

pub(super) struct Bounding<'a> {
    pub steps: Vec<Step>,
    /// The node that they leave, if any.
    pub rest: Option<Node>,
    listed: &'a [Listed],
    control: &'a Control,
}

impl<'a> Bounding<'a> {
    /// `None` if there may be roots at infinity.
    pub fn run(node: &Node, listed: &'a [Listed], control: &'a Control) -> Result<Option<Self>> {
        let mut bounding = Self { steps: Vec::new(), rest: Some(node.clone()), listed, control };
        while let Some(node) = bounding.rest.take_if(|node| !unbounded(node).is_empty()) {
            let Some(node) = bounding.shave(node)? else { break };
            let all = unbounded(&node);
            let Some((steps, near)) = bounding
                .far_in_some(&node, &all)?
                .map_or_else(|| far(&node, &all, 1.0, listed, control), |found| Ok(Some(found)))?
            else {
                return Ok(None);
            };
            bounding.steps.extend(steps);
            bounding.rest = near;
        }
        Ok(Some(bounding))
    }

    /// What the terms leave of a node.
    fn shave(&mut self, node: Node) -> Result<Option<Node>> {
        node.charge(self.control)?;
        let (terms, mut cell, mut log, mut rounds) =
            (Terms::new(&node), Cell::of(&node), Vec::new(), 0);
        let refutation = loop {
            let before = log.len();
            let refutation = terms.narrow(&mut cell, None, &mut log, self.control)?;
            let is_bounded = |shaving: &Shaving| cell.ranges[shaving.variable].is_bounded();
            rounds += 1;
            if refutation.is_some() || rounds == ROUNDS || !log[before..].iter().any(is_bounded) {
                break refutation;
            }
        };
        let mut rest = Some(node.clone());
        for Shaving { variable, part, reason } in log {
            let cut = part.cut(&node, variable);
            rest = rest.and_then(|rest| rest.part(&cut.opposite()));
            self.steps.extend([Step::Split(cut), reason.step()]);
        }
        self.steps.extend(refutation.iter().map(|reason| reason.step()));
        Ok(rest.filter(|_| refutation.is_none()))
    }

    /// Bounds the variables of one curved fact, if it can. Others may grow at another rate, and would add roots at infinity.
    fn far_in_some(&self, node: &Node, all: &[usize]) -> Result<Option<Far>> {
        let mut sets = Vec::new();
        for (_, fact, _) in node.stated().filter(|fact| fact.1.degree() > 1) {
            let own = Vec::from_iter(
                fact.occurring().into_iter().filter(|i| all.binary_search(i).is_ok()),
            );
            if (1..all.len()).contains(&own.len())
                && sets.len() < PARTIAL_SETS
                && !sets.contains(&own)
            {
                sets.push(own);
            }
        }
        for (set, margin) in sets.iter().flat_map(|set| PARTIAL_MARGINS.map(|margin| (set, margin)))
        {
            let attempt = |control: &Control| far(node, set, margin, self.listed, control);
            if let Some(found) = within_budget(PARTIAL_STEPS, self.control, &attempt)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}

/// By doubles, so a range past their reach counts too.
fn unbounded(node: &Node) -> Vec<usize> {
    let is_unbounded = |&i: &usize| !Interval::of_bounds(&node.ranges.closure[i]).is_bounded();
    node.ranges.unfixed().into_iter().filter(is_unbounded).collect()
}

fn far(
    node: &Node,
    variables: &[usize],
    margin: f64,
    listed: &[Listed],
    control: &Control,
) -> Result<Option<Far>> {
    let reach = |&i: &usize| {
        let (range, anchor) =
            (Interval::of_bounds(&node.ranges.closure[i]), Interval::of(&node.anchor(i)));
        let ends =
            [range.low, range.high].into_iter().filter(|end| end.is_finite()).map(Interval::point);
        let places = listed.iter().map(|point| point.doubles[i]).chain(ends);
        let farthest =
            MARGIN * margin * largest(places.map(|place| (place - anchor).size())).max(0.5);
        let is_open = node.pairs[i].lower().is_none() || node.pairs[i].upper().is_none();
        let is_within_doubles = farthest + anchor.size() < 1e200;
        Some((
            i,
            Rational::try_from(power_of_two(farthest))
                .ok()
                .filter(|_| is_open && is_within_doubles)?,
        ))
    };
    let Some(reaches) = variables.iter().map(reach).collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    let mut steps = Vec::from_iter((!reaches.is_empty()).then(|| Step::Far(reaches.clone())));
    for chart in node.charts(&reaches) {
        let Some(more) = Search::run(&chart, &[], control)? else { return Ok(None) };
        steps.extend(more);
    }
    Ok(Some((steps, node.clone().near(&reaches))))
}
