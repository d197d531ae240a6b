//! Proofs of answers for an independent checker. `docs/proofs/certificate-format.md` has the rules.
//!
//! The solver's own reasoning is too various to check briefly, and recording it would slow every solve. So the answer is
//! proved again here, in the format's few rules, with its solutions known.

mod algebra;
mod basis;
mod boxes;
mod budget;
mod claims;
mod entries;
mod farkas;
mod grid;
mod json;
mod listed;
mod node;
mod prover;
mod ranges;
mod regularity;
mod stated;
mod step;
#[cfg(test)]
mod tests;
mod theorems;
mod witness;

use std::fmt::{self, Display, Formatter};

use malachite::Rational;

use crate::collecting::Collect;
use crate::{Control, Optimum, Result, Solutions};
use entries::Entry;
use json::{List, Text};
use step::Step;

/// The version of the format that is written.
const VERSION: u32 = 1;

/// A proof of an answer that a short program checks without trusting this crate. It prints as the JSON file that
/// `docs/checker/polycp_check.py` reads.
///
/// ```
/// use polycp::{Control, Pcp};
///
/// let solutions = "x: x^2 - 3*x + 1".parse::<Pcp>()?.solutions()?;
/// let certificate = solutions.certificate(&Control::new())?;
/// assert!(certificate.is_whole());
/// assert!(certificate.to_string().contains(r#""problem": "x: x^2 - 3*x + 1""#));
///
/// // No rule describes a curve, so the certificate names it.
/// let circle = "x: x^2 + y^2 - 1; y: 0".parse::<Pcp>()?.solutions()?;
/// let certificate = circle.certificate(&Control::new())?;
/// assert!(certificate.on_trust().iter().any(|part| part.contains("dimension 1")));
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone)]
pub struct Certificate {
    problem: String,
    claim: Claim,
    /// The parts of the answer that the claim leaves out.
    trusted: Vec<String>,
    solutions: Vec<Entry>,
    steps: Vec<Step>,
}

#[derive(Clone)]
enum Claim {
    All,
    Some,
    Optimum { lower: Option<Rational>, upper: Option<Rational> },
    None,
}

impl Solutions {
    /// Proves this answer again, for an independent checker. [`Certificate`] has an example.
    ///
    /// It gives up after about a minute's work, unless `control` [insists on proofs](Control::prove). What is not
    /// proved by then, or by the deadline, is named as [left on trust](Certificate::on_trust).
    ///
    /// # Errors
    /// If it is interrupted before it has enclosed the points.
    pub fn certificate(&self, control: &Control) -> Result<Certificate> {
        claims::of_set(self, control)
    }
}

impl Optimum {
    /// Proves the bounds again, as [`Solutions::certificate`] does a set.
    ///
    /// # Errors
    /// If it is interrupted before it has enclosed the points.
    ///
    /// ```
    /// use polycp::{Control, Pcp};
    ///
    /// let optimum = "x: x^2 - 3*x + 2; maximize x".parse::<Pcp>()?.gap(0.0).optimum()?;
    /// let certificate = optimum.certificate(&Control::new())?;
    /// assert!(certificate.is_whole());
    /// assert!(certificate.to_string().contains(r#""lower": "2", "upper": "2""#));
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn certificate(&self, control: &Control) -> Result<Certificate> {
        claims::of_optimum(self, control)
    }
}

/// The [example above](Certificate) shows each method.
impl Certificate {
    /// Whether nothing is left on trust.
    pub fn is_whole(&self) -> bool {
        self.on_trust().is_empty()
    }

    /// A sentence for each part of the answer that it does not prove.
    pub fn on_trust(&self) -> Vec<&str> {
        let points = self.solutions.iter().filter_map(|entry| match entry {
            Entry::Trust(sentence) => Some(sentence),
            Entry::Point(_) => None,
        });
        let nodes = self.steps.iter().filter_map(|step| match step {
            Step::Trust(sentence) => Some(sentence),
            _ => None,
        });
        let mut seen = std::collections::HashSet::new();
        let sentences = self.trusted.iter().chain(points).chain(nodes).map(String::as_str);
        sentences.filter(|sentence| seen.insert(*sentence)).collect_vec()
    }

    fn of_nothing(problem: String, why: &str) -> Self {
        Self {
            problem,
            claim: Claim::None,
            trusted: vec![why.into()],
            solutions: Vec::new(),
            steps: Vec::new(),
        }
    }
}

impl Display for Claim {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::All => f.write_str(r#"{"kind": "all"}"#),
            Self::Some => f.write_str(r#"{"kind": "some"}"#),
            Self::None => f.write_str(r#"{"kind": "none"}"#),
            Self::Optimum { lower, upper } => {
                let [lower, upper] = [lower, upper]
                    .map(|end| end.as_ref().map_or("null".into(), |end| format!("\"{end}\"")));
                write!(f, r#"{{"kind": "optimum", "lower": {lower}, "upper": {upper}}}"#)
            }
        }
    }
}

impl Display for Certificate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, r#"{{"format": "polycp-certificate", "version": {VERSION},"#)?;
        writeln!(f, r#""problem": {},"#, Text(&self.problem))?;
        writeln!(f, r#""claim": {},"#, self.claim)?;
        writeln!(
            f,
            r#""trusted": {:#},"#,
            List(&self.trusted, &|f, sentence| Text(sentence).fmt(f))
        )?;
        writeln!(
            f,
            r#""solutions": {:#},"#,
            List(&self.solutions, &|f, entry| write!(f, "{entry}"))
        )?;
        write!(f, r#""steps": {:#}}}"#, List(&self.steps, &|f, step| write!(f, "{step}")))
    }
}

/// A summary, since the steps may be millions.
impl fmt::Debug for Certificate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_struct("Certificate")
            .field("solutions", &self.solutions.len())
            .field("steps", &self.steps.len())
            .field("on_trust", &self.on_trust())
            .finish_non_exhaustive()
    }
}
