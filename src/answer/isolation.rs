//! Which points of an infinite set are isolated: those that are a limit of no stratum.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use malachite::Rational;
use malachite::base::num::basic::traits::One;

use super::Piece;
use super::location::Sample;
use crate::collecting::Collect;
use crate::groebner::Ideal;
use crate::interval::has_full_rank;
use crate::problem::{Conditions, support};
use crate::{Bounds, Control, Polynomial, Result, Side};

/// The neighbourhood that is examined has a radius of about 2^-this.
const NEIGHBOURHOOD_BITS: u32 = 12;

/// The precision at which gradients are found independent.
const RANK_BITS: u64 = 96;

/// What is known of a point, the worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Isolation {
    /// It is not isolated, or a continuum is too near to tell.
    NotEstablished,
    /// It is isolated, by modular algebra that was not confirmed.
    Probable,
    Proved,
}

/// A part of a piece that has the same positive dimension at each of its points. All but `singular`
/// is in the problem's variables.
#[derive(Debug, Default)]
pub(crate) struct Stratum {
    pub equations: Vec<Polynomial>,
    pub nonnegative: Vec<Polynomial>,
    /// The distances to the bounds are among these.
    pub positive: Vec<Polynomial>,
    /// How many independent equations define it.
    pub codimension: usize,
    /// What is left out of the roots of the equations.
    pub singular: Option<Singular>,
}

/// The zeros of a minor on a variety. Both are in variables of their own, which may be far fewer
/// than the problem has.
#[derive(Debug)]
pub(crate) struct Singular {
    generators: Vec<Polynomial>,
    minor: Polynomial,
    /// Those variables in terms of the problem's.
    variables: Vec<Polynomial>,
    /// The equations of the variety without the components inside the minor's zeros.
    closure: OnceLock<(Vec<Polynomial>, Isolation)>,
}

impl Singular {
    pub fn new(generators: Vec<Polynomial>, minor: Polynomial, variables: Vec<Polynomial>) -> Self {
        Self { generators, minor, variables, closure: OnceLock::new() }
    }

    /// Equations of the stratum's closure in the problem's variables, and what they can establish.
    fn closure(&self, control: &Control) -> Result<&(Vec<Polynomial>, Isolation)> {
        if let Some(known) = self.closure.get() {
            return Ok(known);
        }
        // Computed outside the cell: a blocked rayon thread could be handed the same question.
        let control = control.seeking_proof();
        let ideal = Ideal::derived(self.generators.clone(), self.variables.len(), &control);
        let generators = ideal.saturated(&self.minor)?.generators;
        let equations = generators.iter().map(|g| g.after(&self.variables)).collect_vec();
        let certainty = if control.wants_proof() { Isolation::Proved } else { Isolation::Probable };
        Ok(self.closure.get_or_init(|| (equations, certainty)))
    }
}

/// What is known of a point provided that each of some sets is finite. Those are the parts of the
/// strata near it that no argument at the point settles.
pub(crate) fn isolation<'a>(
    sample: &Sample,
    pieces: &[Piece],
    bounds: &'a [Bounds],
    control: &Control,
) -> Result<(Isolation, Vec<Conditions<'a>>)> {
    let (mut isolation, mut doubtful) = (Isolation::Proved, Vec::new());
    let is_on_closure = |piece: &&Piece| {
        piece.sides.iter().zip(&sample.face).all(|(own, side)| own == side || *own == Side::Inside)
    };
    for piece in pieces.iter().filter(is_on_closure) {
        let face = Conditions::new(&[], bounds, piece.sides.clone());
        let whole = piece.strata.is_empty().then(|| Arc::new(Stratum::whole(piece, &face)));
        for stratum in piece.strata.iter().chain(&whole) {
            let Some(tight) = stratum.tight_at(sample, control)? else { continue };
            if stratum.is_affine() && !piece.is_least_norm {
                return Ok((Isolation::NotEstablished, Vec::new()));
            }
            let mut equations = stratum.equations.clone();
            if let Some(singular) = &stratum.singular {
                let (closure, certainty) = singular.closure(control)?;
                isolation = isolation.min(*certainty);
                if !all_vanish(closure, sample, control)? {
                    continue;
                }
                equations.extend_from_slice(closure);
            }
            if is_regular(sample, &piece.sides, tight, &equations, stratum.codimension, control)? {
                return Ok((Isolation::NotEstablished, Vec::new()));
            }
            let (inequalities, positive) = (stratum.nonnegative.clone(), stratum.positive.clone());
            doubtful.push(Conditions { equations, inequalities, positive, ..face.clone() });
        }
    }
    for conditions in &mut doubtful {
        let ball = conditions.restrict(&neighbourhood(sample, control)?);
        conditions.positive.push(ball);
    }
    Ok((isolation, doubtful))
}

impl Stratum {
    /// The same in a larger problem, where its variables are those in `kept`, and each of
    /// `definitions` determines one more inside variable.
    pub fn embedded(&self, kept: &[usize], definitions: &[Polynomial]) -> Arc<Self> {
        let renamed =
            |list: &[Polynomial]| list.iter().map(|p| p.renamed(|k| kept[k])).collect_vec();
        let singular =
            self.singular.as_ref().map(|Singular { generators, minor, variables, .. }| {
                Singular::new(generators.clone(), minor.clone(), renamed(variables))
            });
        Arc::new(Self {
            equations: [&renamed(&self.equations), definitions].concat(),
            nonnegative: renamed(&self.nonnegative),
            positive: renamed(&self.positive),
            codimension: self.codimension + definitions.len(),
            singular,
        })
    }

    /// Stands in for the strata of a piece that was not cut into any.
    fn whole(piece: &Piece, face: &Conditions<'_>) -> Self {
        Self {
            equations: piece.equations.iter().map(Polynomial::cheaply_square_free).collect_vec(),
            nonnegative: piece.inequalities.clone(),
            positive: [piece.positive.clone(), face.clearances()].concat(),
            codimension: piece.equations.len(),
            singular: None,
        }
    }

    /// Then each point that meets its closed conditions is one of its limits.
    fn is_affine(&self) -> bool {
        let conditions = self.equations.iter().chain(&self.nonnegative).chain(&self.positive);
        conditions.map(Polynomial::degree).all(|degree| degree <= 1)
    }

    /// The inequalities that are tight at the point, if the point meets all the conditions with
    /// the strict ones made weak, as each limit of the stratum does.
    fn tight_at(&self, sample: &Sample, control: &Control) -> Result<Option<Vec<Polynomial>>> {
        if !all_vanish(&self.equations, sample, control)? {
            return Ok(None);
        }
        let mut tight = Vec::new();
        for inequality in self.nonnegative.iter().chain(&self.positive) {
            match sign(inequality, sample, control)? {
                Ordering::Less => return Ok(None),
                Ordering::Equal => tight.push(inequality.clone()),
                Ordering::Greater => {}
            }
        }
        Ok(Some(tight))
    }
}

fn sign(polynomial: &Polynomial, sample: &Sample, control: &Control) -> Result<Ordering> {
    sample.value(&Arc::new(polynomial.clone())).try_sign(control)
}

fn all_vanish(equations: &[Polynomial], sample: &Sample, control: &Control) -> Result<bool> {
    for equation in equations {
        if sign(equation, sample, control)?.is_ne() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether `codimension` of the equations have gradients that are independent, together with those
/// of the `tight` inequalities. The stratum then reaches the point.
fn is_regular(
    sample: &Sample,
    face: &[Side],
    mut tight: Vec<Polynomial>,
    equations: &[Polynomial],
    codimension: usize,
    control: &Control,
) -> Result<bool> {
    let (variables, wanted) = (support(face), tight.len() + codimension);
    let balls = sample.coordinates.iter().map(|x| x.enclose(RANK_BITS, control));
    let point = balls.try_collect_vec()?;
    let are_independent =
        |list: &[Polynomial]| has_full_rank(list, &variables, &point, RANK_BITS, control);
    for equation in equations {
        tight.push(equation.clone());
        if !are_independent(&tight)? {
            tight.pop();
        }
    }
    Ok(codimension < variables.len() && tight.len() == wanted && are_independent(&tight)?)
}

/// A polynomial that is positive exactly on a small ball around the point.
fn neighbourhood(sample: &Sample, control: &Control) -> Result<Polynomial> {
    let squared_radius =
        Rational::from(sample.coordinates.len() + 1) * (Rational::ONE >> (2 * NEIGHBOURHOOD_BITS));
    sample.coordinates.iter().enumerate().try_fold(
        squared_radius.into(),
        |ball: Polynomial, (i, x)| {
            Ok(ball - (Polynomial::variable(i) - x.floor(NEIGHBOURHOOD_BITS, control)?).pow(2))
        },
    )
}
