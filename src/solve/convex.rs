//! What becomes of an infinite convex set: one piece, a piece for each face, or its nearest point.

use std::sync::Arc;

use super::attempt::Outcome;
use super::findings::Findings;
use super::frame::Frame;
use super::{Solver, strategy};
use crate::answer::gate::{Claim, Evidence};
use crate::answer::isolation::Isolation;
use crate::answer::{Argument, Sample};
use crate::collecting::Collect;
use crate::error::unless_too_hard;
use crate::method::presolve::Reduced;
use crate::method::unique::{Hull, TOO_LARGE};
use crate::problem::Goal;
use crate::{Polynomial, Result};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Description {
    ByFaces,
    /// One piece, wherever that can be proved.
    Spanning,
    /// Its point of least norm stands for it, wherever that can be proved.
    Nearest,
}

pub(super) fn describe(
    hull: &Hull<'_>,
    frame: &Arc<Frame>,
    solver: Solver<'_>,
    findings: &mut Findings,
) -> Result<Outcome> {
    let (problem, evidence) = (&*frame.problem, Evidence::Theorem(Argument::Monotone));
    let whole = match solver.description {
        Description::ByFaces => None,
        Description::Spanning => hull.spanning_sample(log_faces(hull, frame)),
        Description::Nearest => unless_too_hard(nearest(hull, frame, findings))?,
    };
    let mut samples = Vec::from_iter(whole);
    if samples.is_empty() {
        if let Some((linear, values)) = hull.as_linear() {
            let mut child = frame.child(Reduced::fixing(&linear, &linear.selection, &values));
            child.is_linearized = true;
            return Ok(Outcome::Replaced(vec![child], evidence));
        }
        samples = match hull.polyhedron().map(|polyhedron| polyhedron.samples(frame.goal)) {
            // No search or algebra would describe it either.
            Some(Err(TOO_LARGE)) if !strategy::is_small(problem) => return Err(TOO_LARGE),
            Some(Err(reason)) if reason.is_fatal() => return Err(reason),
            Some(Ok(samples)) => samples,
            _ => return Ok(Outcome::Declined),
        };
    }
    if findings.goal == Goal::All && samples.iter().any(|sample| sample.dimension > 0) {
        samples.iter_mut().for_each(|sample| sample.isolation = Some(Isolation::NotEstablished));
    }
    findings.list(frame, samples, Claim::Pairs, solver.control)?;
    Ok(Outcome::Replaced(Vec::new(), evidence))
}

/// It is infinite where only a search that may not end could list the faces.
fn log_faces(hull: &Hull<'_>, frame: &Frame) -> f64 {
    let allowed = strategy::log_faces_listed(frame.problem.size());
    match (allowed >= 0.0).then(|| hull.polyhedron()).flatten() {
        Some(polyhedron) => polyhedron.log_faces(allowed as usize + 1) as f64,
        None if strategy::is_small(&frame.problem) => 0.0,
        None => f64::INFINITY,
    }
}

/// The norm is that of the stated problem, of which presolve may have put some variables in.
fn nearest(hull: &Hull<'_>, frame: &Frame, findings: &Findings) -> Result<Option<Sample>> {
    let measured = (0..findings.problem.shown())
        .map(|i| frame.pull_back(&Polynomial::variable(i)))
        .collect_vec();
    hull.polyhedron().map_or(Ok(None), |mut polyhedron| polyhedron.nearest(&measured))
}
