//! A problem as presolve has left it, and the way back to the one that was stated.

use std::sync::{Arc, OnceLock};

use crate::Polynomial;
use crate::answer::Sample;
use crate::answer::gate::Judge;
use crate::interval::{Interval, System};
use crate::method::presolve::Reduced;
use crate::method::propagation::strengthened;
use crate::method::{Zone, cost};
use crate::problem::{Face, Goal, Problem};

pub(super) struct Frame {
    pub problem: Arc<Problem>,
    /// All solutions, where what was asked for cannot be measured without the variables that went.
    pub goal: Goal,
    pub parent: Option<(Arc<Frame>, Reduced)>,
    /// Whether a face with infinitely many solutions is solved again in the parent.
    pub defers_pieces: bool,
    /// Whether it was made by fixing every variable that is forced.
    pub is_forced: bool,
    /// Variables are put in only once, so that degrees stay bounded.
    pub is_substituted: bool,
    /// Whether it is a linear problem that a theorem has put in the place of its parent.
    pub is_linearized: bool,
    /// What the variables that went add to the cost of every point.
    fixed_cost: Interval,
    pub judge: Arc<Judge>,
    stronger: OnceLock<Problem>,
}

impl Frame {
    pub fn new(problem: Arc<Problem>, goal: Goal) -> Self {
        Self::judged_by(Judge::new(Arc::clone(&problem)), problem, goal)
    }

    /// `judge` is that of `problem`.
    pub fn judged_by(judge: Judge, problem: Arc<Problem>, goal: Goal) -> Self {
        let (parent, defers_pieces, is_forced, is_substituted, is_linearized) = Default::default();
        Self {
            judge: Arc::new(judge),
            problem,
            goal,
            parent,
            defers_pieces,
            is_forced,
            is_substituted,
            is_linearized,
            fixed_cost: Interval::ZERO,
            stronger: OnceLock::new(),
        }
    }

    pub fn child(self: &Arc<Self>, reduced: Reduced) -> Self {
        let fixed = reduced.fixed_values(self.problem.shown());
        let goal = if fixed.is_some() && self.goal != Goal::Least || self.goal == Goal::Any {
            self.goal
        } else {
            Goal::All
        };
        let mut child = Self::new(Arc::clone(&reduced.problem), goal);
        child.fixed_cost = self.fixed_cost + cost(goal, &fixed.unwrap_or_default());
        child.parent = Some((Arc::clone(self), reduced));
        (child.defers_pieces, child.is_substituted) = (goal != self.goal, self.is_substituted);
        child
    }

    /// Its functions, laid out for doubles.
    pub fn system(&self) -> &Arc<System> {
        self.judge.system()
    }

    /// Its problem with the conditions that a search for the least cost may add.
    pub fn stronger(&self) -> &Problem {
        self.stronger.get_or_init(|| strengthened(&self.problem))
    }

    /// What its own variables may cost, if the whole point may cost `best`.
    pub fn bound(&self, best: Option<f64>) -> Option<f64> {
        let best =
            best.filter(|_| matches!(self.goal, Goal::LeastNorm | Goal::Sparsest | Goal::Least))?;
        Some((Interval::point(best) - self.fixed_cost).high)
    }

    /// The steps back to the stated problem, this frame's first.
    fn reductions(&self) -> impl Iterator<Item = &Reduced> {
        std::iter::successors(self.parent.as_ref(), |(parent, _)| parent.parent.as_ref())
            .map(|step| &step.1)
    }

    /// A function of the stated problem's variables, in those of this frame.
    pub fn pull_back(&self, function: &Polynomial) -> Polynomial {
        self.parent.as_ref().map_or_else(
            || function.clone(),
            |(parent, reduced)| reduced.pull_back(&parent.pull_back(function)),
        )
    }

    pub fn restore(&self, sample: Sample) -> Sample {
        self.reductions().fold(sample, |sample, reduced| reduced.restore(&sample))
    }

    pub fn restore_zone(&self, zone: Zone) -> Zone {
        self.reductions().fold(zone, |zone, reduced| reduced.restore_zone(zone))
    }

    pub fn restore_face(&self, face: &Face) -> Face {
        self.reductions().fold(face.clone(), |face, reduced| reduced.spread(&face, |side| side))
    }

    /// What it has of a zone of the stated problem, or more.
    pub fn project(&self, zone: &Zone) -> Option<Zone> {
        self.parent
            .as_ref()
            .map_or(Some(zone.clone()), |(parent, reduced)| reduced.project(parent.project(zone)?))
    }

    /// The frame in which an infinite face of this one is to be solved again, and that face there.
    pub fn deferral(&self, face: &Face) -> Option<(Arc<Frame>, Face)> {
        let (parent, reduced) = self.parent.as_ref()?;
        let face = reduced.spread(face, |side| side);
        parent.deferral(&face).or_else(|| self.defers_pieces.then(|| (Arc::clone(parent), face)))
    }
}
