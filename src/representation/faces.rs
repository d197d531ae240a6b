//! The paper's representation without its ideal in 3n variables.
//!
//! V(I\[f\]) is the disjoint union of its points on each face. Above a point, each slack is a square
//! root of a known function, so a face's factor of w comes from its own parametrisation with those
//! square roots adjoined, which is a [`Cover`].

use malachite::Rational;
use malachite::integer_polynomial::IntegerPolynomial;

use super::d0::{FACES_PER_BATCH, check_reach, naming_face, system};
use super::{Representation, slack};
use crate::collecting::Collect;
use crate::groebner::Ideal;
use crate::limits::Limit;
use crate::parallel;
use crate::poly::integer;
use crate::problem::{Face, Problem, faces, support};
use crate::shape::{Cover, Form, Locus, Parametrization, all_roots};
use crate::{Bounds, Control, Error, Polynomial, Result, Stage};

/// The complex points of V(I\[f\]) on one face.
struct FacePoints {
    points: Parametrization,
    /// The problem's variables as functions of the points.
    coordinates: Vec<Polynomial>,
    squares: Vec<Polynomial>,
    /// Factors of w, each with the slacks that vanish nowhere on it. The others vanish throughout.
    parts: Vec<(IntegerPolynomial, Vec<usize>)>,
}

impl Representation {
    pub(crate) fn by_faces(
        problem: &Problem,
        form: &Form,
        limit: Limit,
        control: &Control,
    ) -> Result<Self> {
        check_reach(problem)?;
        let size = problem.size();
        let forms = form.candidates(3 * size, size, control)?;
        if problem.bounds.iter().all(|bounds| *bounds == Bounds::free()) {
            return Self::of_system(problem, form, limit, control);
        }
        let by_face = points_by_face(problem, limit, control)?;
        for form in forms {
            let Some(covers) = covers(&by_face, &form) else { continue };
            if Cover::separate(&covers, control)? {
                let coordinates =
                    by_face.iter().flat_map(|s| s.parts.iter().map(|_| &s.coordinates));
                let tasks = covers.iter().zip(coordinates).collect_vec();
                let factors = parallel::try_map(&tasks, |(cover, x)| cover.parametrize(x, control));
                return Self::new(factors?, size, Some(form), control);
            }
        }
        Err(Error::FormDoesNotSeparate)
    }

    /// With every variable free there is one face and no slack.
    fn of_system(problem: &Problem, form: &Form, limit: Limit, control: &Control) -> Result<Self> {
        let size = problem.size();
        let on_x = match form {
            Form::Given(coefficients) => Form::Given(coefficients[..size].to_vec()),
            _ => form.clone(),
        };
        let mut ideal = Ideal::derived(problem.functions.clone(), size, control);
        ideal.max_roots = limit;
        let found = all_roots(&ideal, 0, &on_x);
        let found = found.map_err(|error| naming_face(error, problem, (0..size).collect_vec()))?;
        let form =
            form.candidates(3 * size, size, control)?.find(|full| full[..size] == found.form);
        Self::new(vec![found.points], size, form, control)
    }
}

fn points_by_face(problem: &Problem, limit: Limit, control: &Control) -> Result<Vec<FacePoints>> {
    let squares = slack::squares(problem);
    let (mut by_face, mut degree) = (Vec::new(), 0usize);
    let mut remaining = faces(&problem.bounds).peekable();
    while remaining.peek().is_some() {
        let batch = remaining.by_ref().take(FACES_PER_BATCH).collect_vec();
        let found: Vec<_> = parallel::map(&batch, |face| {
            FacePoints::new(problem, face.clone(), &squares, limit, control)
        });
        for on_face in found {
            let on_face = on_face?;
            for (factor, slacks) in &on_face.parts {
                // Each slack that is not zero has two signs.
                let sheets = 2usize.saturating_pow(slacks.len() as u32);
                degree = degree.saturating_add(integer::degree(factor).saturating_mul(sheets));
            }
            limit.check(degree)?;
            by_face.push(on_face);
        }
        control.report(Stage::Faces, by_face.len() as u64, None);
    }
    Ok(by_face)
}

impl FacePoints {
    fn new(
        problem: &Problem,
        face: Face,
        squares: &[Polynomial],
        limit: Limit,
        control: &Control,
    ) -> Result<Self> {
        let conditions = problem.conditions(face);
        let (mut ideal, clearances) = system(&conditions, control);
        ideal.max_roots = limit;
        let found = match all_roots(&ideal, 0, &Form::Random) {
            Err(Error::NotZeroDimensional) => {
                all_roots(&ideal.localized(&clearances), clearances.len(), &Form::Random)
            }
            found => found,
        };
        let points =
            found.map_err(|error| naming_face(error, problem, support(&conditions.face)))?.points;
        let coordinates = conditions.coordinates();
        let squares = squares.iter().map(|square| square.after(&coordinates)).collect_vec();

        // A root on a bound belongs to a smaller face.
        let mut parts = vec![(points.locus().without_zeros_of(&clearances, control)?, Vec::new())];
        let vanishes_throughout = |k: usize| {
            let is_inside = conditions.value(k % problem.size()).is_none();
            squares[k].is_zero() || (is_inside && k >= problem.size())
        };
        for k in (0..squares.len()).filter(|&k| !vanishes_throughout(k)) {
            let mut finer = Vec::new();
            for (factor, slacks) in parts.into_iter().filter(|part| integer::degree(&part.0) > 0) {
                let [zero, nonzero] =
                    Locus { points: &points, factor: &factor }.split(&squares[k], control)?;
                finer.extend([(zero, slacks.clone()), (nonzero, [slacks, vec![k]].concat())]);
            }
            parts = finer;
        }
        parts.retain(|part| integer::degree(&part.0) > 0);
        Ok(Self { points, coordinates, squares, parts })
    }
}

/// The covers whose values are those of `form`, unless it ignores a slack that takes two values.
fn covers<'a>(by_face: &'a [FacePoints], form: &[Rational]) -> Option<Vec<Cover<'a>>> {
    let (on_x, on_z) = form.split_at(form.len() / 3);
    let parts =
        by_face.iter().flat_map(|on_face| on_face.parts.iter().map(move |part| (on_face, part)));
    let covers = parts.map(|(on_face, (factor, slacks))| {
        let radicands = slacks
            .iter()
            .map(|&k| (on_z[k] != 0).then(|| &on_face.squares[k] * &on_z[k] * &on_z[k]));
        Some(Cover {
            locus: Locus { points: &on_face.points, factor },
            shift: Form::polynomial(on_x).after(&on_face.coordinates),
            radicands: radicands.collect::<Option<_>>()?,
        })
    });
    covers.collect()
}
