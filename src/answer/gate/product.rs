//! The solution set of a problem as the product of its blocks' sets.

use super::Observed;
use crate::answer::Motion;
use crate::answer::{Piece, Solution, Solutions};
use crate::collecting::Collect;
use crate::problem::{Block, Goal};
use crate::real::sort;
use crate::sorting::Arrange;
use crate::{Control, Error, Polynomial, Result, limits};
use std::collections::BTreeMap;
use std::sync::Arc;

impl Observed {
    /// The set in `variables` whose blocks have these sets. `owners` has the block of each observed function.
    pub fn product(
        variables: Vec<String>,
        blocks: &[Block],
        parts: &[Self],
        owners: &[usize],
        goal: Goal,
        control: &Control,
    ) -> Self {
        let mut whole = Self { solutions: Solutions::blank(variables), values: Vec::new() };
        if let Err(reason) = whole.fill(blocks, parts, owners, goal, control) {
            whole.solutions.abandon(reason);
        }
        whole
    }

    fn fill(
        &mut self,
        blocks: &[Block],
        parts: &[Self],
        owners: &[usize],
        goal: Goal,
        control: &Control,
    ) -> Result<()> {
        let whole = &mut self.solutions;
        let mut reasons = parts.iter().filter_map(|part| part.solutions.stopped_by());
        reasons
            .find(|reason| matches!(reason, Error::Contradiction(_)))
            .cloned()
            .map_or(Ok(()), Err)?;
        let empty = parts.iter().map(|part| &part.solutions).filter(|part| part.is_empty());
        if let Some(is_probable) = empty.map(|part| part.is_probable).min() {
            whole.is_probable = is_probable;
            return Ok(());
        }
        let size = whole.variables.len();
        for (block, Self { solutions: part, .. }) in blocks.iter().zip(parts) {
            whole.is_probable |= part.is_probable;
            whole.stops_at_first |= part.stops_at_first;
            whole.share_done = whole.share_done.into_iter().chain(part.share_done).reduce(f64::min);
            whole.arguments.extend(&part.arguments);
            whole.stopped_by = whole.stopped_by.take().or_else(|| part.stopped_by.clone());
            // Every pattern is as long as the whole problem, so many are not named.
            if whole.open.len() * size > limits::COORDINATES.maximum() as usize / 10 {
                whole.open = vec![vec![None; size]];
            }
            let is_anywhere =
                whole.open.first().is_some_and(|first| first.iter().all(Option::is_none));
            whole.open.extend(part.open.iter().filter(|_| !is_anywhere).map(|pattern| {
                let mut embedded = vec![None; size];
                block.variables.iter().zip(pattern).for_each(|(&i, &side)| embedded[i] = side);
                embedded
            }));
        }
        whole.arguments.arrange();
        whole.arguments.dedup();

        // For each variable, its block and its place there.
        let mut places = vec![(0, 0); size];
        for (k, block) in blocks.iter().enumerate() {
            block.variables.iter().enumerate().for_each(|(place, &i)| places[i] = (k, place));
        }
        for (count, choice) in
            choices(parts.iter().map(|part| part.solutions.points.len()).collect_vec()).enumerate()
        {
            control.check_every(count)?;
            limits::COORDINATES.check((count + 1) * size)?;
            let chosen = |k: usize| &parts[k].solutions.points[choice[k]];
            whole.points.push(Solution {
                coordinates: places
                    .iter()
                    .map(|&(k, i)| chosen(k).coordinates[i].clone())
                    .collect_vec(),
                values: places.iter().map(|&(k, i)| chosen(k).values[i].clone()).collect_vec(),
                sides: places.iter().map(|&(k, i)| chosen(k).sides[i]).collect_vec(),
                is_isolated: (0..parts.len()).all(|k| chosen(k).is_isolated),
                ..Solution::default()
            });
            let mut values =
                parts.iter().zip(&choice).map(|(part, &j)| part.values[j].iter()).collect_vec();
            self.values
                .push(owners.iter().filter_map(|&k| values[k].next().cloned()).collect_vec());
        }
        if parts.iter().any(|part| !part.solutions.pieces.is_empty()) {
            whole.pieces = product_of_pieces(blocks, parts, &places, goal, control)?;
        } else if whole.stopped_by.is_some() && !whole.is_probable {
            whole.cleared = product_of_boxes(parts, &places);
        }
        let order = sort(&whole.points, |point| &point.coordinates, control)?;
        whole.points =
            order.iter().map(|&(k, _)| std::mem::take(&mut whole.points[k])).collect_vec();
        self.values = order.iter().map(|&(k, _)| std::mem::take(&mut self.values[k])).collect_vec();
        Ok(())
    }
}

/// A block that is finished is cleared everywhere. The helpers, which come last, are cut off later.
fn product_of_boxes(parts: &[Observed], places: &[(usize, usize)]) -> Option<Vec<(f64, f64)>> {
    let range = |&(k, i): &(usize, usize)| {
        let Solutions { cleared, stopped_by, .. } = &parts[k].solutions;
        let own = if stopped_by.is_some() { &cleared.as_ref()?[..] } else { &[] };
        Some(own.get(i).copied().unwrap_or((f64::NEG_INFINITY, f64::INFINITY)))
    };
    places.iter().map(range).collect()
}

/// An infinite piece of the whole takes from each block a face with a solution, at least one of
/// them with infinitely many.
fn product_of_pieces(
    blocks: &[Block],
    parts: &[Observed],
    places: &[(usize, usize)],
    goal: Goal,
    control: &Control,
) -> Result<Vec<Piece>> {
    let factors = blocks.iter().zip(parts).map(|(block, part)| {
        let mut factors = part.solutions.pieces.clone();
        // The places of the factors on each face; under `None`, of those that span faces.
        let mut by_face = BTreeMap::<_, Vec<usize>>::new();
        for (k, piece) in part.solutions.pieces.iter().enumerate() {
            by_face.entry((!piece.spans_faces()).then_some(&piece.sides)).or_default().push(k);
        }
        for point in &part.solutions.points {
            // A sparsest set has only the points of a face that have the right zeros.
            let mut zeros = Vec::new();
            for i in point.support().into_iter().filter(|_| goal == Goal::Sparsest) {
                let is_zero = point.coordinates[i].try_sign(control)?.is_eq();
                zeros.extend(is_zero.then(|| Polynomial::variable(i)));
            }
            let covers = |piece: &Piece| {
                piece.reaches(&point.sides) && zeros.iter().all(|x| piece.equations.contains(x))
            };
            let near = [Some(&point.sides), None].into_iter().filter_map(|face| by_face.get(&face));
            if !near.flatten().any(|&k| covers(&factors[k])) {
                by_face.entry(Some(&point.sides)).or_default().push(factors.len());
                let mut conditions = block.problem.conditions(point.sides.clone());
                conditions.equations.extend(zeros);
                let motion = Some(Arc::new(Motion::of_still(point.sides.iter().map(|_| true))));
                factors.push(Piece { motion, ..Piece::new(&conditions, 0) });
            }
        }
        Ok(factors)
    });
    let factors: Vec<Vec<Piece>> = factors.try_collect_vec()?;
    let mut pieces = Vec::new();
    for choice in choices(factors.iter().map(Vec::len).collect_vec()) {
        control.check()?;
        limits::COORDINATES.check(pieces.len() * places.len())?;
        let chosen = || blocks.iter().zip(factors.iter().zip(&choice).map(|(list, &j)| &list[j]));
        let embedded = |list: fn(&Piece) -> &[Polynomial]| {
            chosen()
                .flat_map(|(block, piece)| {
                    list(piece).iter().map(|p| p.renamed(|i| block.variables[i]))
                })
                .collect_vec()
        };
        let mut piece = Piece::stated(
            places.iter().map(|&(k, i)| factors[k][choice[k]].sides[i]).collect_vec(),
            [embedded(Piece::equations), embedded(Piece::inequalities), embedded(Piece::positive)],
            chosen().map(|(_, piece)| piece.dimension).sum(),
            chosen().any(|(_, piece)| piece.is_least_norm),
        );
        piece.log_faces = chosen().filter_map(|(_, piece)| piece.log_faces).reduce(|a, b| a + b);
        if piece.spans_faces() || !piece.is_polyhedron() {
            let is_still = |&(k, i): &(usize, usize)| {
                factors[k][choice[k]].motion.as_ref().is_some_and(|motion| motion.is_still(i))
            };
            piece.motion = Some(Arc::new(Motion::of_still(places.iter().map(is_still))));
        }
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
