//! The Nash equilibria of a game.

mod extreme;

use std::fmt;
use std::sync::Arc;

use super::Game;
use super::sets::set_methods;
use crate::answer::VariableNames;
use crate::answer::display::{counted, repeated, table, tuple};
use crate::answer::gate::Observed;
use crate::collecting::Collect;
use crate::problem::{Goal, Problem};
use crate::solve::Solver;
use crate::{Bounds, Control, Rational, Real, Result, Solutions};

/// The equilibria of a [`Game`]. Printing gives a table for each. [`Game::equilibria`] has an example.
#[derive(Clone, Debug)]
pub struct Equilibria {
    points: Vec<Equilibrium>,
    solutions: Solutions,
    /// For a complete set of two players: its components, or why they were not listed.
    extreme: Option<Result<Vec<Vec<Equilibrium>>>>,
    players: Vec<String>,
    strategies: Vec<Vec<String>>,
}

/// One Nash equilibrium. It prints as each player's probabilities. [`Game::equilibria`] has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Equilibrium {
    probabilities: Vec<Vec<Real>>,
    payoffs: Vec<Real>,
    /// The probabilities in one list.
    coordinates: Vec<Real>,
    names: VariableNames,
}

set_methods!(
    Equilibria,
    Equilibrium,
    "let set = polycp::model::Game::bimatrix([[3, 0], [0, 2]], [[2, 0], [0, 3]])?.equilibria();",
    "p1s1"
);

impl Game {
    /// All Nash equilibria, exactly. Continua are reported as such, with samples. The time is
    /// exponential in the number of strategies.
    ///
    /// ```
    /// use polycp::{Rational, model::Game};
    ///
    /// let battle_of_the_sexes = Game::bimatrix([[3, 0], [0, 2]], [[2, 0], [0, 3]])?;
    /// let equilibria = battle_of_the_sexes.equilibria();
    /// let mixed = &equilibria.points()[1];
    /// assert_eq!(equilibria.len(), 3);
    /// assert_eq!(mixed.probabilities()[0][0], Rational::from_signeds(3, 5));
    /// assert_eq!(mixed.payoffs()[1], Rational::from_signeds(6, 5));
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn equilibria(&self) -> Equilibria {
        self.equilibria_with(&Control::new())
    }

    /// The equilibria whose probabilities, taken all together, have the least Euclidean norm.
    ///
    /// ```
    /// let coordination = polycp::model::Game::bimatrix([[1, 0], [0, 1]], [[1, 0], [0, 1]])?;
    /// assert_eq!(coordination.least_norm_equilibria().points()[0].to_f64(), [0.5; 4]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn least_norm_equilibria(&self) -> Equilibria {
        self.least_norm_equilibria_with(&Control::new())
    }

    /// The equilibria that use the fewest strategies in all: the pure ones, if there are any.
    ///
    /// ```
    /// let coordination = polycp::model::Game::bimatrix([[1, 0], [0, 1]], [[1, 0], [0, 1]])?;
    /// assert_eq!(coordination.sparse_equilibria().len(), 2);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn sparse_equilibria(&self) -> Equilibria {
        self.sparse_equilibria_with(&Control::new())
    }

    /// One equilibrium, as a set whose status is [`Status::Some`](crate::Status::Some).
    ///
    /// ```
    /// let coordination = polycp::model::Game::bimatrix([[1, 0], [0, 1]], [[1, 0], [0, 1]])?;
    /// assert_eq!(coordination.first_equilibrium().len(), 1);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn first_equilibrium(&self) -> Equilibria {
        self.first_equilibrium_with(&Control::new())
    }
}

/// The same questions with a control for one call, which is [added](Self::and_control) to the game's settings.
/// [`timeout`](Self::timeout) and its kin are simpler.
///
/// ```
/// let game = polycp::model::Game::bimatrix([[3, 0], [0, 2]], [[2, 0], [0, 3]])?;
/// let stopped = polycp::Control::new().deadline_in(std::time::Duration::ZERO);
/// assert_eq!(game.equilibria_with(&stopped).status(), polycp::Status::Undecided);
/// # Ok::<(), polycp::Error>(())
/// ```
impl Game {
    /// As [`equilibria`](Self::equilibria).
    pub fn equilibria_with(&self, control: &Control) -> Equilibria {
        self.solve(Goal::All, control)
    }

    /// As [`least_norm_equilibria`](Self::least_norm_equilibria).
    pub fn least_norm_equilibria_with(&self, control: &Control) -> Equilibria {
        self.solve(Goal::LeastNorm, control)
    }

    /// As [`sparse_equilibria`](Self::sparse_equilibria).
    pub fn sparse_equilibria_with(&self, control: &Control) -> Equilibria {
        self.solve(Goal::Sparsest, control)
    }

    /// As [`first_equilibrium`](Self::first_equilibrium).
    pub fn first_equilibrium_with(&self, control: &Control) -> Equilibria {
        let found = self.solve(Goal::Any, control);
        Equilibria { solutions: found.solutions.into_first(), ..found }
    }

    fn solve(&self, goal: Goal, control: &Control) -> Equilibria {
        let control = &self.settings.for_call().and(control.clone());
        let found = Solver::new(goal, control).solve(&Arc::new(self.problem()), &[]);
        self.equilibria_of(found, goal, control)
    }

    pub(crate) fn problem(&self) -> Problem {
        Problem::of_game(self.strategies.iter().map(Vec::len), self.payoffs.clone())
    }

    /// From the answer to its [`problem`](Self::problem).
    pub(crate) fn equilibria_of(
        &self,
        Observed { solutions, values }: Observed,
        goal: Goal,
        control: &Control,
    ) -> Equilibria {
        let (players, strategies) = (self.players.clone(), self.strategies.clone());
        let names = solutions.problem.as_ref().map(VariableNames::of).unwrap_or_default();
        let equilibrium = |point: &[Real], payoffs| {
            let mut rest = point.iter().cloned();
            let probabilities =
                strategies.iter().map(|own| rest.by_ref().take(own.len()).collect_vec());
            Equilibrium {
                probabilities: probabilities.collect_vec(),
                payoffs,
                coordinates: point.to_vec(),
                names: names.clone(),
            }
        };
        let points = solutions.points().iter().zip(values);
        let points =
            points.map(|(point, payoffs)| equilibrium(point.coordinates(), payoffs)).collect_vec();
        let vertex = |point: Vec<Rational>| {
            let face = point.iter().map(|p| Bounds::default().side_of(p)).collect_vec();
            let expected = solutions
                .problem
                .iter()
                .flat_map(|problem| &problem.game)
                .flat_map(|game| game.expected(&face));
            let payoffs = expected.map(|payoff| payoff.at(&point).into()).collect_vec();
            equilibrium(&point.into_iter().map(Real::from).collect_vec(), payoffs)
        };
        let component = |vertices: Vec<_>| {
            control.check().map(|()| vertices.into_iter().map(vertex).collect_vec())
        };
        let has_extreme =
            goal == Goal::All && players.len() == 2 && solutions.stopped_by().is_none();
        let extreme = has_extreme.then(|| {
            extreme::components(&solutions, control)?.into_iter().map(component).try_collect_vec()
        });
        Equilibria { points, solutions, extreme, players, strategies }
    }
}

impl Equilibria {
    /// The equilibria, in the order of [`solutions`](Self::solutions); samples if they are
    /// infinitely many.
    pub fn points(&self) -> &[Equilibrium] {
        &self.points
    }

    /// For all the equilibria of two players: each extreme one once, grouped by the connected
    /// components of the set. Every equilibrium is a mixture of extreme ones of its component.
    ///
    /// It is `None` for other games and other questions, if the work was stopped, and past
    /// [`limits::VERTICES`](crate::limits::VERTICES) on one support.
    ///
    /// ```
    /// // The first player is indifferent, and the second prefers to match.
    /// let game = polycp::model::Game::bimatrix([[0, 0], [0, 0]], [[1, 0], [0, 1]])?;
    /// let equilibria = game.equilibria();
    /// let [path] = equilibria.extreme().unwrap() else { panic!("one component") };
    /// assert_eq!(path.len(), 4);
    /// assert_eq!(path[1].to_string(), "(1/2, 1/2), (0, 1)");
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn extreme(&self) -> Option<&[Vec<Equilibrium>]> {
        self.extreme.as_ref()?.as_deref().ok()
    }

    /// The same set with its continua. Its variables are the probabilities,
    /// player by player: `p2s1` is the second player's first. Its values are what each strategy
    /// falls short of its player's payoff.
    pub fn solutions(&self) -> &Solutions {
        &self.solutions
    }
}

impl Equilibrium {
    /// For each player, the probability of each strategy.
    pub fn probabilities(&self) -> &[Vec<Real>] {
        &self.probabilities
    }

    /// Each player's expected payoff.
    pub fn payoffs(&self) -> &[Real] {
        &self.payoffs
    }

    /// All the probabilities, and then the payoffs.
    fn numbers(&self) -> impl Iterator<Item = &Real> {
        self.coordinates.iter().chain(&self.payoffs)
    }
}

/// A name from a file, with nothing in it that a terminal would obey.
fn printable(name: &str) -> String {
    let escape =
        |c: char| if "\"'\\".contains(c) { c.to_string() } else { c.escape_debug().to_string() };
    name.chars().map(escape).collect()
}

impl Equilibria {
    /// A row for each player, from the texts of all the probabilities and then of the payoffs.
    fn write_table(&self, f: &mut fmt::Formatter<'_>, cells: &[String]) -> fmt::Result {
        let (probabilities, payoffs) = cells.split_at(cells.len() - self.players.len());
        let mut probabilities = probabilities.iter();
        let rows =
            self.players.iter().zip(&self.strategies).zip(payoffs).map(|((name, own), payoff)| {
                let played = own.iter().zip(probabilities.by_ref()).filter(|(_, p)| *p != "0");
                let mixture = played.map(|(s, p)| format!("{}: {p}", printable(s))).collect_vec();
                vec![printable(name), format!("payoff {payoff}"), mixture.join(", ")]
            });
        table(f, &rows.collect_vec())
    }

    /// The extreme equilibria as fractions in full. Those of a finite set are its points.
    fn write_extreme(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let components = match self.extreme.as_ref().filter(|_| !self.solutions.pieces().is_empty())
        {
            None => return Ok(()),
            Some(Err(reason)) => {
                return write!(f, "\nThe extreme equilibria are not listed ({reason})");
            }
            Some(Ok(components)) => components,
        };
        let count = components.iter().map(Vec::len).sum();
        let points = counted(count, ["extreme equilibrium", "extreme equilibria"]);
        write!(
            f,
            "\n{points} in {}",
            counted(components.len(), ["connected component", "connected components"])
        )?;
        let members =
            components.iter().zip(1..).flat_map(|(own, k)| own.iter().map(move |point| (point, k)));
        for ((point, component), k) in members.zip(1..) {
            write!(f, "\nExtreme equilibrium {k}, in component {component}")?;
            let fractions = point.numbers().filter_map(Real::known_rational);
            self.write_table(f, &fractions.map(ToString::to_string).collect_vec())?;
        }
        Ok(())
    }
}

impl fmt::Display for Equilibria {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.solutions.write_summary(f, ["equilibrium", "equilibria"])?;
        let rows = self.solutions.cells(f, |k| self.points[k].numbers());
        for (k, is_alike) in repeated(&rows).into_iter().enumerate() {
            let note = self.solutions.note(&self.solutions.points()[k], is_alike);
            f.write_str(format!("\nEquilibrium {} {note}", k + 1).trim_end())?;
            self.write_table(f, &rows[k])?;
        }
        self.solutions.write_rest(f)?;
        self.write_extreme(f)
    }
}

impl fmt::Display for Equilibrium {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mixtures = self.probabilities.iter().map(|own| tuple(f, own)).collect_vec();
        f.write_str(&mixtures.join(", "))
    }
}
