//! From constraints to a function for each variable.
//!
//! An equation is the function of a free variable, and which one changes no solution. A [`Matching`] chooses.

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Reciprocal;

use super::PairBounds;
use super::segments::{Constraint, NlModel};
use crate::collecting::Collect;
use crate::expr::{Budget, Graph, Refusal, Sharing};
use crate::problem::{Entry, Matching, Origin, Problem, Relation, Selection};
use crate::text::quote;
use crate::{Bounds, Polynomial, Result};

/// Of the name of each variable that Pyomo adds to a pair.
const PYOMO_ENDING: &str = "bv";

/// A warning names this many variables at most.
const SPARE_NAMED: usize = 5;

struct Pairing {
    bounds: Vec<Bounds>,
    functions: Vec<Option<Row>>,
    /// Those that have no variable yet.
    equations: Vec<Option<Row>>,
    selection: Selection,
    /// The variables that only stand for a function.
    stand_ins: Vec<usize>,
}

/// The choices are made on the view that users see, so they do not depend on brackets.
#[derive(Clone)]
struct Row {
    written: Polynomial,
    /// Where that is another polynomial.
    viewed: Option<Polynomial>,
    /// The constraint that it comes from.
    place: usize,
}

/// Its polynomials are in the symbols of `graph`.
pub(super) fn problem(
    model: NlModel,
    [names, rows]: [Vec<String>; 2],
    pairs: PairBounds,
    graph: &Graph,
) -> Result<(Problem, Origin), Refusal> {
    let NlModel { bounds, constraints, start, objective } = model;
    let named = |(place, (body, constraint)): (usize, &(Polynomial, Constraint))| {
        let Constraint::Within(range) = constraint else { return Vec::new() };
        let sides = range
            .lower()
            .map(|lower| body - lower)
            .into_iter()
            .chain(range.upper().map(|upper| upper - body));
        sides.filter_map(|g| Some((g, rows.get(place)?.clone()))).collect_vec()
    };
    let conditions = constraints.iter().enumerate().take(rows.len()).flat_map(named).collect_vec();
    let has_node = |body: &Polynomial| body.variable_count() > graph.variables;
    let bodies = constraints
        .iter()
        .map(|constraint| &constraint.0)
        .filter(|body| has_node(body))
        .collect_vec();
    let view = graph
        .view(&bodies, Sharing::None)
        .or_else(|_| graph.view(&bodies, Sharing::WhereItPays))?;
    let (mut views, functions) = (view.1.into_iter(), vec![None; bounds.len()]);
    let mut pairing = Pairing {
        bounds,
        functions,
        equations: Vec::new(),
        selection: Selection::default(),
        stand_ins: Vec::new(),
    };
    for (place, (written, constraint)) in constraints.into_iter().enumerate() {
        pairing.add(
            Row { viewed: has_node(&written).then(|| views.next()).flatten(), written, place },
            constraint,
            pairs,
        );
    }
    pairing.pair_stand_ins().map_err(|error| Refusal { error, at: 0 })?;
    pairing.pair_equations();
    let mut origin = Origin { conditions, ..pairing.origin(&names, &rows) };
    // With an objective, a variable that has no equation is a choice.
    origin.warnings.retain(|_| objective.is_none());
    Ok((Problem { names, start, ..pairing.finish() }, origin))
}

impl Row {
    fn view(&self) -> &Polynomial {
        self.viewed.as_ref().unwrap_or(&self.written)
    }

    fn map(&self, affine: impl Fn(&Polynomial) -> Polynomial) -> Self {
        Self { written: affine(&self.written), viewed: self.viewed.as_ref().map(affine), ..*self }
    }
}

impl Pairing {
    fn add(&mut self, body: Row, constraint: Constraint, pairs: PairBounds) {
        match constraint {
            Constraint::Complements { variable, lower, upper } => {
                self.functions[variable] = Some(body);
                if pairs == PairBounds::Flagged {
                    self.release(variable, !lower, !upper);
                }
            }
            Constraint::Within(range) if range.is_fixed() => {
                self.equations.extend(range.lower.map(|value| Some(body.map(|p| p - &value))));
            }
            Constraint::Within(range) => self.require_within(&body.written, range),
        }
    }

    /// Pyomo complements each variable with a new one, which an equation sets to the function. This
    /// puts the function back.
    fn pair_stand_ins(&mut self) -> Result<()> {
        let (uses, mut budget) = (self.uses_in_equations(), Budget::default());
        for i in 0..self.bounds.len() {
            let Some(v) = self.functions[i].as_ref().and_then(|f| f.view().as_variable()) else {
                continue;
            };
            let Some(&[k]) = uses.get(v).filter(|_| self.is_open(v)).map(Vec::as_slice) else {
                continue;
            };
            let Some(equation) = &self.equations[k] else { continue };
            let terms = equation.view().terms().filter(|term| term.0.exponent(v) > 0).collect_vec();
            if let [(monomial, slope)] = terms[..]
                && monomial.degree() == 1
            {
                let viewed = budget.multiply(equation.view().clone(), slope.reciprocal().into())?;
                let scaled = match equation.viewed {
                    Some(_) => Row {
                        written: &equation.written * slope.reciprocal(),
                        viewed: Some(viewed),
                        place: equation.place,
                    },
                    None => Row { written: viewed, viewed: None, place: equation.place },
                };
                self.functions[i] = Some(scaled.map(|p| Polynomial::variable(v) - p));
                self.equations[k] = Some(scaled);
                self.stand_ins.push(v);
                self.pair(v, k);
            }
        }
        Ok(())
    }

    /// A bounded variable takes an equation only by occurring in it, or because one is left.
    fn pair_equations(&mut self) {
        let count = self.bounds.len();
        let rows = self.functions.iter().chain(&self.equations).map(|row| {
            row.as_ref().map_or_else(Vec::new, |row| Entry::all_of(row.view(), count, &[]))
        });
        let mut matching = Matching::new(rows.collect_vec(), count);
        let mut is_paired = self.functions.iter().map(Option::is_some).collect_vec();
        self.stand_ins.iter().for_each(|&v| is_paired[v] = false);
        (0..count).filter(|&v| is_paired[v]).for_each(|v| matching.pair(v, v));
        let left = (0..self.equations.len()).filter(|&k| self.equations[k].is_some());
        let (free, bounded): (Vec<_>, Vec<_>) = (0..count)
            .filter(|&v| self.is_open(v))
            .partition(|&v| self.bounds[v] == Bounds::free());
        matching.open(&left.map(|k| count + k).collect_vec(), &free);
        matching.by_mirror_images(false);
        matching.open(&[], &bounded);
        for (k, variable) in matching.finish().into_iter().skip(count).enumerate() {
            variable.into_iter().for_each(|v| self.pair(v, k));
        }
    }

    fn origin(&self, names: &[String], rows: &[String]) -> Origin {
        let mut added = self
            .stand_ins
            .iter()
            .copied()
            .filter(|&v| names[v].ends_with(PYOMO_ENDING))
            .collect_vec();
        added.sort_unstable();
        let spare =
            (0..names.len()).filter(|&v| self.is_open(v)).map(|v| quote(&names[v])).collect_vec();
        let more =
            spare.len().checked_sub(SPARE_NAMED + 1).map(|more| format!(" and {} more", more + 1));
        let listed = spare[..spare.len().min(SPARE_NAMED)].join(", ") + &more.unwrap_or_default();
        let warning = format!(
            "no equation or pair is left for {listed}, so any value within the bounds counts"
        );
        let rows = self
            .functions
            .iter()
            .map(|function| rows.get(function.as_ref()?.place).cloned())
            .collect_vec();
        Origin {
            rows,
            added,
            warnings: Vec::from_iter((!spare.is_empty()).then_some(warning)),
            conditions: Vec::new(),
        }
    }

    /// A spare variable may take any value within its bounds, and a spare equation selects.
    fn finish(mut self) -> Problem {
        for v in 0..self.bounds.len() {
            // Crossed bounds make a model with no solution, not a wrong file.
            if self.bounds[v].is_empty() {
                self.release(v, false, true);
            }
        }
        let Self { bounds, functions, equations, mut selection, .. } = self;
        equations.into_iter().flatten().for_each(|h| selection.require(h.written, Relation::Equal));
        let functions =
            functions.into_iter().map(|f| f.map(|f| f.written).unwrap_or_default()).collect_vec();
        Problem { bounds, functions, selection, ..Problem::default() }
    }

    fn pair(&mut self, variable: usize, equation: usize) {
        self.functions[variable] = self.equations[equation].take();
        self.release(variable, true, true);
    }

    /// Turns bounds of a variable into side conditions, which excuse no sign of its function.
    fn release(&mut self, variable: usize, lower: bool, upper: bool) {
        let own = &mut self.bounds[variable];
        let range =
            Bounds { lower: own.lower.take_if(|_| lower), upper: own.upper.take_if(|_| upper) };
        self.require_within(&Polynomial::variable(variable), range);
    }

    fn require_within(&mut self, body: &Polynomial, range: Bounds) {
        let ends: [(Option<Rational>, _); 2] =
            [(range.lower, Relation::AtLeast), (range.upper, Relation::AtMost)];
        for (value, relation) in ends {
            if let Some(value) = value {
                self.selection.require(body - value, relation);
            }
        }
    }

    /// Whether this is a variable of the model that can still take an equation.
    fn is_open(&self, variable: usize) -> bool {
        matches!(self.functions.get(variable), Some(None)) && !self.bounds[variable].is_fixed()
    }

    /// For each variable, the equations without a partner that it occurs in.
    fn uses_in_equations(&self) -> Vec<Vec<usize>> {
        let mut uses = vec![Vec::new(); self.bounds.len()];
        for (k, equation) in self.equations.iter().enumerate() {
            equation.iter().flat_map(|h| self.variables_of(h)).for_each(|v| uses[v].push(k));
        }
        uses
    }

    /// Those that occur outside of helpers.
    fn variables_of(&self, row: &Row) -> Vec<usize> {
        let mut variables = row.view().occurring();
        variables.retain(|&v| v < self.bounds.len());
        variables
    }
}
