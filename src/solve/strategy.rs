//! Which method is tried when. Every such choice is made here.

use Technique::*;

use super::Solver;
use super::convex::Description;
use super::frame::Frame;
use crate::method::linear::nonlinear_parts;
use crate::method::presolve::Growth;
use crate::method::propagation::SparseSearch;
use crate::method::unique::defines_sums;
use crate::problem::{Goal, Problem};
use crate::{Control, Polynomial, limits};

/// A subproblem goes down this table until a method takes it. What that leaves starts at the top.
#[rustfmt::skip]
const AUTOMATIC: &[Row] = &[
    (Branching,                 |s| s.players().is_some_and(|players| players <= 2)),
    (Enumeration,               |s| s.players().is_some()),
    (Pair,                      |s| s.frame.parent.is_none() && s.problem.size() > PIVOTING_SIZE),
    (FixForced,                 |s| !s.is_for_pivoting() && !s.frame.is_forced),
    (MergeQuotients,            |s| s.problem.helpers > 1),
    (InDoubles,                 |s| s.wants_one() && s.is_for_pivoting()),
    (Lemke,                     |s| s.wants_one() && s.is_for_pivoting()),
    (Span,                      |s| s.may_span() && s.is_for_pivoting()),
    (Locate(Growth::Unused),    |s| s.wants_one() || !s.is_for_pivoting()),
    (Locate(Growth::Linear),    |s| !s.wants_one() && defines_sums(s.problem)),
    (Locate(Growth::Expanding), |s| !s.wants_one() && !s.is_for_pivoting()),
    (OtherPairings,             |s| !s.wants_one() && !s.frame.is_substituted && (s.may_span() || !s.is_for_pivoting())),
    // A problem whose shared sums can be expanded is solved anew in that form from here on.
    (Substitute,                |s| !s.is_for_pivoting() && !s.frame.is_substituted),
    (ClosedPart,                |s| !s.is_for_pivoting() && s.problem.is_algebraic()),
    (Scout,                     |s| !s.wants_one() && !s.is_for_pivoting() && !s.solver.is_job && !is_small(s.problem)),
    (Sparse,                    |s| !s.problem.is_algebraic()),
    (Lemke,                     |s| s.wants_one() && is_linear(s.problem) && !s.is_for_pivoting()),
    (Branching,                 |s| s.is_nearly_linear()),
    (Sparse,                    |s| is_sparse(s.problem)),
    (Dense,                     |s| s.suits_cells()),
    (Sparse,                    |s| s.suits_cells() && !has_few_faces(s.problem)),
    (Enumeration,               |_| true),
];

/// The rows above the comment.
const ROWS_ON_SHARED_SUMS: usize = 12;

/// Exact pivoting solves a linear problem of this size in milliseconds. Past it, exact pivots on a
/// relaxation cost more than a search in doubles.
const PIVOTING_SIZE: usize = 48;

/// Each part that is relaxed adds a dimension to the set whose faces are visited. A problem of 21
/// variables with two costs about what the linear one does.
const FEW_RELAXED: usize = 2;
const MAX_RELAXED: usize = 6;

/// Below this size the dense search is at least as quick on any shape.
const MIN_SPARSE: usize = 8;

/// Past this size, a dense search does not finish on any problem that the sparse one fails.
const MAX_DENSE: usize = 24;

/// A search is quick on a problem with this many complex candidates: nine dense quadratics.
const FEW_CANDIDATES: f64 = 20_000.0;

/// With this Bézout number the algebra takes seconds, and with this many terms propagation has a grip.
const DEAR_BEZOUT: f64 = 500.0;
const FEW_TERMS: usize = 12;

/// Each further helper for one denominator costs the algebra about a factor of two. With up to this
/// many, an infinite face is solved again with them, so that its piece is stated in the user's symbols.
pub(super) const RESTATED_QUOTIENTS: usize = 8;

/// So many faces are listed and printed in about a second. With more and a deadline, a convex set is first proved as
/// one piece, which stands if they take too long.
const FACES_BEFORE_A_DEADLINE: f64 = 10_000.0;

/// The attempts at a near solution: where it is asked for, beside a stopped answer with no point, and
/// beside "no solution", where they mostly fail and must cost little.
pub(crate) const ATTEMPTS_FOR_NEAR: u64 = 48;
pub(crate) const ATTEMPTS_BESIDE_AN_ANSWER: u64 = 4;
pub(crate) const ATTEMPTS_BESIDE_A_PROOF: u64 = 2;

/// Exact pivots cost as much as dozens of attempts, but need no luck.
pub(super) const ATTEMPTS_BEFORE_PIVOTS: u64 = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Technique {
    /// Pairs the equations anew, if many stand beside variables that they have nothing to do with.
    Pair,
    /// Fixes the variables that have one value at every solution.
    FixForced,
    /// Keeps one helper for the powers of one denominator.
    MergeQuotients,
    /// One solution of a linear problem, from the caller's start or by pivots in doubles.
    InDoubles,
    /// One solution of a linear problem, by exact pivots.
    Lemke,
    /// The convex set of a small linear problem as one piece.
    Span,
    /// The local solver and a theorem, once the definitions that add so much are put in.
    Locate(Growth),
    /// The theorems again, with the equations paired in other ways.
    OtherPairings,
    /// Puts in the definitions that add no term.
    Substitute,
    /// Solves first a few variables whose functions hold no others.
    ClosedPart,
    /// Locates some points, so that a search that is stopped has something to show.
    Scout,
    /// Branch and bound on the problem's linear relaxation.
    Branching,
    Sparse,
    Dense,
    /// Lists all the points at which the cost is stationary.
    Stationary,
    /// Branch and bound for the least cost.
    Bounding,
    /// Each face by itself.
    Enumeration,
}

pub(super) type Row = (Technique, fn(&Shape<'_>) -> bool);

#[derive(Clone, Copy)]
pub(crate) struct Strategy {
    pub(super) rows: &'static [Row],
    /// Whether the square system of a face is searched before it meets the algebra.
    pub(super) searches_faces: bool,
}

/// What a row's condition is asked of.
pub(super) struct Shape<'a> {
    pub frame: &'a Frame,
    pub problem: &'a Problem,
    pub solver: Solver<'a>,
}

impl Strategy {
    pub const AUTOMATIC: Self = Self { rows: AUTOMATIC, searches_faces: true };
    pub const ALGEBRA: Self = Self { rows: &[(Enumeration, |_| true)], searches_faces: false };
    /// For a problem whose pairs alone have cones of solutions, which no search across faces isolates.
    pub const BY_FACES: Self = Self {
        rows: &[(Branching, |s| is_linear(s.problem)), (Enumeration, |_| true)],
        searches_faces: true,
    };

    /// For the least cost. With no free choice, a theorem may leave one solution.
    pub const LEAST: Self = Self {
        rows: &[
            (Locate(Growth::Unused), |s| {
                s.problem.size() > PIVOTING_SIZE
                    && !s.problem.functions.iter().any(Polynomial::is_zero)
                    && !s.solver.is_job
            }),
            (Technique::Stationary, |_| true),
            (Technique::Bounding, |_| true),
        ],
        searches_faces: true,
    };

    /// Its rows that gain from kept sums, if it has such. They leave undecided what they do not settle.
    pub fn on_shared_sums(self) -> Option<Self> {
        Some(Self { rows: self.rows.get(..ROWS_ON_SHARED_SUMS)?, ..self })
    }
}

impl Shape<'_> {
    fn wants_one(&self) -> bool {
        self.frame.goal == Goal::Any
    }

    fn may_span(&self) -> bool {
        self.solver.description == Description::Spanning && !self.frame.is_linearized
    }

    fn players(&self) -> Option<usize> {
        self.problem.game.as_ref().map(|game| game.players.len())
    }

    fn is_for_pivoting(&self) -> bool {
        self.frame.is_linearized || self.problem.size() <= PIVOTING_SIZE && is_linear(self.problem)
    }

    /// Unlike a search, pivoting needs no bounded box. So it takes more where propagation finds none.
    fn is_nearly_linear(&self) -> bool {
        let (problem, control) = (self.problem, self.solver.control);
        let is_bounded = || {
            SparseSearch::new(problem, false, Goal::All, control)
                .is_ok_and(|search| search.is_bounded(control))
        };
        let most = MAX_RELAXED.min(problem.size().saturating_sub(3) / 2);
        match nonlinear_parts(problem, most).len() {
            0 => true,
            relaxed if relaxed > most => false,
            relaxed => relaxed <= FEW_RELAXED && problem.size() <= PIVOTING_SIZE || !is_bounded(),
        }
    }

    /// The sparsest solutions are on small faces, and the faces of one variable are few.
    fn suits_cells(&self) -> bool {
        self.frame.goal != Goal::Sparsest && self.problem.size() > 1
    }
}

/// The searches that are tried in turn on the square system of one face. Where the one that suits it
/// fails and the algebra would be dear, the other has its turn.
pub(super) fn searches_of_square(square: &Problem) -> &'static [Technique] {
    let has_few_terms = square.functions.iter().all(|f| f.terms().len() <= FEW_TERMS);
    let bezout: f64 = square.functions.iter().map(|f| f64::from(f.degree())).product();
    match is_sparse(square) {
        true if square.size() > MAX_DENSE => &[Sparse],
        true => &[Sparse, Dense],
        false if has_few_terms && bezout > DEAR_BEZOUT => &[Dense, Sparse],
        false => &[Dense],
    }
}

/// The microseconds that a dense search is given, if the faces could be taken one by one instead.
/// Cheap arguments empty most faces of a very sparse problem in twice this time, while the search may
/// linger on its curves and its roots at infinity. They lose their grip quickly with more terms.
/// `cargo bench --bench stages cost/faces` times them.
pub(super) fn patience(problem: &Problem) -> Option<f64> {
    let terms: usize = problem.functions.iter().map(|f| f.terms().len()).sum();
    let density = (terms as f64 / (5 * problem.size()) as f64).max(1.0);
    // Moving each face to its origin can cost more than a short search.
    has_few_faces(problem).then(|| (face_count(problem) * 10.0 * density.powi(4)).max(2000.0))
}

/// The binary logarithm of the faces up to which a convex set has a piece for each: about what exact
/// pivots on a problem of this size list in a minute.
pub(super) fn log_faces_listed(size: usize) -> f64 {
    (2e10 / (size as f64).powi(3)).log2()
}

/// Whether listing its faces is quick, whatever its solutions are.
pub(super) fn is_always_listed(problem: &Problem, control: &Control) -> bool {
    let faces = face_count(problem);
    is_linear(problem)
        && faces.log2() <= log_faces_listed(problem.size())
        && (faces <= FACES_BEFORE_A_DEADLINE || !control.has_deadline())
}

/// Bounds from single terms are too weak for a dense objective, and the dense search is quick on its gradient.
pub(super) fn lists_stationary(stationary: &Problem, objective: &Polynomial) -> bool {
    let products = objective.terms().filter(|term| term.0.powers().nth(1).is_some()).count();
    objective.degree() > 1
        && stationary.size() > 2
        && products > 2 * stationary.size()
        && candidates(stationary) <= 150.0 * FEW_CANDIDATES
}

/// Whether the exact optimum costs little more than bounds on it.
pub(super) fn is_cheap_exactly(problem: &Problem) -> bool {
    is_linear(problem) && problem.size() <= 12
}

/// Whether a job can afford to solve a closed part again in every slice.
pub(super) fn is_quick(part: &Problem) -> bool {
    is_small(part) || is_linear(part)
}

/// The attempts of the local solver at one solution, along the graph and with the helpers sought too.
/// Each kind of start is among 26. With a theorem, the first nearly always succeeds if any does.
pub(super) fn attempts(problem: &Problem, has_theorem: bool) -> [u64; 2] {
    match (is_small(problem), has_theorem) {
        (true, true) => [6, 4],
        (true, false) => [6, 6],
        (false, true) => [26, 11],
        (false, false) => [26, 300],
    }
}

/// The more hopeless a search, the more attempts before it are worth their time.
pub(super) fn scouting_attempts(problem: &Problem) -> u64 {
    (candidates(problem).log10() as u64).clamp(6, 300)
}

pub(super) fn is_small(problem: &Problem) -> bool {
    problem.is_algebraic() && candidates(problem) <= FEW_CANDIDATES
}

pub(super) fn is_linear(problem: &Problem) -> bool {
    problem.is_algebraic() && problem.functions.iter().all(|f| f.degree() <= 1)
}

/// Bézout's bound on the complex points of all faces together.
fn candidates(problem: &Problem) -> f64 {
    let pairs = problem.functions.iter().zip(&problem.bounds);
    pairs
        .map(|(f, range)| f64::from(f.degree().max(1)) + range.sides().len() as f64 - 1.0)
        .product()
}

fn face_count(problem: &Problem) -> f64 {
    problem.bounds.iter().map(|range| range.sides().len() as f64).product()
}

fn has_few_faces(problem: &Problem) -> bool {
    face_count(problem) <= limits::FACES.maximum() as f64
}

/// Propagation treats each term alone, so it wins where few terms share a function's variables.
fn is_sparse(problem: &Problem) -> bool {
    let (size, terms) = (problem.size(), problem.functions.iter().flat_map(Polynomial::terms));
    let products = terms.filter(|term| term.0.powers().nth(1).is_some());
    size > MAX_DENSE || size >= MIN_SPARSE && 4 * products.count() <= size * size
}
