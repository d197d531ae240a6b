//! Problems that are stated with expressions and side conditions.

use super::expression::{Condition, Expression, ExpressionOperator};
use super::lowering::Lowering;
use crate::collecting::Collect;
use crate::control::{Settings, settings_methods};
use crate::expr::{Builder, Sharing};
use crate::problem::Sense;
use crate::problem::{Problem, Statement};
use crate::text::check_names;
use crate::{Bounds, Error, Pcp, Rational, Result};

/// A problem as a problem file states it: named variables, an [`Expression`] for each, and side
/// conditions. Building never fails; [`to_pcp`](Self::to_pcp) reports what is wrong.
///
/// ```
/// use polycp::model::Model;
/// use polycp::{Bounds, Rational};
///
/// // Mathiesen's economy: one activity and three prices, of which the second is the unit.
/// let mut model = Model::new();
/// let [y, p1, p2, p3] = ["y", "p1", "p2", "p3"].map(|name| model.variable(name, Bounds::default()));
/// let income = 5 * &p2 + 3 * &p3;
/// model.pair(&y, &p2 + &p3 - &p1);
/// model.pair(&p1, &y - Rational::from_signeds(9, 10) * &income / &p1);
/// model.pair(&p2, 5 - &y - &income / (10 * &p2));
/// model.pair(&p3, 3 - &y);
/// model.require(p2.equals(1));
///
/// let solutions = model.to_pcp()?.solutions()?;
/// assert_eq!(solutions.points()[0].coordinates(), [3, 6, 1, 5]);
/// # Ok::<(), polycp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Model {
    variables: Vec<Expression>,
    pub(super) names: Vec<String>,
    pub(super) bounds: Vec<Bounds>,
    pub(super) parameters: Vec<(String, Rational)>,
    /// Each with its variable, and with 0 for a lower bound or 1 for an upper one.
    pub(super) moving_bounds: Vec<(Expression, usize, Expression)>,
    pairs: Vec<(Expression, Expression)>,
    pub(super) conditions: Vec<Condition>,
    starts: Vec<(Expression, f64)>,
    pub(super) objective: Option<(Sense, Expression)>,
    settings: Settings,
}

settings_methods!(
    Model,
    r#"let mut problem = polycp::model::Model::new();
let x = problem.variable("x", polycp::Bounds::default());
problem.pair(&x, x.pow(2) - 2);"#,
    ".to_pcp()?.solutions()?"
);

impl Model {
    /// A model with no variable yet. See the [example](Self).
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the next variable. Its name has to be new, and valid in a file. See the [example](Self).
    pub fn variable(&mut self, name: impl Into<String>, bounds: Bounds) -> Expression {
        let variable =
            Expression::new(ExpressionOperator::Variable(self.variables.len()), Vec::new());
        self.variables.push(variable.clone());
        self.names.push(name.into());
        self.bounds.push(bounds);
        variable
    }

    /// Adds a constant that can be changed later, by [`Pcp::set`], [`Pcp::prepare`] or [`Pcp::sweep`], and in
    /// which [`Pcp::sensitivity`] differentiates. Its name has to be new, and valid in a file.
    ///
    /// ```
    /// use polycp::{Bounds, Rational, model::Model};
    ///
    /// let mut model = Model::new();
    /// let (tax, cap) = (model.parameter("tax", 0), model.parameter("cap", 9));
    /// let sales = model.variable("sales", Bounds::default());
    /// model.pair(&sales, 2 * &sales + &tax - 8).upper_bound(&sales, &cap);
    ///
    /// let market = model.to_pcp()?;
    /// let rates = market.sensitivity(&market.any_solution()?.unwrap())?;
    /// assert_eq!(rates[0].as_ref().unwrap()[0], Rational::from_signeds(-1, 2));
    /// assert_eq!(market.prepare()?.set("cap", 3)?.any_solution()?.unwrap().coordinates(), [3]);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn parameter(&mut self, name: impl Into<String>, value: impl Into<Rational>) -> Expression {
        let name = name.into();
        self.parameters.push((name.clone(), value.into()));
        Expression::new(ExpressionOperator::Parameter(name), Vec::new())
    }

    /// Replaces a variable's lower bound by an expression in the parameters. See the example of
    /// [`parameter`](Self::parameter).
    pub fn lower_bound(
        &mut self,
        variable: &Expression,
        bound: impl Into<Expression>,
    ) -> &mut Self {
        self.moving_bounds.push((variable.clone(), 0, bound.into()));
        self
    }

    /// The same for its upper bound.
    pub fn upper_bound(
        &mut self,
        variable: &Expression,
        bound: impl Into<Expression>,
    ) -> &mut Self {
        self.moving_bounds.push((variable.clone(), 1, bound.into()));
        self
    }

    /// Gives a variable its function. Each needs exactly one. See the [example](Self).
    pub fn pair(&mut self, variable: &Expression, function: impl Into<Expression>) -> &mut Self {
        self.pairs.push((variable.clone(), function.into()));
        self
    }

    /// Keeps only the solutions at which `condition` holds. See the [example](Condition).
    pub fn require(&mut self, condition: Condition) -> &mut Self {
        self.conditions.push(condition);
        self
    }

    /// Says where the local solver starts a variable; once any is said, the others start at 0. See the
    /// example of [`Expression::exp`].
    pub fn start(&mut self, variable: &Expression, value: f64) -> &mut Self {
        self.starts.push((variable.clone(), value));
        self
    }

    /// States what [`Pcp::optimum`] minimises, in place of any earlier objective.
    ///
    /// ```
    /// use polycp::{Bounds, model::Model};
    ///
    /// let mut model = Model::new();
    /// let [toll, flow] = ["toll", "flow"].map(|name| model.variable(name, Bounds::default()));
    /// model.pair(&toll, 0).pair(&flow, &flow + &toll - 4).maximize(&toll * &flow);
    /// assert_eq!(model.to_pcp()?.gap(0.0).optimum()?.value().unwrap(), &4);
    /// assert_eq!(model.minimize(flow).to_pcp()?.optimum()?.upper(), 0.0);
    /// # Ok::<(), polycp::Error>(())
    /// ```
    pub fn minimize(&mut self, objective: impl Into<Expression>) -> &mut Self {
        self.objective = Some((Sense::Minimize, objective.into()));
        self
    }

    /// The same for a maximum. See the example of [`minimize`](Self::minimize).
    pub fn maximize(&mut self, objective: impl Into<Expression>) -> &mut Self {
        self.objective = Some((Sense::Maximize, objective.into()));
        self
    }

    /// The problem, ready to solve. A shared part is visited once, and a large problem keeps
    /// its shared sums. See the [example](Self).
    ///
    /// # Errors
    /// [`Error::Invalid`] for a bad name, a variable without exactly one function or from another
    /// model, and a constant with no value; [`Error::DivisionByZero`]; [`Error::EmptyBounds`]; and
    /// [`Error::Limit`] past the [`limits`](crate::limits) that hold for a file. With parameters, all
    /// but a limit are `Invalid`.
    pub fn to_pcp(&self) -> Result<Pcp> {
        let parameters = self.parameters.iter().map(|own| &own.0);
        check_names(&self.names.iter().chain(parameters).cloned().collect_vec())?;
        let functions = self.functions()?;
        let is_constant = self.parameters.is_empty() && self.moving_bounds.is_empty();
        let statement = if is_constant { self.lowered() } else { self.read_as_file(&functions) };
        let (mut pcp, mut start) = (Pcp::stated(statement?), vec![0.0; self.names.len()]);
        for (variable, value) in &self.starts {
            start[self.index(variable)?] = *value;
        }
        if !self.starts.is_empty() {
            pcp = pcp.starting_point(start);
        }
        pcp.validate().map(|()| pcp.with_settings(&self.settings))
    }

    /// That of each variable.
    fn functions(&self) -> Result<Vec<&Expression>> {
        let mut functions = vec![None; self.names.len()];
        for (variable, function) in &self.pairs {
            let i = self.index(variable)?;
            if functions[i].replace(function).is_some() {
                return Err(Error::Invalid(format!("{} has two functions", self.names[i])));
            }
        }
        let functions = functions.into_iter().zip(&self.names).map(|(function, name)| {
            function.ok_or_else(|| Error::Invalid(format!("{name} has no function")))
        });
        functions.try_collect_vec()
    }

    fn lowered(&self) -> Result<Statement> {
        let mut lowering = Lowering::new(Builder::new(self.names.len()), self.names.len(), &[]);
        lowering.model = Some(self);
        let mut problem = Problem {
            names: self.names.clone(),
            bounds: self.bounds.clone(),
            functions: vec![Default::default(); self.names.len()],
            ..Problem::default()
        };
        // The order of the pairs is that of the symbols, which users see.
        for (variable, function) in &self.pairs {
            problem.functions[self.index(variable)?] = lowering.of(function)?;
        }
        for Condition { difference, relation } in &self.conditions {
            problem.selection.require(lowering.of(difference)?, *relation);
        }
        let objective = self
            .objective
            .as_ref()
            .map(|(sense, function)| lowering.of(function).map(|written| (*sense, written)))
            .transpose()?;
        Statement::with_objective(
            problem,
            lowering.builder.finish(),
            objective,
            Sharing::WhereItPays,
        )
        .map_err(|refusal| refusal.error)
    }

    pub(super) fn index(&self, variable: &Expression) -> Result<usize> {
        let i = variable.as_variable().ok_or_else(|| {
            Error::Invalid("only a variable can be paired with a function or given a start".into())
        })?;
        let is_polynomial = matches!(variable.0.operator, ExpressionOperator::Polynomial(_));
        match self.variables.get(i) {
            Some(own) if is_polynomial || own.address() == variable.address() => Ok(i),
            _ => Err(Error::Invalid("a variable belongs to another model".into())),
        }
    }
}
