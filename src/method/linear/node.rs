//! The feasible points that agree with some choices: exactly, and as doubles sketch them.

use std::rc::Rc;

use super::guide::{Attempt, Guide};
use super::pairs::{force, gap};
use super::simplex::SlackSign;
use super::tableau::Tableau;
use crate::{Control, Rational, Result};

/// A slack that no column lowers by more than this is worth an attempt to prove it positive.
const NO_DESCENT: f64 = 1e-12;

/// The two disjoint ways for a pair to be complementary.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    /// The gap is zero.
    AtBound,
    /// The gap is positive and the force is zero.
    Away,
}

#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub pair: usize,
    pub way: Way,
}

impl Choice {
    /// The slack that it holds at zero.
    fn slack(self) -> usize {
        if self.way == Way::AtBound { gap(self.pair) } else { force(self.pair) }
    }
}

/// A branch of the search, named by its choices in order.
pub(super) struct Path {
    pub choices: Vec<Choice>,
    /// For each pair, the way that was chosen.
    pub ways: Vec<Option<Way>>,
}

impl Path {
    pub fn push(&mut self, choice: Choice) {
        debug_assert!(self.ways[choice.pair].is_none());
        self.ways[choice.pair] = Some(choice.way);
        self.choices.push(choice);
    }

    pub fn truncate(&mut self, depth: usize) {
        self.choices.drain(depth..).for_each(|choice| self.ways[choice.pair] = None);
    }

    fn open_pairs(&self) -> impl Iterator<Item = usize> {
        (0..self.ways.len()).filter(|&pair| self.ways[pair].is_none())
    }
}

/// The closure of a branch, as a product. A factor is shared with other nodes until it changes.
#[derive(Clone)]
pub(super) struct Node {
    tableaux: Vec<Rc<Tableau>>,
    /// The factor that holds each slack.
    homes: Rc<[usize]>,
}

impl Node {
    pub fn new(tableaux: Vec<Tableau>, homes: Rc<[usize]>) -> Self {
        Self { tableaux: tableaux.into_iter().map(Rc::new).collect(), homes }
    }

    /// Takes the choices of `path` from `depth` on, and adds and takes those that follow from them;
    /// false if no point is left.
    pub fn descend(
        &mut self,
        path: &mut Path,
        mut depth: usize,
        control: &Control,
    ) -> Result<bool> {
        while let Some(choice) = path
            .choices
            .get(depth)
            .copied()
            .or_else(|| self.forced_choice(path).inspect(|&choice| path.push(choice)))
        {
            control.check()?;
            if !self.tableau_mut(choice.slack()).force_zero(choice.slack(), control)? {
                return Ok(false);
            }
            depth += 1;
        }
        // By convexity, gaps that can each be positive can be so together.
        for gap in path.choices.iter().filter(|c| c.way == Way::Away).map(|c| gap(c.pair)) {
            control.check_every(gap / 2)?;
            if self.sign_of(gap) < SlackSign::PositiveHere
                && !self.tableau_mut(gap).can_be_positive(gap, control)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn forced_choice(&self, path: &Path) -> Option<Choice> {
        path.open_pairs().find_map(|pair| {
            let way = match (self.sign_of(gap(pair)), self.sign_of(force(pair))) {
                (SlackSign::Zero, _) | (_, SlackSign::Positive) => Way::AtBound,
                (SlackSign::Positive, _) => Way::Away,
                _ => return None,
            };
            Some(Choice { pair, way })
        })
    }

    /// A pair that the basic point violates if there is one, since both branches then cut it off.
    /// Pairs that hold everywhere come last: they only split a set of solutions into faces.
    pub fn branching_pair(&self, path: &Path) -> Option<usize> {
        path.open_pairs().max_by_key(|&pair| self.sign_of(gap(pair)).min(self.sign_of(force(pair))))
    }

    /// A lower bound on `slack` that takes no pivot.
    pub fn floor(&self, slack: usize) -> Rational {
        self.tableaux[self.homes[slack]].floor(slack)
    }

    /// About the memory that this shares with no other node.
    pub fn own_bytes(&self) -> usize {
        let own = self.tableaux.iter().filter(|tableau| Rc::strong_count(tableau) == 1);
        size_of_val(&self.tableaux[..]) + own.map(|tableau| tableau.bytes()).sum::<usize>()
    }

    fn sign_of(&self, slack: usize) -> SlackSign {
        self.tableaux[self.homes[slack]].sign_of(slack)
    }

    fn tableau_mut(&mut self, slack: usize) -> &mut Tableau {
        Rc::make_mut(&mut self.tableaux[self.homes[slack]])
    }
}

/// A [`Node`] in doubles.
#[derive(Clone)]
pub(super) struct Sketch {
    guides: Vec<Rc<Guide>>,
    /// The guide and the unknown of each slack, unless the slack is zero from the start.
    homes: Rc<[Option<(usize, usize)>]>,
}

/// What a sketch makes of a branch.
pub(super) enum Advice {
    /// It is proved to hold no point.
    Close,
    /// Split it on this pair.
    Split(usize),
    /// It is a single face, or degenerate, which takes exact arithmetic.
    Check,
    /// So does everything below it.
    Lost,
}

impl Sketch {
    /// `None` if doubles cannot hold the numbers of `root`.
    pub fn new(root: &Node, control: &Control) -> Result<Option<Self>> {
        let (mut guides, mut homes) = (Vec::new(), vec![None; root.homes.len()]);
        for tableau in &root.tableaux {
            let Some(guide) = Guide::new(tableau, control)? else { return Ok(None) };
            for (unknown, &slack) in guide.slacks().iter().enumerate() {
                homes[slack] = Some((guides.len(), unknown));
            }
            guides.push(Rc::new(guide));
        }
        Ok(Some(Self { guides, homes: homes.into() }))
    }

    /// Takes the choices of `path` from `depth` on, and adds and takes those that are proved to follow.
    pub fn descend(
        &mut self,
        path: &mut Path,
        mut depth: usize,
        control: &Control,
    ) -> Result<Advice> {
        loop {
            for choice in &path.choices[depth..] {
                control.check_every(choice.pair)?;
                let Some((guide, unknown)) = self.homes[choice.slack()] else { continue };
                match Rc::make_mut(&mut self.guides[guide]).force_zero(unknown, control) {
                    Attempt::Done => {}
                    Attempt::Refuted => return Ok(Advice::Close),
                    Attempt::Lost => return Ok(Advice::Lost),
                }
            }
            depth = path.choices.len();
            let mut best = (-1.0, None);
            for pair in 0..path.ways.len() {
                if path.ways[pair].is_some() {
                    continue;
                }
                match (self.distance(gap(pair)), self.distance(force(pair))) {
                    (_, None) => path.push(Choice { pair, way: Way::AtBound }),
                    (None, _) => path.push(Choice { pair, way: Way::Away }),
                    (Some(gap), Some(force)) => {
                        let score = gap * force + 1e-9 * (gap + force);
                        if score > best.0 {
                            best = (score, Some(pair));
                        }
                    }
                }
            }
            if path.choices.len() == depth {
                let is_degenerate = self.guides.iter().any(|guide| guide.is_degenerate());
                return Ok(best.1.filter(|_| !is_degenerate).map_or(Advice::Check, Advice::Split));
            }
        }
    }

    /// Roughly how far the basic point has to move for `slack` to be zero; `None` if it is proved
    /// that it cannot be.
    fn distance(&self, slack: usize) -> Option<f64> {
        let Some((guide, unknown)) = self.homes[slack] else { return Some(0.0) };
        let (value, descent) = self.guides[guide].value_and_descent(unknown);
        let is_positive = descent < NO_DESCENT && self.guides[guide].proves_positive(unknown);
        (!is_positive).then(|| value / (descent + NO_DESCENT))
    }

    /// About the memory that this shares with no other sketch.
    pub fn own_bytes(&self) -> usize {
        let own = self.guides.iter().filter(|guide| Rc::strong_count(guide) == 1);
        size_of_val(&self.guides[..]) + own.map(|guide| guide.bytes()).sum::<usize>()
    }
}
