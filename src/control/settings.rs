//! The settings that every kind of problem takes, in one implementation.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use super::Control;

/// How the calls on one problem are seeded, stopped and watched.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub control: Control,
    /// Counted anew for each call.
    pub timeout: Option<Duration>,
}

impl Settings {
    /// The control of a call that starts now.
    pub fn for_call(&self) -> Control {
        self.control.clone().within(self.timeout)
    }
}

/// Settings are no part of what a problem is.
impl PartialEq for Settings {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Settings {}

// A game, a program and a model may be used within `catch_unwind`. A panic cannot leave settings half
// changed, and a callback is `Sync`, so it has to expect other threads to panic.
impl UnwindSafe for Settings {}
impl RefUnwindSafe for Settings {}

/// Gives a type with a field `settings` its methods. Each example starts with `problem`, and `ask` turns
/// that into a set with a status.
macro_rules! settings_methods {
    ($type:ty, $problem:literal, $ask:literal) => {
        /// The settings that [`Pcp`](crate::Pcp), [`Model`](crate::model::Model),
        /// [`Game`](crate::model::Game) and [`Program`](crate::model::Program) share. `to_pcp` carries them over.
        ///
        /// ```
        /// use polycp::{Cancellation, Completeness, Control, Status};
        /// use std::time::{Duration, Instant};
        ///
        #[doc = $problem]
        /// let stop = Cancellation::new();
        /// let problem = problem
        ///     .prove()
        ///     .seed(7)
        ///     .timeout(Duration::from_secs(3600))
        ///     .progress(|progress| eprintln!("{:?}: {}", progress.stage(), progress.done()))
        ///     .and_control(Control::new().cancellation(&stop));
        #[doc = concat!("assert_eq!(problem", $ask, ".completeness(), Completeness::Proved);")]
        #[doc = concat!("assert_eq!(problem.clone().deadline(Instant::now())", $ask, ".status(), Status::Undecided);")]
        ///
        /// stop.cancel();
        #[doc = concat!("assert_eq!(problem", $ask, ".status(), Status::Undecided);")]
        #[doc = concat!("assert_eq!(problem.cancellation(&Cancellation::new())", $ask, ".status(), Status::Finite);")]
        /// # Ok::<(), polycp::Error>(())
        /// ```
        impl $type {
            /// Gives each call this much time. A set or an optimum then comes back undecided, with what was
            /// found; any other call fails with [`Error::Interrupted`](crate::Error::Interrupted).
            #[must_use]
            pub fn timeout(mut self, timeout: std::time::Duration) -> Self {
                self.settings.timeout = Some(timeout);
                self
            }

            /// Stops every call at `deadline`, as a [`timeout`](Self::timeout) does.
            #[must_use]
            pub fn deadline(mut self, deadline: std::time::Instant) -> Self {
                self.settings.control = self.settings.control.deadline(deadline);
                self
            }

            /// Stops every call once `handle` is cancelled, as a [`timeout`](Self::timeout) does.
            #[must_use]
            pub fn cancellation(mut self, handle: &$crate::Cancellation) -> Self {
                self.settings.control = self.settings.control.cancellation(handle);
                self
            }

            /// Calls `report` as work advances, from any thread of the pool.
            #[must_use]
            pub fn progress(
                mut self,
                report: impl Fn($crate::Progress) + Send + Sync + 'static,
            ) -> Self {
                self.settings.control = self.settings.control.progress(report);
                self
            }

            /// Works on until each answer is proved, or time runs out.
            #[must_use]
            pub fn prove(mut self) -> Self {
                self.settings.control = self.settings.control.prove();
                self
            }

            /// Seeds primes, separating forms and perturbations; 0 by default. No solution set depends on it.
            #[must_use]
            pub fn seed(mut self, seed: u64) -> Self {
                self.settings.control = self.settings.control.seed(seed);
                self
            }

            /// Adds what `control` asks for, and keeps what was asked before. Either can stop a call or insist
            /// on a proof, and both get the reports. Its seed is taken unless that is 0.
            #[must_use]
            pub fn and_control(mut self, control: $crate::Control) -> Self {
                self.settings.control = self.settings.control.and(control);
                self
            }
        }
    };
}

pub(crate) use settings_methods;
