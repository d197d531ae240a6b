//! Points of problems with elementary functions. No polynomial defines them, so they are saved as
//! doubles, and certified from those when they are read.

use std::sync::Arc;

use super::{invalid, require};
use crate::answer::gate::{Claim, Judge};
use crate::collecting::Collect;
use crate::interval::{IsolatedRoot, System};
use crate::method::local::{Guess, Located, Position, settle};
use crate::problem::{Face, Problem};
use crate::real::NUMERIC_BITS;
use crate::{Control, Error, Real, Result, Solution};

pub(super) struct Settler {
    system: Arc<System>,
    judge: Judge,
    shown: usize,
}

impl Settler {
    /// `None` for an algebraic problem.
    pub fn of(problem: &Arc<Problem>) -> Option<Self> {
        let new = || Self {
            system: Arc::new(System::of(problem)),
            judge: Judge::new(Arc::clone(problem)),
            shown: problem.shown(),
        };
        (!problem.is_algebraic()).then(new)
    }

    /// Doubles that are proved to lead back to this very solution.
    pub fn doubles(&self, point: &[&Real], face: Face, control: &Control) -> Result<Vec<String>> {
        let doubles = point.iter().map(|x| format!("{:e}", x.close_double())).collect_vec();
        let located = self.located(&doubles, face, control)?;
        let is_same = match &located.position {
            Position::Root(_, root) if located.is_regular => {
                let balls = point.iter().map(|x| x.enclose(NUMERIC_BITS, control));
                root.isolates(&balls.try_collect_vec()?)
            }
            _ => {
                let again = located.sample().coordinates;
                let mut orders =
                    point.iter().zip(&again).take(self.shown).map(|(x, y)| x.compare(y, control));
                orders
                    .try_fold(true, |is_same, order| order.map(|order| is_same && order.is_eq()))?
            }
        };
        require(is_same, "a point is not found again from its doubles").map(|()| doubles)
    }

    pub fn solution(
        &self,
        doubles: &[String],
        face: Face,
        is_isolated: bool,
        control: &Control,
    ) -> Result<Solution> {
        let sample = self.located(doubles, face, control)?.sample();
        let accepted = self.judge.accept(sample, Claim::Pairs, control)?;
        Ok(accepted.ok_or_else(|| invalid("a side condition fails"))?.into_solution(is_isolated))
    }

    fn located(&self, doubles: &[String], face: Face, control: &Control) -> Result<Located> {
        Error::check_size("the length of a saved point", face.len(), doubles.len())?;
        let point = doubles.iter().map(|text| text.parse().map_err(|_| invalid("not a double")));
        let guess = Guess {
            point: point.try_collect_vec()?,
            face: face.clone(),
            unclear: Vec::new(),
            units: vec![1.0; face.len()],
        };
        let located = settle(&self.system, guess, control)?.filter(|located| located.face == face);
        located.ok_or_else(|| invalid("no solution is certified at a point's doubles"))
    }
}
