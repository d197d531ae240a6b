//! From a guess to a proved solution.

use std::sync::Arc;

use malachite::Rational;

use super::polish::Steps;
use super::{Guess, Locator, exact};
use crate::answer::Sample;
use crate::interval::{Certificate, Interval, IsolatedRoot, System, certify};
use crate::method::FaceRoots;
use crate::problem::{Face, support};
use crate::{Control, Result, Side};

/// A guess has its face wrong only in pairs that are nearly degenerate, and few changes mend that.
const CORRECTIONS: usize = 8;

/// On a second try, a variable this near a bound, in its unit, is put on it.
const NEAR_BOUND: f64 = 0.01;

/// A point that misses by more than this share of its terms is on a wrong face, or a singular one.
const POLISHED: f64 = 1e-10;

/// A proved solution.
pub(crate) struct Located {
    pub face: Face,
    /// The variables at a bound, and not fixed, whose function is zero. Each other one at a bound
    /// is fixed, or its function is not zero.
    pub degenerate: Vec<usize>,
    /// Whether the Jacobian of the face's equations is proved to be regular there.
    pub is_regular: bool,
    pub position: Position,
}

pub(crate) enum Position {
    Rational(Vec<Rational>),
    /// The root of a system in the same variables, in which more of them may be fixed.
    Root(Arc<System>, Arc<Certificate>),
}

impl Locator<'_> {
    /// Proves that a solution of `system`, which has a function for each helper too, is near `guess`.
    pub fn settle(
        &self,
        system: &Arc<System>,
        guess: Guess,
        control: &Control,
    ) -> Result<Option<Located>> {
        if !guess.unclear.is_empty()
            && let Some(inside) = guess.clone().readings().next()
        {
            let (polished, miss) = self.polish(inside, Steps::Newton, &[], control)?;
            if let Some(polished) = self.with_helpers(polished).filter(|_| miss < POLISHED)
                && let Some(located) = from_face(system, polished, control)?
            {
                return Ok(Some(located));
            }
        }
        settle(system, guess, control)
    }
}

/// Proves that a solution is near `guess`, if it can.
pub(crate) fn settle(
    system: &Arc<System>,
    mut guess: Guess,
    control: &Control,
) -> Result<Option<Located>> {
    if let Some(located) = from_face(system, guess.clone(), control)? {
        return Ok(Some(located));
    }
    // Where a function vanishes to a high order at a bound, smoothing stops well short of it.
    let face = guess.face.clone();
    for i in support(&face) {
        let side = other_side(system, &guess, i);
        if system.bound(i, side).is_some_and(|bound| {
            (guess.point[i] - bound.middle()).abs() < NEAR_BOUND * guess.units[i]
        }) {
            guess.face[i] = side;
        }
    }
    if guess.face == face { Ok(None) } else { from_face(system, guess, control) }
}

fn from_face(system: &Arc<System>, mut guess: Guess, control: &Control) -> Result<Option<Located>> {
    for _ in 0..CORRECTIONS {
        // A bound beyond the doubles can leave a guess on a side that does not exist.
        let is_in_box = |i: usize| {
            guess.point[i].is_finite() && system.bounds[i].sides().contains(&guess.face[i])
        };
        if !(0..system.size()).all(is_in_box) {
            return Ok(None);
        }
        let Some(root) = certify(system, guess.face.clone(), &guess.point, control)? else {
            return exact::explain(system, &guess, &[], control);
        };
        let signs = system.signs(&guess.face, &root, control)?;
        guess.point.clone_from(&root.centre);
        let on_bound = signs.doubtful.iter().copied().filter(|&i| guess.face[i] == Side::Inside);
        let wrong = if signs.violated.is_empty() { on_bound.collect() } else { signs.violated };
        if !wrong.is_empty() {
            for i in wrong {
                guess.face[i] = other_side(system, &guess, i);
            }
        } else if signs.doubtful.is_empty() {
            // Refining here, where it can be stopped, also shows that refinement works. With elementary
            // functions it costs more than all the rest, so it is done only where that is in doubt.
            if system.elementary.is_empty() || !root.enclosure.iter().all(|x| x.is_sharp()) {
                root.enclose(f64::MANTISSA_DIGITS.into(), control)?;
            }
            let fractions = exact::linear_root(system, &guess.face, control)?;
            let position = fractions.map_or_else(
                || Position::Root(Arc::clone(system), Arc::new(root)),
                Position::Rational,
            );
            return Ok(Some(Located {
                face: guess.face,
                degenerate: signs.vanishing,
                is_regular: true,
                position,
            }));
        } else {
            let found = exact::explain(system, &guess, &signs.doubtful, control)?;
            // The point found is this root only if it lies in its region.
            let is_same = |found: &Located| {
                root.region.iter().zip(found.enclosure()).all(|(region, x)| region.contains(x))
            };
            return Ok(found.map(|found| Located { is_regular: is_same(&found), ..found }));
        }
    }
    Ok(None)
}

/// Inside for a variable at a bound, and the nearer bound for one inside.
fn other_side(system: &System, guess: &Guess, i: usize) -> Side {
    let distance = |side| {
        system.bound(i, side).map_or(f64::INFINITY, |bound| (guess.point[i] - bound.middle()).abs())
    };
    match guess.face[i] {
        Side::Inside
            if distance(Side::Lower) <= distance(Side::Upper)
                && system.bounds[i].lower().is_some() =>
        {
            Side::Lower
        }
        Side::Inside => Side::Upper,
        _ => Side::Inside,
    }
}

impl Located {
    /// Whether it stays a solution, and an isolated one, when the functions change a little.
    pub fn is_stable(&self) -> bool {
        self.is_regular && self.degenerate.is_empty()
    }

    pub fn enclosure(&self) -> Vec<Interval> {
        match &self.position {
            Position::Rational(point) => point.iter().map(Interval::of).collect(),
            Position::Root(_, root) => root.enclosure.clone(),
        }
    }

    pub fn sample(&self) -> Sample {
        match &self.position {
            Position::Rational(point) => Sample::rational(point, self.face.clone()),
            Position::Root(system, root) => {
                let roots = FaceRoots::new(system, root.face());
                let mut sample = roots.sample(Arc::clone(root) as _);
                sample.face.clone_from(&self.face);
                sample
            }
        }
    }
}
