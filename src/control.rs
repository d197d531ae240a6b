//! Seeds, deadlines, cancellation and progress: what every long computation is handed.

mod proof;
mod random;
mod settings;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub(crate) use proof::PROOF_STEPS;
pub(crate) use random::{Digest, Fingerprint, Random};
pub(crate) use settings::{Settings, settings_methods};

use crate::limits::{self, Limit};
use crate::vector::Isa;
use crate::{Interruption, Result};

/// How a computation is seeded, stopped and watched. The default never stops it.
///
/// A problem takes these settings directly, as in [`Pcp::timeout`](crate::Pcp::timeout). A control is for the
/// `_with` methods of numbers and answers, for [jobs](crate::job), and for giving several problems the same
/// settings by [`and_control`](crate::Pcp::and_control).
///
/// ```
/// use std::time::Duration;
/// use polycp::{Cancellation, Control, Interruption};
///
/// let handle = Cancellation::new();
/// let control = Control::new().deadline_in(Duration::from_secs(3600)).cancellation(&handle);
/// assert_eq!(control.interruption(), None);
/// handle.cancel();
/// assert_eq!(control.interruption(), Some(Interruption::Cancelled));
/// assert!(handle.is_cancelled());
///
/// let late = Control::new().seed(7).prove().deadline(std::time::Instant::now());
/// assert_eq!(late.interruption(), Some(Interruption::Deadline));
/// ```
#[derive(Clone, Default)]
pub struct Control {
    seed: u64,
    deadline: Option<Instant>,
    /// Any of them stops the work.
    cancellations: Vec<Cancellation>,
    progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    pub(crate) insists_on_proof: bool,
    /// For a question about a number that has no way to be refused, however long it takes.
    pub(crate) lifts_limits: bool,
    budget: Option<Arc<proof::ProofBudget>>,
    earns_nothing: bool,
    pub(crate) isa: Isa,
    /// Lets tests put unlucky primes at the head of every stream.
    #[cfg(test)]
    pub(crate) first_primes: Vec<u32>,
}

/// The examples of [`Control`] and [`Progress`] show each method.
impl Control {
    /// Seed 0, no deadline, no cancellation and no reports.
    pub fn new() -> Self {
        Self::default()
    }

    /// Seeds the choice of primes, separating forms and perturbations.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Stops work at `deadline`.
    #[must_use]
    pub fn deadline(mut self, deadline: Instant) -> Self {
        self.deadline = Some(deadline);
        self
    }

    /// Stops work once `timeout` has passed, counted from now.
    #[must_use]
    pub fn deadline_in(mut self, timeout: Duration) -> Self {
        self.deadline = Instant::now().checked_add(timeout);
        self
    }

    /// Stops work when `handle` is cancelled.
    #[must_use]
    pub fn cancellation(mut self, handle: &Cancellation) -> Self {
        self.cancellations = vec![handle.clone()];
        self
    }

    /// Calls `report` as work advances, from any thread of the pool. [`Progress`] has an example.
    #[must_use]
    pub fn progress(mut self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.progress = Some(Arc::new(report));
        self
    }

    /// Works on until each answer is proved, or time runs out.
    #[must_use]
    pub fn prove(mut self) -> Self {
        self.insists_on_proof = true;
        self
    }

    /// Why work has to stop now, if it has to.
    pub fn interruption(&self) -> Option<Interruption> {
        if self.cancellations.iter().any(Cancellation::is_cancelled) {
            return Some(Interruption::Cancelled);
        }
        let late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        late.then_some(Interruption::Deadline)
    }

    /// This control, or if it has stopped, a new one that runs for `grace` from now. It is for putting together
    /// what a stopped run has found.
    ///
    /// ```
    /// use std::time::{Duration, Instant};
    ///
    /// let late = polycp::Control::new().deadline(Instant::now());
    /// let root = polycp::Real::from(2).sqrt()?;
    /// assert_eq!(root.to_decimal_with(4, &late.or_grace(Duration::from_secs(60)))?, "1.414");
    /// assert!(late.or_grace(Duration::ZERO).interruption().is_some());
    /// # Ok::<(), polycp::Error>(())
    /// ```
    #[must_use]
    pub fn or_grace(&self, grace: Duration) -> Self {
        self.interruption().map_or_else(|| self.clone(), |_| Self::new().deadline_in(grace))
    }

    /// What both ask for. The seed is that of `other`, unless that is the default.
    pub(crate) fn and(self, mut other: Self) -> Self {
        other.seed = if other.seed == 0 { self.seed } else { other.seed };
        other.deadline = self.deadline.into_iter().chain(other.deadline).min();
        other.cancellations.extend(self.cancellations);
        other.insists_on_proof |= self.insists_on_proof;
        match (self.progress, other.progress.take()) {
            (Some(first), Some(second)) => other.progress(move |progress| {
                first(progress);
                second(progress);
            }),
            (first, second) => Self { progress: first.or(second), ..other },
        }
    }

    /// With the earlier of its deadline and `timeout` from now.
    pub(crate) fn within(mut self, timeout: Option<Duration>) -> Self {
        let end = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        self.deadline = self.deadline.into_iter().chain(end).min();
        self
    }

    pub(crate) fn has_deadline(&self) -> bool {
        self.deadline.is_some()
    }

    /// With a deadline after this share of the time that is left.
    pub(crate) fn share_of_time(&self, share: f64) -> Self {
        self.clone().within(
            self.deadline
                .map(|deadline| deadline.saturating_duration_since(Instant::now()).mul_f64(share)),
        )
    }

    /// The limit on the roots of a system that a question about a number meets.
    pub(crate) fn max_roots(&self) -> Limit {
        if self.lifts_limits { Limit::NONE } else { limits::ROOTS }
    }

    /// The next seed, for a computation that was unlucky.
    pub(crate) fn reseeded(mut self) -> Self {
        self.seed = self.seed.wrapping_add(1);
        #[cfg(test)]
        self.first_primes.clear();
        self
    }

    /// The check that long loops make every few milliseconds at most.
    pub(crate) fn check(&self) -> Result<()> {
        self.interruption().map_or(Ok(()), |why| Err(why.into()))
    }

    /// [`check`](Self::check) for loops whose steps are too short to read the clock each time.
    pub(crate) fn check_every(&self, step: usize) -> Result<()> {
        if step % 64 == 63 { self.check() } else { Ok(()) }
    }

    pub(crate) fn report(&self, stage: Stage, done: u64, total: Option<u64>) {
        self.report_with(stage, done, total, None);
    }

    /// With the bounds on an optimum.
    pub(crate) fn report_with(
        &self,
        stage: Stage,
        done: u64,
        total: Option<u64>,
        bounds: Option<(f64, f64)>,
    ) {
        if let Some(report) = &self.progress {
            report(Progress {
                stage,
                done,
                total,
                bounds: bounds.map(|(lower, upper)| [lower, upper].map(f64::to_bits)),
            });
        }
    }

    /// A generator that depends on the seed and on `subject`, so that no input can be built
    /// around the numbers it will meet.
    pub(crate) fn random(&self, subject: impl Fingerprint) -> Random {
        Random::new(self.seed, subject)
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Control")
            .field("seed", &self.seed)
            .field("insists_on_proof", &self.insists_on_proof)
            .field("deadline", &self.deadline)
            .field("cancellations", &self.cancellations)
            .finish_non_exhaustive()
    }
}

/// A handle that stops computations from another thread. Clones share one flag. [`Control`] has an
/// example.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

/// The example of [`Control`] shows each method.
impl Cancellation {
    /// A handle that is not cancelled yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops every computation that was given this handle, now and later.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// One report to a progress callback.
///
/// ```
/// use polycp::{Control, Method, Pcp, Stage};
///
/// let (sender, reports) = std::sync::mpsc::channel();
/// let control = Control::new().progress(move |progress| sender.send(progress).unwrap());
/// "x: x^2 - 2".parse::<Pcp>()?.method(Method::Algebra).control(control).solutions()?;
/// let last = reports.try_iter().filter(|report| report.stage() == Stage::Faces).last().unwrap();
/// assert!(last.done() == 2 && last.total().is_none_or(|total| total == 2));
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    stage: Stage,
    done: u64,
    total: Option<u64>,
    /// The bits of two doubles, which can be compared for equality.
    bounds: Option<[u64; 2]>,
}

/// The [example above](Progress) shows each method.
impl Progress {
    /// The kind of work that advanced.
    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// The units finished in this stage.
    pub fn done(&self) -> u64 {
        self.done
    }

    /// The units in this stage, where that is known.
    pub fn total(&self) -> Option<u64> {
        self.total
    }

    /// While an optimum is looked for: a lower and an upper bound on it, which may be infinite.
    pub fn bounds(&self) -> Option<(f64, f64)> {
        self.bounds.map(|[lower, upper]| (f64::from_bits(lower), f64::from_bits(upper)))
    }
}

/// A kind of work, and with it the unit that [`Progress`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Branch and prune; counts thousandths of the work, by an estimate.
    Search,
    /// Solving faces one by one; counts faces.
    Faces,
    /// A Gröbner basis; counts matrices.
    Groebner,
    /// Lifting a modular result to the rationals; counts primes.
    Lifting,
    /// A proof in exact arithmetic; counts the elements of a basis.
    Proof,
    /// Deciding whether a point is isolated; counts the strata that it is held against.
    Isolation,
    /// Exact simplification of a problem; counts nothing.
    Presolve,
    /// Testing the hypotheses of the theorems; counts nothing.
    Theorem,
    /// The local solver; counts its attempts.
    Locating,
    /// The proof that a solution is where the local solver ended; counts the same attempts.
    Certifying,
}
