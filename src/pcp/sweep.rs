//! How the solutions change as one parameter runs through a range.

use std::time::Duration;

use malachite::Rational;
use malachite::rational::rational::arithmetic::traits::SimplestRationalInInterval;

use super::Pcp;
use super::follower::{Change, Follower, distance};
use crate::collecting::Collect;
use crate::control::Settings;
use crate::error::unless_too_hard;
use crate::poly::Arithmetic;
use crate::problem::Parameters;
use crate::solve::events::{Changes, changes};
use crate::{Bounds, Completeness, Control, Error, Real, Result};

/// With no deadline and no demand for a proof, the whole picture gets this long.
const PATIENCE: Duration = Duration::from_secs(10);

/// The steps across the range, for drawing and along one branch.
const STEPS: u32 = 128;

/// The events in a range of one parameter, and the number of solutions between them. Where that is out of reach, it has one
/// branch of solutions, and there may be others.
///
/// ```
/// let pcp: polycp::Pcp = "param t = 0; x: x^2 - 3*x + t".parse()?;
/// let sweep = pcp.sweep("t", -1, 3)?;
/// assert_eq!(sweep.completeness(), polycp::Completeness::Proved);
/// let values: Vec<_> = sweep.events().iter().map(|event| event.value().to_string()).collect();
/// assert_eq!(values, ["0", "9/4"]);
/// assert!(sweep.events()[0].is_exact() && !sweep.events()[0].breaks_branch());
/// assert_eq!(sweep.counts(), [Some(1), Some(3), Some(1)]);
/// assert_eq!(sweep.branches()?.len(), 1 + 3 + 1);
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sweep {
    pcp: Pcp,
    name: String,
    ends: [Rational; 2],
    events: Vec<Event>,
    counts: Vec<Option<usize>>,
    completeness: Completeness,
    /// If one branch was followed: its stretches.
    followed: Option<Vec<Branch>>,
}

/// A value of the parameter at which solutions meet, leave or change their face. [`Sweep`] has an example.
#[derive(Clone, Debug)]
pub struct Event {
    value: Real,
    is_exact: bool,
    breaks_branch: bool,
}

/// Values of the parameter, each with a solution there, in doubles. [`Sweep`] has an example.
pub type Branch = Vec<(f64, Vec<f64>)>;

impl Pcp {
    /// What happens to the solutions as a parameter runs from `low` to `high`. [`Sweep`] has an example.
    ///
    /// The whole picture needs algebra on every face. It gets most of the time before a deadline, or ten seconds, or
    /// with [`prove`](Self::prove) as long as it takes. After that, one branch is followed.
    ///
    /// # Errors
    /// If there is no such parameter, if `low` is not below `high`, or if it is interrupted.
    pub fn sweep(
        &self,
        name: &str,
        low: impl Into<Rational>,
        high: impl Into<Rational>,
    ) -> Result<Sweep> {
        let (control, ends) = (self.start()?, [low.into(), high.into()]);
        let place = Parameters::place(self.statement.parameters.as_deref(), name)?;
        if ends[0] >= ends[1] {
            return Err(Error::Invalid(format!(
                "the range from {} to {} is empty",
                ends[0], ends[1]
            )));
        }
        let pcp = self.clone().with_settings(&Settings { control: control.clone(), timeout: None });
        let mut sweep = Sweep {
            pcp,
            name: name.into(),
            ends,
            events: Vec::new(),
            counts: Vec::new(),
            completeness: Completeness::Partial,
            followed: None,
        };
        let is_bounded = control.insists_on_proof || control.has_deadline();
        match sweep
            .survey(place, &control.share_of_time(0.6).within((!is_bounded).then_some(PATIENCE)))
        {
            Err(reason @ Error::Contradiction(_)) => return Err(reason),
            Err(_) => sweep.follow()?,
            Ok(()) => {}
        }
        Ok(sweep)
    }
}

/// The [example above](Sweep) shows each method.
impl Sweep {
    /// In order, and strictly inside the range.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// The number of solutions before, between and after the events; `None` for infinitely many. It is empty if only one
    /// branch was followed. Where the events are [partial](Self::completeness), each holds at one value of its stretch.
    pub fn counts(&self) -> &[Option<usize>] {
        &self.counts
    }

    /// What "there is no other event" rests on.
    pub fn completeness(&self) -> Completeness {
        self.completeness
    }

    /// Lists of values of the parameter, each with a proved solution there in doubles, for drawing. Neighbours are joined by
    /// their nearness, which proves nothing. It solves the problem over a hundred times.
    ///
    /// # Errors
    /// If it is interrupted.
    pub fn branches(&self) -> Result<Vec<Branch>> {
        if let Some(followed) = &self.followed {
            return Ok(followed.clone());
        }
        let [low, high] = self.ends.each_ref().map(|end| f64::rounded(end, 0));
        let cuts = [low]
            .into_iter()
            .chain(self.events.iter().map(|event| event.value.to_f64()))
            .chain([high])
            .collect_vec();
        let mut branches = Vec::new();
        for stretch in cuts.windows(2) {
            let (count, mut open) = (
                16 + (f64::from(STEPS) * (stretch[1] - stretch[0]) / (high - low)) as u32,
                Vec::<Branch>::new(),
            );
            // The steps are shorter near the ends, where branches turn.
            for share in (0..count).map(|k| {
                0.5 - 0.5
                    * (std::f64::consts::PI * (f64::from(k) + 0.05) / (f64::from(count) - 0.9))
                        .cos()
            }) {
                let value = stretch[0] + share * (stretch[1] - stretch[0]);
                let near = [-1e-6, 1e-6].map(|shift| {
                    Rational::try_from(value + shift * (stretch[1] - stretch[0]))
                        .unwrap_or_default()
                });
                let simple = Rational::simplest_rational_in_closed_interval(&near[0], &near[1]);
                branches.extend(joined(&mut open, value, self.points_at(simple)?));
            }
            branches.append(&mut open);
        }
        Ok(branches)
    }

    /// The solutions at one value, or none if they are out of reach.
    fn points_at(&self, value: Rational) -> Result<Vec<Vec<f64>>> {
        let whole = self.pcp.set(&self.name, value).and_then(|pcp| {
            let found = pcp.solutions()?;
            found.stopped_by().cloned().map_or(Ok(Some(found)), Err)
        });
        Ok(unless_too_hard(whole)?.into_iter().flatten().map(|point| point.to_f64()).collect_vec())
    }

    /// The whole picture.
    fn survey(&mut self, place: usize, control: &Control) -> Result<()> {
        let mut lifted = self.pcp.statement.reread(&self.pcp.values(), &[place])?;
        let parameter = self.pcp.variables().len();
        lifted.change(|problem| {
            problem.bounds[parameter] = Bounds::between(self.ends[0].clone(), self.ends[1].clone())
        });
        let Changes { events, counts, completeness } =
            changes(lifted.visible(), &self.ends, control)?;
        self.events = events
            .into_iter()
            .map(|value| Event { value, is_exact: true, breaks_branch: false })
            .collect_vec();
        (self.counts, self.completeness) = (counts, completeness);
        Ok(())
    }

    fn follow(&mut self) -> Result<()> {
        let [low, high] = &self.ends;
        let values = (0..=STEPS).map(|k| low + (high - low) * Rational::from_unsigneds(k, STEPS));
        let follower = Follower { prepared: self.pcp.prepare()?, name: &self.name };
        let (stretches, changes) = follower.follow(&values.collect_vec())?;
        let inside = changes.into_iter().filter(|change| !self.ends.contains(&change.near));
        let event = |Change { near, breaks_branch }| Event {
            value: near.into(),
            is_exact: false,
            breaks_branch,
        };
        self.events = inside.map(event).collect_vec();
        self.followed = Some(stretches);
        Ok(())
    }
}

impl Event {
    /// Where it is. Unless it [is exact](Self::is_exact), that is only near.
    pub fn value(&self) -> &Real {
        &self.value
    }

    /// False for what was seen while one branch was followed: a change of face, a jump, or the end of what could be found.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// Whether the one branch that was followed jumps, begins or ends here, as it does at a fold. False for an exact event.
    pub fn breaks_branch(&self) -> bool {
        self.breaks_branch
    }
}

/// Continues the `open` branches by the nearest of `points`, the nearest pair first. Gives those that end.
fn joined(open: &mut Vec<Branch>, value: f64, points: Vec<Vec<f64>>) -> Vec<Branch> {
    let distance =
        |branch: &Branch, point: &[f64]| branch.last().map_or(0.0, |last| distance(&last.1, point));
    let (mut ended, mut points) = (std::mem::take(open), points);
    while let Some((_, b, p)) = (0..ended.len())
        .flat_map(|b| (0..points.len()).map(move |p| (b, p)))
        .map(|(b, p)| (distance(&ended[b], &points[p]), b, p))
        .min_by(|x, y| x.0.total_cmp(&y.0))
    {
        let mut branch = ended.swap_remove(b);
        branch.push((value, points.swap_remove(p)));
        open.push(branch);
    }
    open.extend(points.into_iter().map(|point| vec![(value, point)]));
    ended
}
