//! A complementarity problem as plain data, and the faces of its box.

mod blocks;
mod bounds;
mod doubles;
mod faces;
mod functions;
mod game;
mod lifting;
mod objective;
mod pairing;
mod parameters;
mod selection;
mod signs;
mod statement;
mod walk;

pub(crate) use blocks::Block;
pub(crate) use bounds::SideSet;
pub use bounds::{Bounds, Side};
pub(crate) use doubles::AffineDoubles;
pub(crate) use faces::{Conditions, support};
pub(crate) use functions::Functions;
pub(crate) use game::Payoffs;
pub(crate) use objective::{Gap, Objective, Sense};
pub(crate) use pairing::{Entry, Matching};
pub(crate) use parameters::Parameters;
pub(crate) use selection::{Demand, Relation, Selection};
pub(crate) use signs::{Definite, is_plainly_nonnegative, monomial_range, termwise};
pub(crate) use statement::{Origin, Statement};
pub(crate) use walk::{FaceWalk, faces};

use std::sync::Arc;

use crate::collecting::Collect;
use crate::control::{Digest, Fingerprint};
use crate::expr::{Elementary, Helper};
use crate::{Error, Polynomial, Result, limits};
use std::collections::BTreeMap;

/// Variable `i` lies within `bounds[i]` and is paired with `functions[i]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Problem {
    pub names: Vec<String>,
    pub functions: Vec<Polynomial>,
    pub bounds: Vec<Bounds>,
    pub selection: Selection,
    /// How many of the last variables are helpers: the others determine them, and no user sees them.
    pub helpers: usize,
    /// What each helper stands for. It is empty in a derived problem that could not [`adopt`](Self::adopt) them.
    pub definitions: Vec<Helper>,
    /// For each of these variables y, the function is not the y − b in `functions`, but y − φ(b). So
    /// no method for polynomials may take a problem that has any.
    pub elementary: BTreeMap<usize, Elementary>,
    /// Where the local solver starts.
    pub start: Option<Vec<f64>>,
    /// For a game, what stands in place of `functions`, which are then left zero.
    pub game: Option<Arc<Payoffs>>,
    /// With one, the last variable is a helper that is to be least: the objective, or its negative.
    pub sense: Option<Sense>,
}

/// A relatively open face of the box: where each variable is. The faces partition the box.
pub(crate) type Face = Vec<Side>;

/// Which solutions are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    All,
    /// One, whichever is found first in a fixed order.
    Any,
    /// Those of least Euclidean norm.
    LeastNorm,
    /// Those with the fewest non-zero coordinates.
    Sparsest,
    /// Those at which the last variable is least.
    Least,
}

impl Problem {
    /// The problem on the orthant, in x1, x2, …
    pub fn new(functions: Vec<Polynomial>) -> Self {
        let names = (1..=functions.len()).map(numbered).collect_vec();
        Self {
            names,
            bounds: vec![Bounds::default(); functions.len()],
            functions,
            ..Self::default()
        }
    }

    pub fn size(&self) -> usize {
        self.functions.len()
    }

    /// The variables that are not helpers. Norms and counts of non-zeros are taken over these.
    pub fn shown(&self) -> usize {
        self.size() - self.helpers
    }

    /// Whether it has polynomials alone and no side condition, as the paper's problems do.
    pub fn is_plain(&self) -> bool {
        self.helpers == 0 && self.selection == Selection::default()
    }

    /// Whether polynomials state all of it.
    pub fn is_algebraic(&self) -> bool {
        self.elementary.is_empty()
    }

    /// The [`elementary`](Self::elementary) functions of some `variables`, by their places among those.
    pub fn elementary_of(&self, variables: &[usize]) -> BTreeMap<usize, Elementary> {
        variables
            .iter()
            .enumerate()
            .filter_map(|(k, i)| Some((k, self.elementary.get(i)?.clone())))
            .collect_ordered()
    }

    /// The variable that is to be least, if there is a [`sense`](Self::sense).
    pub fn cost(&self) -> usize {
        self.size() - 1
    }

    /// What the [`cost`](Self::cost) stands for, in the variables before it.
    pub fn objective(&self) -> Polynomial {
        Polynomial::variable(self.cost()) - &self.functions[self.cost()]
    }

    /// Whether the solution set is sure to be closed.
    pub fn is_closed(&self) -> bool {
        self.helpers == 0 && self.selection.positive.is_empty()
    }

    /// What every algorithm below the public entry points takes for granted.
    pub fn validate(&self) -> Result<()> {
        limits::VARIABLES.check(self.size())?;
        Error::check_size("the number of names", self.size(), self.names.len())?;
        Error::check_size("the number of bounds", self.size(), self.bounds.len())?;
        if let Some(i) = self.bounds.iter().position(Bounds::is_empty) {
            return Err(Error::EmptyBounds { variable: self.names[i].clone() });
        }
        let conditions = self.selection.lists().into_iter().flatten();
        self.functions.iter().chain(conditions).try_for_each(|f| f.validate(self.size()))
    }
}

/// Of what decides its solutions.
impl Fingerprint for Problem {
    fn feed(&self, digest: &mut Digest) {
        let ends = self
            .bounds
            .iter()
            .map(|range| (Vec::from_iter(range.lower()), Vec::from_iter(range.upper())));
        ((&self.functions, ends.collect_vec()), (self.selection.lists().to_vec(), &self.helpers))
            .feed(digest);
        self.elementary.keys().for_each(|&i| self.names[i].feed(digest));
    }
}

/// The name x1, x2, … It takes a fraction of the time of `format!`, which shows in a small linear problem.
fn numbered(number: usize) -> String {
    let digits = (0..=number.ilog10())
        .rev()
        .map(|place| char::from(b'0' + (number / 10usize.pow(place) % 10) as u8));
    std::iter::once('x').chain(digits).collect()
}
