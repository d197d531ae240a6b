//! What a search is asked, and what it reports.

use std::sync::Arc;

use crate::interval::IsolatedRoot;
use crate::problem::{Face, Goal};
use crate::{Bounds, Control, Error, Polynomial, Stage};

/// A way to search, which `solve` lends to a method that meets a square system.
pub(crate) type Searcher = fn(Search<'_>, &Control) -> Outcome;

/// A complementarity problem to search. Function `i` is paired with variable `i`.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub functions: &'a [Polynomial],
    pub bounds: &'a [Bounds],
    /// Whether to search only the face with every variable inside. No variable is fixed then.
    pub interior: bool,
    /// Polynomials that are at least zero at each root that is listed.
    pub inequalities: &'a [Polynomial],
    pub goal: Goal,
}

/// Unless the search was interrupted, every wanted solution is among `roots` or on a face in
/// `unsettled`. No root is listed twice or lies on such a face.
#[derive(Default)]
pub(crate) struct Outcome {
    pub roots: Vec<Arc<dyn IsolatedRoot>>,
    pub unsettled: Vec<Face>,
    /// Distinct solutions that were certified on the faces in `unsettled`, which may hold more.
    /// Whatever settles such a face finds them again.
    pub on_unsettled: Vec<Arc<dyn IsolatedRoot>>,
    /// If the search was stopped, an estimate of the share of its work that was done, from 0 to 1.
    pub share_done: f64,
    /// An interruption, or a limit on faces or coordinates.
    pub stopped_by: Option<Error>,
}

/// Reports that a search has done about `share` of its work, in ten-thousandths.
pub(crate) fn report_share(control: &Control, share: f64) {
    control.report(Stage::Search, (1e4 * share.clamp(0.0, 1.0)) as u64, Some(10_000));
}
