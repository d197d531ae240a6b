//! From the findings on a block to its solution set: the optimal points, their order, their pieces,
//! and which of them are isolated.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::sync::Arc;

use super::findings::Findings;
use super::sparse;
use crate::answer::gate::{Accepted, Ending, Observed};
use crate::answer::isolation::{Isolation, isolation};
use crate::answer::{Piece, Sample, Solutions};
use crate::collecting::Collect;
use crate::interval::{Ball, has_full_rank};
use crate::method::region;
use crate::problem::{Face, Goal, Problem, support};
use crate::real::{least, sort};
use crate::sorting::Arrange;
use crate::{Control, Polynomial, Real, Result, Side, Stage, parallel};

impl Findings {
    /// The set, with the values of `observed` at each point; for a game, of the players' payoffs.
    pub fn conclude(mut self, observed: &[Polynomial], control: &Control) -> Observed {
        self.list_glimpsed();
        let mut outcome = self.keep_optimal(control);
        let pieces = self.pieces();
        outcome = outcome.and_then(|()| self.arrange(control));
        if let Err(reason) = outcome {
            self.abandon(reason);
        }
        let isolations = self.isolations(&pieces, control);
        let shared = |list: Vec<Polynomial>| list.into_iter().map(Arc::new).collect_vec();
        let observed = shared(observed.to_vec());
        let values = self.samples().map(|sample| {
            let payoffs =
                self.problem.game.as_ref().map(|game| shared(game.expected(&sample.face)));
            payoffs.as_ref().unwrap_or(&observed).iter().map(|p| sample.value(p)).collect_vec()
        });
        let (values, is_satisfied) = (values.collect_vec(), self.is_satisfied());
        let ending = match self.stop {
            Some(stop)
                if !is_satisfied || matches!(stop.reason, crate::Error::Contradiction(_)) =>
            {
                Ending::Stopped(stop)
            }
            _ if is_satisfied => Ending::Satisfied,
            _ => Ending::Exhausted,
        };
        let points = self.points.into_iter().zip(isolations);
        Observed {
            solutions: Solutions::sealed(
                self.problem.names.clone(),
                points,
                pieces,
                &self.proof,
                ending,
            ),
            values,
        }
    }

    /// The set of points that are known to be the best. Their pieces, which are in helpers that no user sees, are left out.
    pub fn conclude_optimal(mut self, control: &Control) -> Solutions {
        let is_whole = self.goal == Goal::Least && self.stop.is_none() && !self.is_infinite();
        if !is_whole {
            self.points.truncate(1);
        } else if let Err(reason) = self.arrange(control) {
            self.abandon(reason);
        }
        let ending = self
            .stop
            .map_or(if is_whole { Ending::Exhausted } else { Ending::Satisfied }, Ending::Stopped);
        Solutions::sealed(
            self.problem.names.clone(),
            self.points.into_iter().map(|point| (point, is_whole)),
            Vec::new(),
            &self.proof,
            ending,
        )
    }

    /// A printed list may be cut short, and these are the points that a user waits for. So they go first.
    pub fn list_glimpsed(&mut self) {
        let glimpsed = self.glimpsed_only();
        self.points.splice(..0, glimpsed);
    }

    /// If the work was stopped, the glimpsed solutions that are plainly not listed yet.
    fn glimpsed_only(&mut self) -> Vec<Accepted> {
        let (glimpsed, mut kept) = (std::mem::take(&mut self.glimpsed), Vec::new());
        if self.stop.is_none() {
            return kept;
        }
        let mut by_face: HashMap<&Face, Vec<&Sample>> =
            glimpsed.iter().map(|point| (&point.sample().face, Vec::new())).collect();
        for sample in self.samples() {
            by_face.get_mut(&sample.face).into_iter().for_each(|known| known.push(sample));
        }
        let overlap = |(a, b): (&Real, &Real)| match [a, b].map(|x| x.doubles(&Control::new())) {
            [Ok(a), Ok(b)] => a.0 <= b.1 && b.0 <= a.1,
            _ => true,
        };
        for point in &glimpsed {
            let (sample, known) =
                (point.sample(), by_face.entry(&point.sample().face).or_default());
            if !known
                .iter()
                .any(|other| other.coordinates.iter().zip(&sample.coordinates).all(overlap))
            {
                known.push(sample);
                kept.push(point.clone());
            }
        }
        kept
    }

    /// Keeps what the goal asks for.
    pub fn keep_optimal(&mut self, control: &Control) -> Result<()> {
        let measured = self.problem.shown();
        let cost = |sample: &Sample| match self.goal {
            Goal::Sparsest => Ok(Real::from(sparse::count_nonzero(
                &sample.coordinates[..measured],
                control,
            )? as i64)),
            Goal::Least => Ok(sample.coordinates[self.problem.cost()].clone()),
            _ => Ok(squared_norm(sample, measured)),
        };
        if self.goal == Goal::Any {
            self.points.truncate(1);
        } else if self.goal != Goal::All && self.points.len() > 1 {
            let mut keep =
                least(&self.samples().map(cost).try_collect_vec()?, control)?.into_iter();
            self.points.retain(|_| keep.next() == Some(true));
        }
        Ok(())
    }

    /// Those that have a sample left, each as large as those samples show.
    pub fn pieces(&self) -> Vec<Piece> {
        let mut sampled = self
            .samples()
            .filter_map(|sample| Some((sample.piece.as_deref()?, sample.dimension)))
            .collect_vec();
        sampled.arrange_by(|a, b| a.0.sides.cmp(&b.0.sides));
        let mut pieces: Vec<Piece> = Vec::new();
        for (piece, dimension) in sampled {
            let mut on_face =
                pieces.iter_mut().rev().take_while(|known| known.sides == piece.sides);
            match on_face.find(|known| known.conditions() == piece.conditions()) {
                Some(known) => known.dimension = known.dimension.max(dimension),
                None => pieces.push(Piece {
                    dimension,
                    is_least_norm: self.goal == Goal::LeastNorm,
                    ..piece.clone()
                }),
            }
        }
        pieces
    }

    /// Each point once, in lexicographic order.
    fn arrange(&mut self, control: &Control) -> Result<()> {
        let order = sort(&self.points, |point| &point.sample().coordinates, control)?;
        let mut unsorted = self.points.drain(..).map(Some).collect_vec();
        for (point, repeats) in
            order.into_iter().filter_map(|(k, repeats)| Some((unsorted[k].take()?, repeats)))
        {
            match self.points.last_mut().filter(|_| repeats) {
                Some(same) if same.sample().piece.is_none() && point.sample().piece.is_some() => {
                    *same = point
                }
                Some(_) => {}
                None => self.points.push(point),
            }
        }
        Ok(())
    }

    /// For each point, whether it is established to be isolated.
    fn isolations(&mut self, pieces: &[Piece], control: &Control) -> Vec<bool> {
        if self.goal != Goal::Any && (self.stop.is_some() || pieces.is_empty()) {
            return vec![self.stop.is_none(); self.points.len()];
        }
        let (problem, goal) = (&*self.problem, self.goal);
        let found = parallel::map(&self.points, |point| match point.sample() {
            Sample { isolation: Some(known), .. } => Ok(*known),
            sample if goal == Goal::Any && is_plainly_isolated(sample, problem, control) => {
                Ok(Isolation::Proved)
            }
            sample if goal == Goal::Any || sample.piece.is_some() => Ok(Isolation::NotEstablished),
            sample => beside_pieces(sample, pieces, problem, control),
        });
        self.proof.doubt(found.contains(&Ok(Isolation::Probable)));
        if let Some(reason) = found.iter().find_map(|found| found.clone().err()) {
            self.abandon(reason);
        }
        found
            .into_iter()
            .map(|found| found.is_ok_and(|found| found != Isolation::NotEstablished))
            .collect_vec()
    }
}

/// A point is isolated if some neighbourhood meets each stratum in finitely many points.
fn beside_pieces(
    sample: &Sample,
    pieces: &[Piece],
    problem: &Problem,
    control: &Control,
) -> Result<Isolation> {
    let (mut known, doubtful) = isolation(sample, pieces, &problem.bounds, control)?;
    for (done, conditions) in (0..).zip(&doubtful) {
        if known != Isolation::NotEstablished {
            control.report(Stage::Isolation, done, Some(doubtful.len() as u64));
            known = known.min(region::finiteness(conditions, control)?);
        }
    }
    Ok(known)
}

/// Of the first `measured` coordinates.
pub(super) fn squared_norm(sample: &Sample, measured: usize) -> Real {
    let squares = sample.embedding[..measured].iter().map(|x| x.pow(2));
    sample.location.value(&Arc::new(squares.sum::<Polynomial>()))
}

/// Whether a point of a small problem is isolated for a plain reason: it is a root of a function of
/// one variable, or no pair is degenerate and the equations of its face are regular.
fn is_plainly_isolated(sample: &Sample, problem: &Problem, control: &Control) -> bool {
    const MAX_SIZE: usize = 64;
    const BITS: u64 = 128;
    if !problem.is_algebraic() {
        return false;
    } else if let [function] = &problem.functions[..] {
        return !function.is_zero();
    } else if problem.size() > MAX_SIZE {
        return false;
    }
    let of_game = problem.game.as_ref().map(|game| game.shortfalls(&sample.face));
    let functions = of_game.as_ref().unwrap_or(&problem.functions);
    let point: Result<Vec<_>> =
        sample.coordinates.iter().map(|x| x.enclose(BITS, control)).try_collect_vec();
    point.is_ok_and(|point| {
        let inside = support(&sample.face);
        let is_strict = |i: usize| {
            Ball::evaluate(&functions[i], &point, BITS).sign().is_some_and(Ordering::is_ne)
        };
        let equations = inside.iter().map(|&i| functions[i].clone()).collect_vec();
        (0..problem.size())
            .all(|i| sample.face[i] == Side::Inside || problem.bounds[i].is_fixed() || is_strict(i))
            && has_full_rank(&equations, &inside, &point, BITS, control).unwrap_or(false)
    })
}
