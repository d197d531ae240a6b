//! The test of one point against a problem.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use crate::answer::{Sample, Solution};
use crate::interval::{Interval, System};
use crate::problem::{Demand, Face, Problem, Selection};
use crate::real::Effort;
use crate::{Bounds, Control, Error, Polynomial, Rational, Real, Result, Side};

/// What the finder of a point has proved of it. A tie that the finder has decided is not decided
/// again, but enclosures have to agree. Bounds and strict conditions are never taken on trust.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Claim {
    #[cfg(feature = "serde")]
    Nothing,
    /// The functions of the variables that it calls inside are zero.
    Root,
    /// Each pair is complementary.
    Pairs,
    /// The side conditions hold too.
    Solution,
}

/// A point that has passed.
#[derive(Clone)]
pub(crate) struct Accepted {
    sample: Sample,
    values: Vec<Real>,
}

pub(crate) struct Judge {
    problem: Arc<Problem>,
    /// Made for the first point, or the first method that asks.
    compiled: OnceLock<Compiled>,
}

struct Compiled {
    /// Each is copied when a value first needs it, and shared by the later ones.
    functions: Vec<OnceLock<Arc<Polynomial>>>,
    system: Arc<System>,
}

/// The values of the functions at a solution, or the condition that a point fails.
type Verdict = Result<Vec<Real>, &'static str>;

/// The value of a function at the point that is being judged.
type Values<'a> = &'a dyn Fn(&Arc<Polynomial>) -> Real;

impl Accepted {
    pub fn sample(&self) -> &Sample {
        &self.sample
    }

    pub fn into_solution(self, is_isolated: bool) -> Solution {
        let Self { sample: Sample { coordinates, face, .. }, values } = self;
        Solution::new(coordinates, values, face, is_isolated)
    }
}

impl Judge {
    pub fn new(problem: Arc<Problem>) -> Self {
        Self { problem, compiled: OnceLock::new() }
    }

    /// `system` is that of `problem`.
    pub fn with_system(problem: Arc<Problem>, system: System) -> Self {
        Self { problem, compiled: Compiled::new(system).into() }
    }

    /// The problem's functions, laid out for doubles.
    pub fn system(&self) -> &Arc<System> {
        &self.compiled().system
    }

    fn compiled(&self) -> &Compiled {
        self.compiled.get_or_init(|| Compiled::new(System::sharing(&self.problem)))
    }

    /// The point, if it is a solution on the face that it names. A root that has slipped onto another
    /// face is refused, since it is found there too.
    pub fn accept(
        &self,
        sample: Sample,
        claim: Claim,
        control: &Control,
    ) -> Result<Option<Accepted>> {
        match self.verdict(
            (&sample.coordinates, &sample.known_ranges(control)?),
            &sample.face,
            &|f| sample.value(f),
            claim,
            control,
        )? {
            Ok(values) => Ok(Some(Accepted { sample, values })),
            Err(flaw) if claim == Claim::Solution => Err(contradiction(flaw)),
            Err(_) => Ok(None),
        }
    }

    /// A point of a file, or the condition that it fails.
    #[cfg(feature = "serde")]
    pub fn accept_recorded(
        &self,
        coordinates: Vec<Real>,
        sides: Face,
        is_isolated: bool,
        control: &Control,
    ) -> Result<Result<Solution, &'static str>> {
        let value = |f: &Arc<Polynomial>| Real::evaluate(f, &coordinates);
        let ranges = crate::answer::location::enclosure(&coordinates, control)?;
        let verdict =
            self.verdict((&coordinates, &ranges), &sides, &value, Claim::Nothing, control)?;
        Ok(verdict.map(|values| Solution::new(coordinates, values, sides, is_isolated)))
    }

    fn verdict(
        &self,
        (point, ranges): (&[Real], &[Interval]),
        face: &Face,
        value: Values<'_>,
        claim: Claim,
        control: &Control,
    ) -> Result<Verdict> {
        let Problem { bounds, selection, game, .. } = &*self.problem;
        let of_game = game.as_ref().map(|game| {
            Compiled::new(System::new(game.shortfalls(face).into(), bounds[..].into()))
        });
        let (compiled, mut values) =
            (of_game.as_ref().unwrap_or_else(|| self.compiled()), Vec::with_capacity(point.len()));
        let refuse = |flaw, proved: Claim| {
            if claim >= proved { Err(contradiction(flaw)) } else { Ok(Err(flaw)) }
        };
        for (i, &side) in face.iter().enumerate() {
            let is_plainly_inside = side == Side::Inside
                && compiled
                    .system
                    .sign_in_doubles(i, face, ranges)
                    .is_some_and(|sign| sign.is_gt());
            if !is_plainly_inside && side_of(&point[i], &bounds[i], control)? != Some(side) {
                let flaw = match side {
                    _ if !bounds[i].sides().contains(&side) => "a variable has no such side",
                    Side::Inside => "a variable is not inside its bounds",
                    _ => "a variable is not at its bound",
                };
                return refuse(flaw, Claim::Pairs);
            }
        }
        for (i, &side) in face.iter().enumerate() {
            let (range, own_value) =
                (compiled.system.enclose(i, ranges), || value(compiled.function(i)));
            if side == Side::Inside {
                if claim < Claim::Root && compiled.system.elementary.contains_key(&i) {
                    return Ok(Err("only a certificate shows an elementary equation"));
                }
                // A tie is expected, so no enclosure is refined before its exact reason is looked for.
                if !range.holds(0.0)
                    || claim < Claim::Root
                        && !own_value().is(&Rational::default(), Effort::Full, control)?
                {
                    return refuse(
                        "a function is not zero where its variable is inside",
                        Claim::Root,
                    );
                }
                values.push(Real::default());
                continue;
            }
            values.push(own_value());
            let outward = |x: Interval| if side == Side::Upper { -x } else { x };
            let wrong = if side == Side::Upper { Ordering::Greater } else { Ordering::Less };
            let is_open = outward(range).low < 0.0 && claim < Claim::Pairs;
            if !bounds[i].is_fixed()
                && (outward(range).high < 0.0 || is_open && values[i].try_sign(control)? == wrong)
            {
                return refuse("a function has the wrong sign", Claim::Pairs);
            }
        }
        for (condition, demand) in selection.demands() {
            let range = Interval::evaluate(condition, |i| ranges[i]);
            let is_met = match range.holds(0.0) {
                false => demand.is_met_by(range.low.total_cmp(&0.0)),
                true if claim == Claim::Solution && demand != Demand::Strict => true,
                true => holds(condition, demand, value, control)?,
            };
            if !is_met {
                return Ok(Err("a side condition fails"));
            }
        }
        Ok(Ok(values))
    }
}

impl Compiled {
    fn new(system: System) -> Self {
        Self { functions: vec![OnceLock::new(); system.functions.len()], system: Arc::new(system) }
    }

    fn function(&self, row: usize) -> &Arc<Polynomial> {
        self.functions[row].get_or_init(|| Arc::new(self.system.functions[row].clone()))
    }
}

/// Whether each condition holds, by exact signs, at the point where functions have these values.
pub(crate) fn meets(selection: &Selection, value: Values<'_>, control: &Control) -> Result<bool> {
    for (condition, demand) in selection.demands() {
        if !holds(condition, demand, value, control)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn holds(
    condition: &Polynomial,
    demand: Demand,
    value: Values<'_>,
    control: &Control,
) -> Result<bool> {
    Ok(demand.is_met_by(value(&Arc::new(condition.clone())).try_sign(control)?))
}

/// Where a number is within a range, unless it is outside.
fn side_of(x: &Real, range: &Bounds, control: &Control) -> Result<Option<Side>> {
    for (side, beyond) in [(Side::Lower, Ordering::Less), (Side::Upper, Ordering::Greater)] {
        match range
            .value(side)
            .map(|bound| x.compare(&bound.clone().into(), control))
            .transpose()?
        {
            Some(Ordering::Equal) => return Ok(Some(side)),
            Some(order) if order == beyond => return Ok(None),
            _ => {}
        }
    }
    Ok(Some(Side::Inside))
}

fn contradiction(flaw: &str) -> Error {
    Error::Contradiction(format!("{flaw} at a point that a method vouched for"))
}
