//! From the findings on each block of a problem to its solution set.

use std::sync::Arc;

use rayon::prelude::*;

use super::findings::Findings;
use super::isolation::is_isolated;
use super::{Piece, Solution, Solutions, Solver};
use crate::problem::{Block, Conditions, Face, Goal, Problem};
use crate::real::sort;
use crate::{Control, Polynomial, Real, Result, Side, limits};

/// A solution set, and for each point the values of some further functions.
pub(crate) struct Observed {
    pub solutions: Solutions,
    pub values: Vec<Vec<Real>>,
}

/// A problem whose solutions on each face are stated by its model, and not by one function each.
pub(crate) trait Faces: Sync {
    /// The variables, and functions that are complementary to them at each solution.
    fn problem(&self) -> &Problem;

    /// The conditions on a face, unless it plainly holds no solution.
    fn conditions(&self, face: Face) -> Option<Conditions<'_>>;

    /// A linear problem with the same solutions in its first variables, if there is one.
    fn linear(&self) -> Option<Problem>;
}

impl Solver<'_> {
    /// Solves a valid problem, and evaluates `observed` at each point.
    pub fn solve(self, problem: &Problem, observed: &[Polynomial]) -> Observed {
        let blocks = problem.blocks(observed);
        if blocks.len() < 2 {
            return self.conclude(self.block(problem), problem, observed);
        }
        let owner = |p: &Polynomial| {
            let first = p.occurring().first().copied().unwrap_or(0);
            blocks.iter().position(|block| block.variables.contains(&first)).unwrap_or(0)
        };
        let owners: Vec<_> = observed.iter().map(owner).collect();
        let parts = blocks.par_iter().enumerate().map(|(k, block)| {
            let own = observed.iter().zip(&owners).filter(|(_, owner)| **owner == k);
            let own: Vec<_> = own.map(|(p, _)| block.localize(p)).collect();
            self.conclude(self.block(&block.problem), &block.problem, &own)
        });
        let parts: Vec<_> = parts.collect();
        let mut whole =
            Observed { solutions: Solutions::new(problem.names.clone()), values: Vec::new() };
        if let Err(reason) = whole.fill_with_product(&blocks, &parts, &owners, self.control) {
            whole.solutions.abandon(reason);
        }
        whole
    }

    pub fn solve_faces(self, model: &impl Faces, observed: &[Polynomial]) -> Observed {
        let problem = model.problem();
        let findings = match model.linear().filter(|_| self.searches) {
            Some(linear) => self.linear(&linear, problem.size(), |mut face| {
                face.truncate(problem.size());
                model.conditions(face)
            }),
            None => self.every_face(&problem.bounds, |face| model.conditions(face)),
        };
        self.conclude(findings, problem, observed)
    }

    fn conclude(
        self,
        mut findings: Findings,
        problem: &Problem,
        observed: &[Polynomial],
    ) -> Observed {
        if let Err(reason) = findings.select(self.goal, self.control) {
            findings.abandon(problem.size(), reason);
        }
        let shared = |list: &[Polynomial]| list.iter().cloned().map(Arc::new).collect::<Vec<_>>();
        let (functions, observed) = (shared(&problem.functions), shared(observed));
        let Findings { samples, mut pieces, is_probable, open, stopped_by } = findings;
        let is_whole = stopped_by.is_none() && self.goal != Goal::Any;
        let points = samples.par_iter().with_min_len(if pieces.is_empty() { 256 } else { 1 }).map(
            |(sample, piece)| {
                let value = |(f, &side): (&Arc<Polynomial>, &Side)| match side {
                    Side::Inside => Real::default(),
                    _ => sample.value(f),
                };
                // Running out of time here only leaves a point's isolation unestablished.
                let is_isolated = is_whole
                    && piece.is_none()
                    && is_isolated(sample, &pieces, &problem.bounds, self.control) == Ok(true);
                let values = functions.iter().zip(&sample.face).map(value).collect();
                let point = Solution {
                    coordinates: sample.coordinates.clone(),
                    values,
                    sides: sample.face.clone(),
                    is_isolated,
                };
                (point, observed.iter().map(|p| sample.value(p)).collect::<Vec<_>>())
            },
        );
        let (points, values) = points.unzip();
        pieces.iter_mut().for_each(|piece| piece.is_least_norm = self.goal == Goal::LeastNorm);
        pieces.sort_by(|a, b| a.sides.cmp(&b.sides));
        let variables = problem.names.clone();
        Observed {
            solutions: Solutions { variables, points, pieces, is_probable, open, stopped_by },
            values,
        }
    }
}

impl Observed {
    fn fill_with_product(
        &mut self,
        blocks: &[Block],
        parts: &[Self],
        owners: &[usize],
        control: &Control,
    ) -> Result<()> {
        let whole = &mut self.solutions;
        let empty = parts.iter().map(|part| &part.solutions).filter(|part| part.is_empty());
        if let Some(is_probable) = empty.map(|part| part.is_probable).min() {
            whole.is_probable = is_probable;
            return Ok(());
        }
        let size = whole.variables.len();
        for (block, Self { solutions: part, .. }) in blocks.iter().zip(parts) {
            whole.is_probable |= part.is_probable;
            whole.stopped_by = whole.stopped_by.take().or_else(|| part.stopped_by.clone());
            whole.open.extend(part.open.iter().map(|pattern| {
                let mut embedded = vec![None; size];
                block.variables.iter().zip(pattern).for_each(|(&i, &side)| embedded[i] = side);
                embedded
            }));
        }

        // For each variable, its block and its place there.
        let mut places = vec![(0, 0); size];
        for (k, block) in blocks.iter().enumerate() {
            block.variables.iter().enumerate().for_each(|(place, &i)| places[i] = (k, place));
        }
        for (count, choice) in
            choices(parts.iter().map(|part| part.solutions.points.len()).collect()).enumerate()
        {
            control.check_every(count)?;
            limits::SOLUTIONS.check(count + 1)?;
            let chosen = |k: usize| &parts[k].solutions.points[choice[k]];
            whole.points.push(Solution {
                coordinates: places
                    .iter()
                    .map(|&(k, i)| chosen(k).coordinates[i].clone())
                    .collect(),
                values: places.iter().map(|&(k, i)| chosen(k).values[i].clone()).collect(),
                sides: places.iter().map(|&(k, i)| chosen(k).sides[i]).collect(),
                is_isolated: (0..parts.len()).all(|k| chosen(k).is_isolated),
            });
            let mut values: Vec<_> =
                parts.iter().zip(&choice).map(|(part, &j)| part.values[j].iter()).collect();
            self.values.push(owners.iter().filter_map(|&k| values[k].next().cloned()).collect());
        }
        if parts.iter().any(|part| !part.solutions.pieces.is_empty()) {
            whole.pieces = product_of_pieces(blocks, parts, &places, control)?;
        }
        let order = sort(&whole.points, |point| &point.coordinates, control)?;
        whole.points = order.iter().map(|&(k, _)| std::mem::take(&mut whole.points[k])).collect();
        self.values = order.iter().map(|&(k, _)| std::mem::take(&mut self.values[k])).collect();
        Ok(())
    }
}

/// An infinite piece of the whole takes from each block a face with a solution, at least one of
/// them with infinitely many.
fn product_of_pieces(
    blocks: &[Block],
    parts: &[Observed],
    places: &[(usize, usize)],
    control: &Control,
) -> Result<Vec<Piece>> {
    let factors = blocks.iter().zip(parts).map(|(block, part)| {
        let mut factors = part.solutions.pieces.clone();
        for point in &part.solutions.points {
            if !factors.iter().any(|piece| piece.sides == point.sides) {
                factors.push(Piece::new(&block.problem.conditions(point.sides.clone()), 0));
            }
        }
        factors
    });
    let factors: Vec<Vec<Piece>> = factors.collect();
    let mut pieces = Vec::new();
    for choice in choices(factors.iter().map(Vec::len).collect()) {
        control.check()?;
        let chosen = || blocks.iter().zip(factors.iter().zip(&choice).map(|(list, &j)| &list[j]));
        let embedded = |list: fn(&Piece) -> &[Polynomial]| {
            chosen()
                .flat_map(|(block, piece)| {
                    list(piece).iter().map(|p| p.renamed(|i| block.variables[i]))
                })
                .collect()
        };
        let piece = Piece {
            sides: places.iter().map(|&(k, i)| factors[k][choice[k]].sides[i]).collect(),
            equations: embedded(Piece::equations),
            inequalities: embedded(Piece::inequalities),
            dimension: chosen().map(|(_, piece)| piece.dimension).sum(),
            is_least_norm: chosen().any(|(_, piece)| piece.is_least_norm),
        };
        pieces.extend((piece.dimension > 0).then_some(piece));
    }
    Ok(pieces)
}

/// Every list of indices below `counts`, in lexicographic order.
fn choices(counts: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
    let first = (!counts.contains(&0)).then(|| vec![0; counts.len()]);
    std::iter::successors(first, move |previous| {
        let k = (0..counts.len()).rfind(|&k| previous[k] + 1 < counts[k])?;
        let mut next = [&previous[..k], &[previous[k] + 1]].concat();
        next.resize(counts.len(), 0);
        Some(next)
    })
}
