//! Points that nearly solve a problem, and why none was found.

use std::fmt;

use super::display::table;
use crate::collecting::Collect;

/// A point of doubles that exactly solves f + a, for an a that is proved to be tiny. It is no solution,
/// and there need not be one near it: a model with rounded data often has none.
///
/// Each |a_i| is within the [tolerance](crate::Pcp::tolerance) of the sizes of f_i's terms plus
/// |∇f_i|·|x|. So is the miss of each side condition, and a strict one holds by more than that.
///
/// ```
/// // The two equations say the same, but for a rounded third.
/// let pcp: polycp::Pcp = "x free: 3*x - 1\nwhere x = 0.3333333333333333".parse()?;
/// assert!(pcp.solutions()?.is_empty());
///
/// let near = pcp.near_solution()?.unwrap();
/// assert!((near.coordinates()[0] - 1.0 / 3.0).abs() < 1e-15 && near.residual() < 1e-14);
/// assert_eq!(near.coordinate("x"), Some(near.to_f64()[0]));
/// assert_eq!(pcp.solutions()?.near(), Some(&near));
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct NearSolution {
    pub(crate) coordinates: Vec<f64>,
    pub(crate) residual: f64,
    /// The variables that are printed, each with its place.
    pub(crate) printed: Vec<(usize, String)>,
}

/// The [example above](NearSolution) shows each method.
impl NearSolution {
    /// A variable at a bound has the double nearest to it, and stands for the bound itself.
    pub fn coordinates(&self) -> &[f64] {
        &self.coordinates
    }

    /// The coordinate of the variable with this name.
    pub fn coordinate(&self, name: &str) -> Option<f64> {
        self.printed.iter().find(|own| own.1 == name).map(|own| self.coordinates[own.0])
    }

    /// A copy of the coordinates, as every kind of point gives one.
    pub fn to_f64(&self) -> Vec<f64> {
        self.coordinates.clone()
    }

    /// A proved bound on each |a_i|, and on the miss of each side condition.
    pub fn residual(&self) -> f64 {
        self.residual
    }
}

impl fmt::Display for NearSolution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Two digits of this are not below the residual.
        write!(
            f,
            "A near solution (not a solution), which misses by at most {:.1e}",
            1.05 * self.residual
        )?;
        table(
            f,
            &self
                .printed
                .iter()
                .map(|(i, name)| vec![name.clone(), format!("{:?}", self.coordinates[*i])])
                .collect_vec(),
        )
    }
}

/// What the local solver has to say of a problem on which it finds nothing.
///
/// ```
/// let diagnosis = "x: log(x) + 1/x\nstart x = 0".parse::<polycp::Pcp>()?.diagnose()?;
/// assert_eq!(diagnosis.undefined_at_start(), Some(("x", "log(x)")));
/// assert_eq!(diagnosis.largest_misses()[0].0, "x");
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnosis {
    pub(crate) undefined: Option<(String, String)>,
    pub(crate) misses: Vec<(String, f64)>,
}

/// The [example above](Diagnosis) shows each method.
impl Diagnosis {
    /// The first function that has no value at the starting point, and the part of it that has none.
    /// A function is named by its row in an `.nl` file, or else by its variable.
    pub fn undefined_at_start(&self) -> Option<(&str, &str)> {
        self.undefined.as_ref().map(|(function, part)| (function.as_str(), part.as_str()))
    }

    /// Up to five conditions that miss most at the best point that was reached, the worst first.
    pub fn largest_misses(&self) -> &[(String, f64)] {
        &self.misses
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let undefined = self
            .undefined
            .iter()
            .map(|(function, part)| format!("{part} in {function} has no value at the start"));
        let misses =
            self.misses.iter().map(|(name, miss)| format!("{name} ({miss:.1e})")).collect_vec();
        let misses = (!misses.is_empty())
            .then(|| format!("the largest residuals are in {}", misses.join(", ")));
        f.write_str(&undefined.chain(misses).collect_vec().join("; "))
    }
}
