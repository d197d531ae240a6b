//! From a guess to a proved solution.

use std::cmp::Ordering;
use std::sync::Arc;

use malachite::Rational;

use super::polish::Steps;
use super::{Guess, Locator, exact};
use crate::answer::{Location, Sample};
use crate::interval::{Interval, IsolatedRoot, RegularRoot, System, certify, certify_after};
use crate::method::FaceRoots;
use crate::problem::{Face, support};
use crate::real::Point;
use crate::{Control, Result, Side};

/// A guess has its face wrong only in pairs that are nearly degenerate, and few changes mend that.
const CORRECTIONS: usize = 8;

/// On a second try, a variable this near a bound, in its unit, is put on it.
const NEAR_BOUND: f64 = 0.01;

/// A point that misses by more than this share of its terms is on a wrong face, or a singular one.
const POLISHED: f64 = 1e-10;

/// Past this size the first digits of a root take too long to go without a deadline.
const REFINED_AT_ONCE: usize = 400;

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
    Root(Arc<System>, Arc<RegularRoot>),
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
        if !is_in_box(system, &guess) {
            return Ok(None);
        }
        let Some(root) = certify(system, guess.face.clone(), &guess.point, control)? else {
            return exact::explain(system, &guess, &[], &exact::COARSENESS, control);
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
            return Located::regular(system, root, signs.vanishing, control).map(Some);
        } else {
            let found =
                exact::explain(system, &guess, &signs.doubtful, &exact::COARSENESS, control)?;
            // The point found is this root only if it lies in its region.
            let is_same = |found: &Located| {
                root.region.iter().zip(found.enclosure()).all(|(region, x)| region.contains(x))
            };
            return Ok(found.map(|found| Located { is_regular: is_same(&found), ..found }));
        }
    }
    Ok(None)
}

/// A bound beyond the doubles can leave a guess on a side that does not exist.
fn is_in_box(system: &System, guess: &Guess) -> bool {
    (0..system.size())
        .all(|i| guess.point[i].is_finite() && system.bounds[i].sides().contains(&guess.face[i]))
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
    /// The solution on the face of `guess`, if doubles show it to be stable.
    pub fn stable(system: &Arc<System>, guess: Guess, control: &Control) -> Result<Option<Self>> {
        Self::stable_after(None, system, guess, control)
    }

    /// The same, sooner if there is an `earlier` root of the same functions with other fixed values.
    pub fn stable_after(
        earlier: Option<&RegularRoot>,
        system: &Arc<System>,
        guess: Guess,
        control: &Control,
    ) -> Result<Option<Self>> {
        let is_strict = |root: &RegularRoot| {
            let mut rows = (0..system.size()).filter(|&i| !system.bounds[i].is_fixed());
            rows.all(|i| {
                system.sign_in_doubles(i, root.face(), &root.enclosure).is_some_and(Ordering::is_gt)
            })
        };
        let root = if is_in_box(system, &guess) {
            certify_after(earlier, system, guess.face, &guess.point, control)?
        } else {
            None
        };
        root.filter(is_strict)
            .map(|root| Self::regular(system, root, Vec::new(), control))
            .transpose()
    }

    fn regular(
        system: &Arc<System>,
        root: RegularRoot,
        degenerate: Vec<usize>,
        control: &Control,
    ) -> Result<Self> {
        // Refining costs more than all the rest. But here it can be stopped, and shows that it works.
        if !root.is_well_conditioned
            || system.size() > REFINED_AT_ONCE && system.elementary.is_empty()
        {
            root.enclose(f64::MANTISSA_DIGITS.into(), control)?;
        }
        let face = root.face().clone();
        Ok(Self {
            face,
            degenerate,
            is_regular: true,
            position: Position::Root(Arc::clone(system), Arc::new(root)),
        })
    }

    /// With its coordinates as fractions, if its face is linear and they are quick to find.
    pub fn with_fractions(mut self, control: &Control) -> Result<Self> {
        if let Location::Certified(point) = self.sample().location
            && let Some(fractions) = point.fractions(control)?
        {
            self.position = Position::Rational(fractions.to_vec());
        }
        Ok(self)
    }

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
