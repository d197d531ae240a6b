//! The faces of a box, and the conditions for a solution on one of them.

use malachite::Rational;

use super::{Bounds, Face, Problem, Selection, Side};
use crate::Polynomial;
use crate::collecting::Collect;
use std::borrow::Cow;

/// The solutions on one face, in the problem's variables. Those at a bound do not occur.
#[derive(Clone, Debug)]
pub(crate) struct Conditions<'a> {
    pub bounds: &'a [Bounds],
    /// How many variables come before the helpers.
    pub shown: usize,
    pub face: Face,
    pub equations: Vec<Polynomial>,
    /// Each is at least zero.
    pub inequalities: Vec<Polynomial>,
    /// Each is above zero.
    pub positive: Vec<Polynomial>,
}

impl<'a> Conditions<'a> {
    /// Complementarity with `functions` on `face`.
    pub fn new(functions: &[Polynomial], bounds: &'a [Bounds], face: Face) -> Self {
        let mut conditions = Self {
            bounds,
            shown: bounds.len(),
            face,
            equations: Vec::new(),
            inequalities: Vec::new(),
            positive: Vec::new(),
        };
        for (i, function) in functions.iter().enumerate() {
            let function = conditions.restrict(function);
            match conditions.face[i] {
                Side::Inside | Side::Within => conditions.equations.push(function),
                _ if bounds[i].is_fixed() => {}
                Side::Lower => conditions.inequalities.push(function),
                Side::Upper => conditions.inequalities.push(-function),
            }
        }
        conditions
    }

    pub fn value(&self, variable: usize) -> Option<&'a Rational> {
        self.bounds[variable].value(self.face[variable])
    }

    /// `polynomial` with the variables at a bound put in.
    pub fn restrict(&self, polynomial: &Polynomial) -> Polynomial {
        polynomial.specialize(|i| self.value(i))
    }

    /// Each variable in terms of the inside ones, numbered anew from 0.
    pub fn coordinates(&self) -> Vec<Polynomial> {
        let mut inside = (0..).map(Polynomial::variable);
        let coordinate =
            |i: usize| self.value(i).cloned().map(Into::into).or_else(|| inside.next());
        (0..self.face.len()).filter_map(coordinate).collect_vec()
    }

    /// The distances of the inside variables to their bounds, which are positive on the face.
    pub fn clearances(&self) -> Vec<Polynomial> {
        let clearances = support(&self.face).into_iter().flat_map(|i| {
            let (x, bounds) = (Polynomial::variable(i), &self.bounds[i]);
            [bounds.lower().map(|l| &x - l), bounds.upper().map(|u| u - &x)]
        });
        clearances.flatten().collect_vec()
    }
}

/// The variables that are not held at a bound.
pub(crate) fn support(face: &[Side]) -> Vec<usize> {
    (0..face.len()).filter(|&i| matches!(face[i], Side::Inside | Side::Within)).collect_vec()
}

impl Problem {
    /// An elementary helper gets no equation, so they describe the face only together with its name.
    pub fn conditions(&self, face: Face) -> Conditions<'_> {
        if let Some(game) = &self.game {
            return game.conditions(&self.bounds, face);
        }
        let mut functions = Cow::Borrowed(&self.functions[..]);
        self.elementary.keys().for_each(|&i| functions.to_mut()[i] = Polynomial::default());
        let mut conditions = Conditions::new(&functions, &self.bounds, face);
        let Selection { equations, nonnegative, positive } =
            self.selection.map(|p| conditions.restrict(p));
        conditions.equations.extend(equations);
        conditions.inequalities.extend(nonnegative);
        Conditions { positive, shown: self.shown(), ..conditions }
    }

    pub fn names_of(&self, variables: &[usize]) -> Vec<String> {
        variables.iter().map(|&i| self.names[i].clone()).collect_vec()
    }
}
