//! Exact steps that leave a smaller problem with the same solutions.

mod forced;
mod order;
mod quotients;
mod substitution;

use std::sync::Arc;

use super::Zone;
use crate::Real;
use crate::answer::Motion;
use crate::answer::{Piece, Sample};
use crate::collecting::Collect;
use crate::expr::Helper;
use crate::interval::Interval;
use crate::problem::{Face, Problem, Selection, SideSet};
use crate::{Polynomial, Side};

pub(crate) use forced::{Forced, fix_forced};
pub(crate) use order::closed_part;
pub(crate) use quotients::merge_quotients;
pub(crate) use substitution::{Growth, substitute};

/// A problem in some of the variables of another, and the way back.
pub(crate) struct Reduced {
    pub problem: Arc<Problem>,
    /// For each of its variables, which one of the other's it is.
    kept: Vec<usize>,
    /// Each variable of the other in terms of these.
    images: Vec<Polynomial>,
    /// Where the variables that went are.
    sides: Face,
}

impl Reduced {
    /// `functions`, `selection` and `images` are in the numbering of `original`, and hold only the
    /// variables that have no image.
    fn new(
        original: &Problem,
        functions: &[Polynomial],
        selection: &Selection,
        images: Vec<Option<(Polynomial, Side)>>,
    ) -> Self {
        let kept = (0..images.len()).filter(|&i| images[i].is_none()).collect_vec();
        let renamed = |p: &Polynomial| p.renamed(|i| kept.partition_point(|&other| other < i));

        let mut problem = Problem {
            names: original.names_of(&kept),
            functions: kept.iter().map(|&i| renamed(&functions[i])).collect_vec(),
            bounds: kept.iter().map(|&i| original.bounds[i].clone()).collect_vec(),
            selection: selection.map(renamed),
            elementary: original.elementary_of(&kept),
            helpers: kept.iter().filter(|&&i| i >= original.shown()).count(),
            start: original
                .start
                .as_ref()
                .map(|start| kept.iter().filter_map(|&i| start.get(i).copied()).collect_vec()),
            ..Problem::default()
        };
        let images = images
            .into_iter()
            .enumerate()
            .map(|(i, image)| image.unwrap_or((Polynomial::variable(i), Side::Inside)));
        let (images, sides): (Vec<_>, _) =
            images.map(|(image, side)| (renamed(&image), side)).unzip();
        let mut arguments = original.definitions.iter().flat_map(|old| old.argument.occurring());
        if arguments.all(|i| images[i].terms().len() <= 1) {
            let helpers = kept
                .iter()
                .filter_map(|i| original.definitions.get(i.checked_sub(original.shown())?));
            let carried =
                helpers.map(|old| Helper { argument: old.argument.after(&images), ..old.clone() });
            problem.adopt(carried.collect_vec());
        }
        Self { problem: Arc::new(problem), kept, images, sides }
    }

    /// The same variables, of which each shown one takes the function that `pairing` names.
    pub fn pairing(problem: &Problem, pairing: &[usize]) -> Self {
        let order = pairing.iter().copied().chain(problem.shown()..problem.size());
        let functions = order.map(|k| problem.functions[k].clone()).collect_vec();
        Self::new(problem, &functions, &problem.selection, vec![None; problem.size()])
    }

    /// The values of those of the first `measured` variables that went, if they are all constants.
    /// Norms and counts then keep their order.
    pub fn fixed_values(&self, measured: usize) -> Option<Vec<Interval>> {
        let gone = self.gone().take_while(|&i| i < measured);
        gone.map(|i| self.images[i].to_constant().as_ref().map(Interval::of)).collect()
    }

    pub fn gone(&self) -> impl Iterator<Item = usize> {
        (0..self.images.len()).filter(|i| self.kept.binary_search(i).is_err())
    }

    /// About the first `count` variables of the other problem, if their images hold only those of `point`.
    pub fn restore_doubles(&self, point: &[f64], count: usize) -> Vec<f64> {
        self.images[..count].iter().map(|image| image.at(point)).collect_vec()
    }

    /// A function of the other problem's variables, in these.
    pub fn pull_back(&self, function: &Polynomial) -> Polynomial {
        function.after(&self.images)
    }

    /// A zone of the other problem that holds this one.
    pub fn restore_zone(&self, zone: Zone) -> Zone {
        let range = |image: &Polynomial| {
            image
                .as_variable()
                .map_or_else(|| Interval::evaluate(image, |k| zone.ranges[k]), |k| zone.ranges[k])
        };
        Zone {
            sides: self.spread(&zone.sides, SideSet::only),
            ranges: self.images.iter().map(range).collect_vec(),
            ..zone
        }
    }

    /// A zone that holds what this problem has of a zone of the other, unless that is plainly nothing.
    pub fn project(&self, zone: Zone) -> Option<Zone> {
        let fits = |i: usize| {
            let value = self.images[i].to_constant();
            zone.sides[i].has(self.sides[i])
                && value.is_none_or(|value| zone.ranges[i].meets(Interval::of(&value)))
        };
        let (sides, ranges) = self.kept.iter().map(|&i| (zone.sides[i], zone.ranges[i])).unzip();
        self.gone().all(fits).then(|| Zone { sides, ranges, ..zone.clone() })
    }

    /// What is said of each kept variable, with `gone` of the side of each other one.
    pub fn spread<T: Clone>(&self, entries: &[T], gone: impl Fn(Side) -> T) -> Vec<T> {
        let mut whole = self.sides.iter().copied().map(gone).collect_vec();
        self.kept.iter().zip(entries).for_each(|(&i, entry)| whole[i] = entry.clone());
        whole
    }

    /// The same piece of the other problem, with an equation for each variable that went and is inside.
    fn restore_piece(&self, piece: &Piece, point: &[Real]) -> Piece {
        let restored = |p: &Polynomial| p.renamed(|k| self.kept[k]);
        let sides = self.spread(&piece.sides, |side| side);
        let on_face = |image: &Polynomial| {
            restored(&image.specialize(|k| self.problem.bounds[k].value(piece.sides[k])))
        };
        let gone = self.gone().filter(|&i| sides[i] == Side::Inside);
        let definitions = gone
            .map(|i| (Polynomial::variable(i) - on_face(&self.images[i])).monic().primitive())
            .collect_vec();
        let mut conditions = [piece.equations(), piece.inequalities(), piece.positive()]
            .map(|list| list.iter().map(restored).collect_vec());
        let strata = piece
            .strata
            .iter()
            .map(|stratum| stratum.embedded(&self.kept, &definitions))
            .collect_vec();
        conditions[0].extend(definitions);
        let restore = |motion: &Motion| {
            Arc::new(Motion(
                self.images.iter().map(|image| motion.change(image, point)).collect_vec(),
            ))
        };
        Piece {
            strata,
            motion: piece.motion.as_deref().map(restore),
            log_faces: piece.log_faces,
            ..Piece::stated(sides, conditions, piece.dimension(), piece.is_least_norm())
        }
    }

    /// The same solution of the other problem.
    pub fn restore(&self, sample: &Sample) -> Sample {
        let image = |image: &Polynomial| match image.as_variable() {
            Some(k) => Arc::clone(&sample.embedding[k]),
            None => Arc::new(image.compose(|k| (*sample.embedding[k]).clone())),
        };
        let embedding = self.images.iter().map(image).collect();
        let face = self.spread(&sample.face, |side| side);
        let mut restored = Sample::new(sample.location.clone(), &embedding, face, sample.dimension);
        restored.piece = sample
            .piece
            .as_ref()
            .map(|piece| Arc::new(self.restore_piece(piece, &sample.coordinates)));
        restored.isolation = sample.isolation;
        restored
    }
}
