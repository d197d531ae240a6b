//! Branch and bound over the faces of a linear complementarity problem.

use std::sync::Arc;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Abs, Square};
use malachite::base::num::basic::traits::Zero;

use super::monotone;
use super::node::{Advice, Choice, Node, Path, Sketch, Way};
use super::pairs::{Pair, Pairs, gap};
use super::trail::Trail;
use crate::collecting::Collect;
use crate::control::Random;
use crate::method::{Harvest, Pace, Search, Zone};
use crate::problem::{Face, Goal, Problem, SideSet};
use crate::{Control, Result, Side};

/// So many branches take about a millisecond in doubles.
const BRANCHES_PER_ROUND: u64 = 256;
const DIVIDING_BRANCHES: u64 = 16;

/// Lists each face that holds a solution of a linear problem, in a fixed order. For the least-norm
/// and sparsest solutions, faces with no optimal solution may be skipped.
pub(crate) struct Branching {
    /// What the faces are listed for. Its variables are the first of the linear problem.
    problem: Arc<Problem>,
    linear: Problem,
    pairs: Vec<Pair>,
    aim: Aim,
    /// `None` if there is no solution at all.
    descent: Option<Descent>,
    /// The branches beside the current path.
    open: Vec<Branch>,
    /// Others, each by all its choices and with its share.
    waiting: Vec<(Vec<Choice>, f64)>,
    pub(super) tally: Tally,
}

#[derive(Default)]
pub(super) struct Tally {
    pub branches: u64,
    /// The branches that took exact arithmetic.
    pub exact_branches: u64,
}

/// Which faces are wanted.
struct Aim {
    goal: Goal,
    measured: usize,
    /// An upper bound on the optimum.
    best: Option<Rational>,
}

/// An item of open work: the first `depth` choices of the current path, and one more.
struct Branch {
    depth: usize,
    choice: Option<Choice>,
    share: f64,
}

/// What a branch turned out to be.
enum BranchKind {
    Empty,
    Face,
    /// It has to be split, best on this pair.
    Split(usize),
}

/// The current path, and what is known along it. Any path can be resumed from the roots of the trails.
struct Descent {
    path: Path,
    nodes: Trail<Node>,
    /// `None` where doubles have lost their way.
    sketches: Trail<Option<Sketch>>,
}

impl Branching {
    pub fn new(
        problem: &Arc<Problem>,
        linear: Problem,
        goal: Goal,
        control: &Control,
    ) -> Result<Self> {
        let (mut system, aim) =
            (Pairs::new(&linear), Aim { goal, measured: problem.shown(), best: None });
        let descent = Descent::new(&mut system, &linear, &aim, control)?;
        let (problem, pairs, waiting) =
            (Arc::clone(problem), system.pairs, vec![(Vec::new(), 1.0)]);
        Ok(Self {
            problem,
            linear,
            pairs,
            aim,
            descent,
            open: Vec::new(),
            waiting,
            tally: Tally::default(),
        })
    }

    /// Its bookmark is its choices in order, since some may be about variables that the problem has not.
    fn zone(&self, choices: impl Iterator<Item = Choice>, share: f64) -> Zone {
        let mut zone = Zone { share, ..Zone::whole(&self.problem.bounds) };
        for Choice { pair, way } in choices {
            zone.bookmark.push(2 * pair as u64 + u64::from(way == Way::Away));
            let Pair { variable, side, .. } = self.pairs[pair];
            if let Some(sides) = zone.sides.get_mut(variable) {
                *sides = if way == Way::Away { sides.without(side) } else { SideSet::only(side) };
            }
        }
        zone
    }

    fn choices(&self, zone: &Zone) -> Vec<Choice> {
        let mut is_chosen = vec![false; self.pairs.len()];
        let marked = zone.bookmark.iter().map(|&word| {
            let (pair, way) =
                ((word / 2) as usize, if word % 2 == 1 { Way::Away } else { Way::AtBound });
            (!std::mem::replace(is_chosen.get_mut(pair)?, true)).then_some(Choice { pair, way })
        });
        let by_sides = self.pairs.iter().enumerate().filter_map(|(pair, own)| {
            let sides = zone.sides.get(own.variable)?;
            let way = if sides.has(own.side) {
                sides.is_decided().then_some(Way::AtBound)?
            } else {
                Way::Away
            };
            Some(Choice { pair, way })
        });
        marked
            .collect::<Option<Vec<_>>>()
            .filter(|choices| !choices.is_empty())
            .unwrap_or_else(|| by_sides.collect())
    }
}

impl Search for Branching {
    fn open_share(&self) -> Option<f64> {
        let shares = self
            .open
            .iter()
            .map(|branch| branch.share)
            .chain(self.waiting.iter().map(|branch| branch.1));
        shares.reduce(|a, b| a + b)
    }

    fn advance(&mut self, bound: Option<f64>, pace: Pace, control: &Control) -> Result<Harvest> {
        let mut harvest = Harvest::default();
        let Some(descent) = &mut self.descent else {
            self.waiting.clear();
            return Ok(harvest);
        };
        self.aim.best = bound.and_then(|best| Rational::try_from(best).ok());
        let end = self.tally.branches
            + if pace == Pace::Working { BRANCHES_PER_ROUND } else { DIVIDING_BRANCHES };
        // A face that may improve the bound is looked at before the search goes on.
        while self.tally.branches < end && (harvest.faces.is_empty() || self.aim.goal == Goal::All)
        {
            let Some(branch) = self.open.pop().or_else(|| Some(descent.start(self.waiting.pop()?)))
            else {
                break;
            };
            descent.turn_to(&branch);
            match control
                .check()
                .and_then(|()| descent.examine(&self.aim, &self.pairs, &mut self.tally, control))
            {
                Ok(BranchKind::Empty) => {}
                Ok(BranchKind::Face) => {
                    harvest.faces.push(face(&descent.path, &self.pairs, self.problem.size()))
                }
                Ok(BranchKind::Split(pair)) => {
                    let (depth, share) = (descent.path.choices.len(), 0.5 * branch.share);
                    let part = |way| Branch { depth, choice: Some(Choice { pair, way }), share };
                    self.open.extend([Way::Away, Way::AtBound].map(part));
                }
                // The next round meets the same error, once these faces are safe.
                Err(reason) => {
                    self.open.push(branch);
                    return if harvest.faces.is_empty() { Err(reason) } else { Ok(harvest) };
                }
            }
        }
        Ok(harvest)
    }

    fn zones(&self) -> Vec<Zone> {
        let path = self.descent.as_ref().map_or(&[][..], |descent| &descent.path.choices);
        let near = self.open.iter().map(|branch| {
            self.zone(path[..branch.depth].iter().copied().chain(branch.choice), branch.share)
        });
        self.waiting
            .iter()
            .map(|(choices, share)| self.zone(choices.iter().copied(), *share))
            .chain(near)
            .collect()
    }

    fn resume(&mut self, zones: &[Zone]) {
        self.waiting = zones.iter().map(|zone| (self.choices(zone), zone.share)).collect_vec();
        self.open.clear();
    }

    fn layout(&self) -> u64 {
        Random::new(0, &self.linear.functions).word()
    }
}

impl Descent {
    /// At the root, unless that holds no solution. A monotone problem's `system` gains equations.
    fn new(
        system: &mut Pairs,
        linear: &Problem,
        aim: &Aim,
        control: &Control,
    ) -> Result<Option<Self>> {
        if let Some(rows) = monotone::symmetric_rows(linear, control)? {
            if !monotone::restrict_to_solutions(system, linear, rows, control)? {
                return Ok(None);
            }
            if aim.goal == Goal::LeastNorm {
                monotone::restrict_to_least_norm(system, aim.measured, control)?;
            }
        }
        let Some((tableaux, homes)) = system.components(control)? else { return Ok(None) };
        let root = Node::new(tableaux, homes.into());
        Ok(Some(Self {
            path: Path { choices: Vec::new(), ways: vec![None; system.pairs.len()] },
            sketches: Trail::new(Sketch::new(&root, control)?),
            nodes: Trail::new(root),
        }))
    }

    /// Leaves the current path for the branch with these choices.
    fn start(&mut self, (choices, share): (Vec<Choice>, f64)) -> Branch {
        self.turn_to(&Branch { depth: 0, choice: None, share });
        choices.into_iter().for_each(|choice| self.path.push(choice));
        Branch { depth: self.path.choices.len(), choice: None, share }
    }

    fn turn_to(&mut self, branch: &Branch) {
        self.path.truncate(branch.depth);
        self.nodes.truncate(branch.depth);
        self.sketches.truncate(branch.depth);
        branch.choice.into_iter().for_each(|choice| self.path.push(choice));
    }

    /// Adds to the path the choices that follow from it, in doubles as far as they can tell.
    fn examine(
        &mut self,
        aim: &Aim,
        pairs: &[Pair],
        tally: &mut Tally,
        control: &Control,
    ) -> Result<BranchKind> {
        tally.branches += 1;
        let (sketch, depth) = self.sketches.last();
        if let Some(mut sketch) = sketch.clone() {
            let advice = sketch.descend(&mut self.path, depth, control)?;
            if matches!(advice, Advice::Close) || aim.rules_out(&self.path, pairs, None) {
                return Ok(BranchKind::Empty);
            }
            let bytes = sketch.own_bytes();
            let sketch = (!matches!(advice, Advice::Lost)).then_some(sketch);
            self.sketches.push(sketch, self.path.choices.len(), bytes);
            if let Advice::Split(pair) = advice {
                return Ok(BranchKind::Split(pair));
            }
        }

        tally.exact_branches += 1;
        let (node, depth) = self.nodes.last();
        let mut node = node.clone();
        if !node.descend(&mut self.path, depth, control)?
            || aim.rules_out(&self.path, pairs, Some(&node))
        {
            return Ok(BranchKind::Empty);
        }
        let Some(pair) = node.branching_pair(&self.path) else { return Ok(BranchKind::Face) };
        let bytes = node.own_bytes();
        self.nodes.push(node, self.path.choices.len(), bytes);
        Ok(BranchKind::Split(pair))
    }
}

impl Aim {
    /// Whether every point on `path` is provably worse than the best. Its `node` can tell more.
    fn rules_out(&self, path: &Path, pairs: &[Pair], node: Option<&Node>) -> bool {
        let Some(best) = &self.best else { return false };
        // For each |x_i|: a lower bound, and whether it is strict.
        let zero = (Rational::ZERO, false);
        let mut least = vec![zero.clone(); self.measured];
        for (k, pair) in pairs.iter().enumerate().filter(|(_, pair)| pair.variable < self.measured)
        {
            let bound = if path.ways[k] == Some(Way::AtBound) {
                ((&pair.offset).abs(), false)
            } else {
                let floor = node.map_or(Rational::ZERO, |node| node.floor(gap(k)));
                let strict = floor == 0 && path.ways[k] == Some(Way::Away);
                (floor + &pair.offset, strict)
            };
            if bound > least[pair.variable] {
                least[pair.variable] = bound;
            }
        }
        match self.goal {
            Goal::All | Goal::Any | Goal::Least => false,
            Goal::Sparsest => least.iter().filter(|&bound| *bound > zero).count() > *best,
            Goal::LeastNorm => {
                let norm: Rational = least.iter().map(|bound| (&bound.0).square()).sum();
                norm > *best || norm == *best && least.iter().any(|bound| bound.1)
            }
        }
    }
}

fn face(path: &Path, pairs: &[Pair], size: usize) -> Face {
    let mut face = vec![Side::Inside; size];
    for choice in path.choices.iter().filter(|choice| choice.way == Way::AtBound) {
        if let Some(side) = face.get_mut(pairs[choice.pair].variable) {
            *side = pairs[choice.pair].side;
        }
    }
    face
}
