//! Objectives over the solutions of a problem or the equilibria of a game.

use std::sync::Arc;

use super::lowering::Lowering;
use super::{Expression, Game};
use crate::collecting::Collect;
use crate::expr::Builder;
use crate::problem::{Objective, Sense, Statement};
use crate::{Control, Optimum, Pcp, Polynomial, Result};

/// Optima. An objective is a [`Polynomial`] in the variables, or an [`Expression`] of the model that made the problem.
impl Pcp {
    /// The global minimum of `objective` over all solutions, within the [`gap`](Self::gap). The time may be
    /// exponential in the pairs and the free choices.
    ///
    /// ```
    /// use polycp::{Pcp, variables};
    ///
    /// // The solutions are 0, 1 and 2.
    /// let [x] = variables();
    /// let pcp = Pcp::new([(&x - 1) * (&x - 2)]).gap(0.0);
    /// assert_eq!(pcp.minimize(x.pow(2) - 2 * &x)?.value().unwrap(), &-1);
    /// assert_eq!(pcp.maximize(x.pow(2) - 2 * &x)?.points().len(), 2);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the problem or the objective is not valid. A stop is no error, and leaves bounds that hold.
    pub fn minimize(&self, objective: impl Into<Expression>) -> Result<Optimum> {
        self.with_objective(Sense::Minimize, &objective.into())?.optimum()
    }

    /// The global maximum, as [`minimize`](Self::minimize) gives the minimum. See the example there.
    ///
    /// # Errors
    /// As for `minimize`.
    pub fn maximize(&self, objective: impl Into<Expression>) -> Result<Optimum> {
        self.with_objective(Sense::Maximize, &objective.into())?.optimum()
    }

    fn with_objective(&self, sense: Sense, objective: &Expression) -> Result<Self> {
        let (mut pcp, count) = (self.clone(), self.variables().len());
        let mut lowering = Lowering::new(
            Builder::extending(self.statement.graph(), count),
            count,
            self.parameters(),
        );
        let written = lowering.of(objective)?;
        let statement = Arc::make_mut(&mut pcp.statement);
        statement.objective = Some(Objective { sense, written, graph: lowering.builder.finish() });
        Ok(pcp)
    }
}

impl Game {
    /// The equilibria as a problem. Its variables are the probabilities, player by player, and then each player's
    /// payoff. [`Pcp::minimize`] takes any objective in these.
    ///
    /// ```
    /// use polycp::{Polynomial, model::Game};
    ///
    /// let battle = Game::bimatrix([[2, 0], [0, 1]], [[1, 0], [0, 2]])?;
    /// let pcp = battle.to_pcp().gap(0.0);
    /// assert_eq!(pcp.variables()[4], "payoff1");
    /// assert_eq!(pcp.maximize(Polynomial::variable(4))?.value().unwrap(), &2);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn to_pcp(&self) -> Pcp {
        let (game, players) = (self.problem(), self.players.len());
        let mut problem =
            game.game.as_ref().map(|payoffs| payoffs.with_free_payoffs()).unwrap_or_default();
        problem.names = game
            .names
            .iter()
            .cloned()
            .chain((1..=players).map(|k| format!("payoff{k}")))
            .collect_vec();
        // Every equilibrium meets these conditions, which only spare the search an infinite range.
        for k in 0..players {
            let own = || self.payoffs.iter().skip(k).step_by(players);
            let (least, most) = (
                own().min().cloned().unwrap_or_default(),
                own().max().cloned().unwrap_or_default(),
            );
            let payoff = Polynomial::variable(game.size() + k);
            problem.selection.nonnegative.extend([&payoff - least, most - &payoff]);
        }
        Pcp::stated(Statement::plain(problem)).with_settings(&self.settings)
    }

    /// The equilibria with the highest sum of payoffs, exactly, in the variables of [`to_pcp`](Self::to_pcp).
    ///
    /// ```
    /// let battle = polycp::model::Game::bimatrix([[2, 0], [0, 1]], [[1, 0], [0, 2]])?;
    /// assert_eq!(battle.best_equilibria()?.points().len(), 2);
    /// assert_eq!(battle.worst_equilibria()?.value().unwrap().to_decimal(3), "1.33");
    /// # Ok::<(), polycp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the game is past a [limit](crate::limits).
    pub fn best_equilibria(&self) -> Result<Optimum> {
        self.best_equilibria_with(&Control::new())
    }

    /// Those with the lowest sum. See [`best_equilibria`](Self::best_equilibria).
    ///
    /// # Errors
    /// If the game is past a [limit](crate::limits).
    pub fn worst_equilibria(&self) -> Result<Optimum> {
        self.worst_equilibria_with(&Control::new())
    }

    /// [`best_equilibria`](Self::best_equilibria) with a control for one call, which is [added](Self::and_control)
    /// to the game's settings.
    ///
    /// # Errors
    /// If the game is past a [limit](crate::limits).
    pub fn best_equilibria_with(&self, control: &Control) -> Result<Optimum> {
        self.to_pcp().and_control(control.clone()).gap(0.0).maximize(self.welfare())
    }

    /// The same for [`worst_equilibria`](Self::worst_equilibria).
    ///
    /// # Errors
    /// If the game is past a [limit](crate::limits).
    pub fn worst_equilibria_with(&self, control: &Control) -> Result<Optimum> {
        self.to_pcp().and_control(control.clone()).gap(0.0).minimize(self.welfare())
    }

    /// The exact minimum over the equilibria of an objective in the variables of [`to_pcp`](Self::to_pcp), whose
    /// example is like it.
    ///
    /// # Errors
    /// As for [`Pcp::minimize`].
    pub fn minimize(&self, objective: impl Into<Expression>) -> Result<Optimum> {
        self.to_pcp().gap(0.0).minimize(objective)
    }

    /// The same for a maximum.
    ///
    /// # Errors
    /// As for [`Pcp::minimize`].
    pub fn maximize(&self, objective: impl Into<Expression>) -> Result<Optimum> {
        self.to_pcp().gap(0.0).maximize(objective)
    }

    /// The sum of the payoffs, in the variables of [`to_pcp`](Self::to_pcp).
    ///
    /// ```
    /// let battle = polycp::model::Game::bimatrix([[2, 0], [0, 1]], [[1, 0], [0, 2]])?;
    /// assert_eq!(battle.maximize(battle.welfare())?.value().unwrap(), &3);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn welfare(&self) -> Polynomial {
        let first: usize = self.strategies.iter().map(Vec::len).sum();
        (first..first + self.players.len()).map(Polynomial::variable).sum()
    }
}
