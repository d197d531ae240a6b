//! The paper's answers: representations and perturbations.

use super::{Method, Pcp};
use crate::problem::Goal;
use crate::representation::{Representation, check_d0, check_plain};
use crate::solve::copositive::{Perturbation, Perturbed};
use crate::solve::least_norm::LeastNormRepresentation;
use crate::solve::sparse::SparseRepresentation;
use crate::{Completeness, Control, Error, Result};

/// The paper's algorithms. Each method fails if the problem is not valid.
///
/// All but the compact representation take every face to the algebra, so their cost grows at least
/// as 2^n. They fail at once with [`Error::Limit`] for more than [`FACES`](crate::limits::FACES)
/// faces, and with [`Error::Invalid`] for side conditions or functions that are not polynomials.
impl Pcp {
    /// The solutions of f + a for a small a that makes it D0, as in [`copositive`](crate::solve::copositive).
    ///
    /// # Errors
    /// [`Error::NotD0`] if the caller's a does not.
    ///
    /// ```
    /// let circle: polycp::Pcp = "x: x^2 + y^2 - 1\ny: x^2 + y^2 - 1".parse()?;
    /// let perturbed = circle.perturbed_solutions(&Default::default())?;
    /// assert_eq!(perturbed.solutions().points().len(), 1);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn perturbed_solutions(&self, perturbation: &Perturbation) -> Result<Perturbed> {
        Perturbed::new(
            self.statement.expanded()?,
            perturbation,
            self.solver(Goal::All, &self.start()?),
        )
    }

    /// Whether the x_i·f_i have finitely many common complex roots. The answer is proved after
    /// [`prove`](Self::prove), and otherwise probable.
    ///
    /// ```
    /// assert!(!"x: x - y\ny: x - y".parse::<polycp::Pcp>()?.is_d0()?);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn is_d0(&self) -> Result<bool> {
        match check_d0(self.statement.expanded()?, &self.start()?) {
            Err(Error::NotD0 { .. }) => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }

    /// [`is_d0`](Self::is_d0), with what the answer rests on.
    ///
    /// ```
    /// use polycp::{Completeness, Pcp};
    ///
    /// let pcp: Pcp = "x: x - y\ny: x - y".parse()?;
    /// assert_eq!(pcp.prove().decide_d0()?, (false, Completeness::Proved));
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn decide_d0(&self) -> Result<(bool, Completeness)> {
        let is_proved = self.start()?.insists_on_proof;
        Ok((self.is_d0()?, if is_proved { Completeness::Proved } else { Completeness::Probable }))
    }

    /// The paper's \[w, v1, …, vn\] (Algorithm 1), with deg w = #V(I\[f, z\]).
    ///
    /// # Errors
    /// [`Error::NotD0`], [`Error::FormDoesNotSeparate`], or [`Error::Limit`] for a degree past
    /// [`max_degree`](Self::max_degree).
    ///
    /// ```
    /// let [x, y] = polycp::variables();
    /// assert_eq!(polycp::Pcp::new([&y - 1, &x - 1]).univariate_representation()?.degree(), 8);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn univariate_representation(&self) -> Result<Representation> {
        self.represent(&self.start()?)
    }

    /// Algorithm 2, as in [`least_norm`](crate::solve::least_norm).
    ///
    /// # Errors
    /// As for [`univariate_representation`](Self::univariate_representation).
    ///
    /// ```
    /// let least = "x: x^2 - 3*x + 1".parse::<polycp::Pcp>()?.least_norm_representation()?;
    /// assert_eq!(least.minimizers()[0].1, [0]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn least_norm_representation(&self) -> Result<LeastNormRepresentation> {
        let control = self.start()?;
        LeastNormRepresentation::new(self.represent(&control)?, &control)
    }

    /// Algorithm 3, as in [`sparse`](crate::solve::sparse).
    ///
    /// # Errors
    /// As for [`univariate_representation`](Self::univariate_representation).
    ///
    /// ```
    /// let sparse = "x: x + 1\ny: y - 1".parse::<polycp::Pcp>()?.sparse_representation()?;
    /// assert_eq!(sparse.omega(), [[0]]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn sparse_representation(&self) -> Result<SparseRepresentation> {
        let control = self.start()?;
        SparseRepresentation::new(self.represent(&control)?, &control)
    }

    /// A representation of degree at most 2·#V(I\[f\]), for any problem with finitely many solutions.
    /// With none, w = 1.
    ///
    /// # Errors
    /// [`Error::InfinitelyManySolutions`].
    ///
    /// ```
    /// let compact = "x: y - 1\ny: x - 1".parse::<polycp::Pcp>()?.compact_representation()?;
    /// assert_eq!(compact.degree(), 1);
    /// assert_eq!(compact.real_points()[0].1, [1, 1]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn compact_representation(&self) -> Result<Representation> {
        self.solver(Goal::All, &self.start()?).compact(self.statement.visible(), false)
    }

    /// [`compact_representation`](Self::compact_representation) without the irreducible factors of w that carry no solution.
    ///
    /// ```
    /// let pcp: polycp::Pcp = "x: (x^2 - 2)*(x^2 + 1)".parse()?;
    /// assert_eq!(pcp.minimal_representation()?.degree(), 4);
    /// assert_eq!(pcp.compact_representation()?.degree(), 8);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for `compact_representation`.
    pub fn minimal_representation(&self) -> Result<Representation> {
        self.solver(Goal::All, &self.start()?).compact(self.statement.visible(), true)
    }

    fn represent(&self, control: &Control) -> Result<Representation> {
        check_plain(self.statement.expanded()?)?;
        let build = if self.method == Method::Direct {
            Representation::direct
        } else {
            Representation::by_faces
        };
        build(self.statement.expanded()?, &self.form, self.max_degree, control)
    }
}

impl Representation {
    /// Whether w and v are proved to be the representation, or only probable.
    ///
    /// ```
    /// use polycp::{Completeness, Pcp};
    ///
    /// let pcp: Pcp = "x: y - 1\ny: x - 1".parse()?;
    /// assert_eq!(pcp.univariate_representation()?.completeness(), Completeness::Probable);
    /// assert_eq!(pcp.prove().univariate_representation()?.completeness(), Completeness::Proved);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn completeness(&self) -> Completeness {
        if self.is_proved { Completeness::Proved } else { Completeness::Probable }
    }

    /// Whether it was read from a file. Its [`completeness`](Self::completeness) is then as recorded, and not
    /// checked again: the file does not hold the problem.
    ///
    /// ```
    /// assert!(!"x: x - 1".parse::<polycp::Pcp>()?.compact_representation()?.is_as_recorded());
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn is_as_recorded(&self) -> bool {
        self.is_recorded
    }
}
