//! A problem as the user stated it, and its two views as polynomials.

use std::sync::{Arc, OnceLock};

use super::{AffineDoubles, Parameters};
use super::{Objective, Sense};
use super::{Problem, Relation};
use crate::Polynomial;
use crate::collecting::Collect;
use crate::expr::{Graph, Refusal, Sharing};
use crate::expr::{Helper, Operation};
use crate::{Error, Result, limits};

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    /// Its polynomials are in the symbols of `graph`, and it has no helpers. Beside `doubles`, its functions are left zero.
    outline: Arc<Problem>,
    doubles: Option<Arc<AffineDoubles>>,
    /// The outline with the fractions of `doubles`, once a question needs them.
    exact: OnceLock<Arc<Problem>>,
    graph: Graph,
    /// Without nodes, the written problem is its own view.
    shared: Option<Arc<Problem>>,
    /// Made when it is first asked for, and only if `shared` keeps sums.
    expanded: OnceLock<Result<Arc<Problem>>>,
    pub origin: Origin,
    pub objective: Option<Objective>,
    pub parameters: Option<Arc<Parameters>>,
    /// For each parameter, the view in which it is one more variable, and fixed. Made for the first derivative.
    pub by_parameter: OnceLock<Result<Arc<[Problem]>>>,
}

/// What a modelling tool's files say beside the problem.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    /// For each variable, the name of the row that is its function, if that is known.
    pub rows: Vec<Option<String>>,
    /// The variables that the tool has added, in order.
    pub added: Vec<usize>,
    pub warnings: Vec<String>,
    /// The names of the rows that became side conditions, by their written polynomials.
    pub conditions: Vec<(Polynomial, String)>,
}

impl Statement {
    pub fn new(written: Problem, graph: Graph, sharing: Sharing) -> Result<Self, Refusal> {
        let shared = (!graph.is_empty()).then(|| match written.view(&graph, sharing) {
            // A kept sum counts as a variable.
            Err(refusal) if refusal.error == Error::Limit(limits::VARIABLES) => {
                written.view(&graph, Sharing::None)
            }
            view => view,
        });
        Ok(Self { shared: shared.transpose()?, graph, ..Self::plain(written) })
    }

    /// [`new`](Self::new) with an objective in the symbols of `graph`. The solution set does not depend on
    /// whether the parts that only the objective needs have values.
    pub fn with_objective(
        written: Problem,
        graph: Graph,
        objective: Option<(Sense, Polynomial)>,
        sharing: Sharing,
    ) -> Result<Self, Refusal> {
        let Some((sense, function)) = objective else { return Self::new(written, graph, sharing) };
        let own = graph.without(&[&function], &written.rows());
        Ok(Self {
            objective: Some(Objective { sense, written: function, graph }),
            ..Self::new(written, own, sharing)?
        })
    }

    /// Whether its objective has parts of its own, which may have no value at some solutions.
    pub fn objective_restricts(&self) -> bool {
        self.objective
            .as_ref()
            .is_some_and(|objective| !objective.graph.nodes().eq(self.graph.nodes()))
    }

    /// The problem with its objective, or the negative of that, as its last helper.
    pub fn minimized(&self) -> Result<Arc<Problem>> {
        let no_objective = || Error::Invalid("the problem has no objective".into());
        let Objective { sense, written, graph } =
            self.objective.as_ref().ok_or_else(no_objective)?;
        let cost = if *sense == Sense::Minimize { written.clone() } else { -written };
        let view = self
            .written()
            .view_with(graph, Sharing::UnderPowers, Some(&cost))
            .map_err(|refusal| refusal.error)?;
        view.validate().map(|()| Arc::new(Problem { sense: Some(*sense), ..view }))
    }

    /// A problem of polynomials in its variables.
    pub fn plain(problem: Problem) -> Self {
        Self {
            outline: Arc::new(problem),
            doubles: None,
            exact: OnceLock::new(),
            graph: Graph::default(),
            shared: None,
            expanded: OnceLock::new(),
            origin: Origin::default(),
            objective: None,
            parameters: None,
            by_parameter: OnceLock::new(),
        }
    }

    /// A linear problem on the orthant.
    pub fn of_doubles(doubles: AffineDoubles) -> Self {
        let outline = Problem::new(vec![Polynomial::default(); doubles.constants.len()]);
        Self { doubles: Some(Arc::new(doubles)), ..Self::plain(outline) }
    }

    pub fn written(&self) -> &Problem {
        self.with_fractions()
    }

    /// For the names, the bounds and the start alone. It makes no fractions.
    pub fn outline(&self) -> &Problem {
        &self.outline
    }

    /// The functions, if they were given so.
    pub fn doubles(&self) -> Option<&AffineDoubles> {
        self.doubles.as_deref()
    }

    fn with_fractions(&self) -> &Arc<Problem> {
        let Some(doubles) = &self.doubles else { return &self.outline };
        let exact = || Problem { functions: doubles.functions(), ..self.outline().clone() };
        self.exact.get_or_init(|| Arc::new(exact()))
    }

    pub fn validate(&self) -> Result<()> {
        self.shared.as_ref().unwrap_or(&self.outline).validate()
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn function_name(&self, variable: usize) -> &str {
        self.origin
            .rows
            .get(variable)
            .and_then(Option::as_deref)
            .unwrap_or(&self.outline.names[variable])
    }

    /// The variables that the user stated, each with its place.
    pub fn printed_variables(&self) -> Vec<(usize, String)> {
        self.outline
            .names
            .iter()
            .cloned()
            .enumerate()
            .filter(|(i, _)| self.origin.added.binary_search(i).is_err())
            .collect_vec()
    }

    /// The view that keeps sums where that pays.
    pub fn shared(&self) -> &Arc<Problem> {
        self.shared.as_ref().unwrap_or_else(|| self.with_fractions())
    }

    /// The view that keeps no sum, unless that is past a limit.
    pub fn expanded(&self) -> Result<&Arc<Problem>> {
        if !self.shared().keeps_sums() {
            return Ok(self.shared());
        }
        let expand =
            || self.written().view(&self.graph, Sharing::None).map_err(|refusal| refusal.error);
        self.expanded.get_or_init(expand).as_ref().map_err(Clone::clone)
    }

    /// The view whose symbols users see.
    pub fn visible(&self) -> &Arc<Problem> {
        self.expanded().unwrap_or(self.shared())
    }

    /// Changes the names, the bounds or the start of the variables.
    pub fn change(&mut self, change: impl Fn(&mut Problem)) {
        self.by_parameter.take();
        let views = self.shared.iter_mut().chain(self.expanded.get_mut().into_iter().flatten());
        for problem in
            views.chain(self.exact.get_mut()).chain([&mut self.outline]).map(Arc::make_mut)
        {
            change(problem);
            problem.lift_again();
        }
    }
}

impl Problem {
    /// The functions, and then the side conditions.
    pub fn rows(&self) -> Vec<&Polynomial> {
        self.functions.iter().chain(self.selection.lists().into_iter().flatten()).collect_vec()
    }

    fn view(&self, graph: &Graph, sharing: Sharing) -> Result<Arc<Self>, Refusal> {
        self.view_with(graph, sharing, None).map(Arc::new)
    }

    /// With `last` as one more helper.
    fn view_with(
        &self,
        graph: &Graph,
        sharing: Sharing,
        last: Option<&Polynomial>,
    ) -> Result<Self, Refusal> {
        let (conditions, rows) =
            (self.selection.lists(), self.rows().into_iter().chain(last).collect_vec());
        let (mut helpers, rows) = graph.view(&rows, sharing)?;
        let mut rows = rows.into_iter();
        let mut view = Self {
            names: self.names.clone(),
            functions: rows.by_ref().take(self.size()).collect_vec(),
            bounds: self.bounds.clone(),
            start: self.start.clone(),
            ..Self::default()
        };
        for (list, relation) in
            conditions.into_iter().zip([Relation::Equal, Relation::AtLeast, Relation::Above])
        {
            rows.by_ref().take(list.len()).for_each(|g| view.selection.require(g, relation));
        }
        helpers.extend(rows.map(|argument| Helper { operation: Operation::Sum, argument }));
        view.lift(helpers);
        Ok(view)
    }
}
