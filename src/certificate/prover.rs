//! The steps of a proof that a node holds no solution but those listed. The sides are split until some method closes each part.

use super::budget::within_budget;
use super::listed::Listed;
use super::node::Node;
use super::ranges::Cut;
use super::step::Step;
use super::{algebra, boxes, farkas};
use crate::answer::Piece;
use crate::collecting::Collect;
use crate::problem::SideSet;
use crate::{Control, Error, Result, Side};

/// What a search in boxes may take for each complex root of the node's faces, and at least. Where those are few, the algebra is quick.
const ROOT_STEPS: f64 = 5e6;
const LEAST_STEPS: f64 = 5e7;
const ROOTS_OF_A_CURVE: f64 = 30.0;

/// The sides of this many variables are tried, for one that is forced.
const TRIALS: usize = 16;

const TOO_HARD: &str = "A part of the box needs more work than a certificate is given.";
const STOPPED: &str = "The work was stopped before a part of the box was proved.";

pub(super) struct Prover<'a> {
    pub listed: &'a [Listed],
    pub pieces: &'a [Piece],
    /// The names of the variables that are not helpers.
    pub names: &'a [String],
    /// With the budget for the whole proof.
    pub control: &'a Control,
}

impl Prover<'_> {
    /// What cannot be proved is left on trust.
    pub fn close(&self, root: Node) -> Vec<Step> {
        let (mut steps, mut open) = (Vec::new(), vec![root]);
        while let Some(node) = open.pop() {
            match self.advance(&node) {
                Ok((more, parts)) => {
                    steps.extend(more);
                    open.extend(parts.into_iter().rev());
                }
                Err(Error::Interrupted(_)) => steps.push(Step::Trust(STOPPED.into())),
                Err(_) => steps.push(Step::Trust(TOO_HARD.into())),
            }
        }
        steps
    }

    /// Some steps, and the nodes that they leave.
    fn advance(&self, node: &Node) -> Result<(Vec<Step>, Vec<Node>)> {
        let closed = |steps: Vec<Step>| Ok((steps, Vec::new()));
        node.charge(self.control)?;
        if let Some(step) = node.refutation() {
            return closed(vec![step]);
        } else if let Some(piece) = self.pieces.iter().find(|piece| self.covers(piece, node)) {
            return closed(vec![Step::Trust(self.sentence(piece))]);
        }
        let half = self.control.steps_left() / 2;
        if !self.pieces.iter().any(|piece| self.meets(piece, node)) {
            let facts = node.stated().map(|fact| fact.0).collect_vec();
            let linear = |control: &Control| farkas::refute(node, &facts, 0, control);
            let search = |control: &Control| boxes::close(node, self.listed, control);
            if !self.listed.iter().any(|point| point.may_be_in(&node.ranges.closure))
                && let Some(step) =
                    within_budget(half.min(LEAST_STEPS as u64), self.control, &linear)?
            {
                return closed(vec![step]);
            } else if let Some(steps) =
                within_budget(half.min(search_steps(node)), self.control, &search)?
            {
                return closed(steps);
            }
        }
        if let Some(cut) = self.side_to_split(node) {
            let halves = node.halves(&cut);
            return Ok((vec![Step::Split(cut)], halves));
        }
        let exact =
            |control: &Control| algebra::close(node.clone(), self.listed, control).map(Some);
        closed(
            within_budget(half, self.control, &exact)?
                .unwrap_or_else(|| vec![Step::Trust(TOO_HARD.into())]),
        )
    }

    /// One that is forced, or else that of the variable which is in most facts.
    fn side_to_split(&self, node: &Node) -> Option<Cut> {
        let is_forced = |cut: &Cut| node.halves(cut).iter().any(|half| half.refutation().is_some());
        let mut uses = vec![0; node.ranges.len()];
        node.facts.iter().flat_map(|fact| fact.occurring()).for_each(|i| uses[i] += 1);
        let is_spanned =
            |i: usize| self.pieces.iter().any(|piece| piece.sides.get(i) == Some(&Side::Within));
        // The sides of a variable with no function tell nothing, but for which piece a node is in.
        let telling = || {
            node.undecided()
                .filter(|cut| !node.facts[cut.variable].is_zero() || !self.pieces.is_empty())
        };
        let busiest =
            || telling().max_by_key(|cut| (!is_spanned(cut.variable), uses[cut.variable]));
        telling().take(TRIALS).find(is_forced).or_else(busiest)
    }

    /// The sides that the node and the piece allow, for each variable that is not a helper.
    fn sides(&self, piece: &Piece, node: &Node) -> impl Iterator<Item = (SideSet, SideSet)> {
        piece.sides.iter().take(self.names.len()).enumerate().map(|(i, &side)| {
            let whole = SideSet::of(&node.pairs[i]);
            (
                node.sides(i).within(whole),
                if side == Side::Within { whole } else { SideSet::only(side) },
            )
        })
    }

    fn meets(&self, piece: &Piece, node: &Node) -> bool {
        self.sides(piece, node).all(|(own, allowed)| own.within(allowed) != SideSet::NONE)
    }

    fn covers(&self, piece: &Piece, node: &Node) -> bool {
        self.sides(piece, node).all(|(own, allowed)| own.within(allowed) == own)
    }

    fn sentence(&self, piece: &Piece) -> String {
        let moving =
            piece.support().into_iter().filter_map(|i| self.names.get(i).map(String::as_str));
        let moving = moving.collect_vec().join(", ");
        format!(
            "The solutions where {moving} may be off their bounds are a set of dimension {}.",
            piece.dimension
        )
    }
}

/// By the Bézout numbers of all the faces. A variable with no function leaves curves, which the algebra seldom closes.
fn search_steps(node: &Node) -> u64 {
    let roots = |i: usize| match node.facts[i].degree().max(1) {
        _ if node.facts[i].is_zero() => ROOTS_OF_A_CURVE,
        degree => f64::from(degree + node.sides(i).0.count_ones() - 1),
    };
    (LEAST_STEPS + ROOT_STEPS * node.ranges.unfixed().into_iter().map(roots).product::<f64>())
        as u64
}
