//! A problem's helper variables: their ranges, and the conditions that come with them.

use std::collections::HashSet;

use super::{Bounds, Problem, is_plainly_nonnegative};
use crate::Polynomial;
use crate::collecting::Collect;
use crate::expr::{Helper, Operation};

impl Problem {
    /// Gives the shown variables these helpers, in place of any that they had. What a helper needs
    /// depends on the names and bounds, so this is called again when those change.
    pub fn lift(&mut self, definitions: Vec<Helper>) {
        let shown = self.shown();
        self.names.truncate(shown);
        self.bounds.truncate(shown);
        self.functions.truncate(shown);
        (self.helpers, self.definitions) = (definitions.len(), definitions);
        self.selection.nonnegative = self.stated_nonnegative().cloned().collect_vec();
        let mut domains = HashSet::new();
        for definition in &self.definitions {
            let Helper { operation, argument } = definition;
            let is_signed = is_plainly_nonnegative(argument, &self.bounds);
            if matches!(operation, Operation::Root(_)) && !is_signed && domains.insert(argument) {
                self.selection.nonnegative.push(argument.clone());
            }
            if let Operation::Elementary(function) = operation {
                self.elementary.insert(self.names.len(), function.clone());
            }
            let is_free = matches!(operation, Operation::Sum | Operation::Elementary(_))
                || *operation == Operation::Reciprocal && !is_signed;
            self.bounds.push(if is_free { Bounds::free() } else { Bounds::default() });
            self.functions.push(definition.function(self.names.len()));
            self.names.push(definition.node().name(&self.names));
        }
    }

    /// Gives a derived problem these definitions, if they are what its helpers stand for.
    pub fn adopt(&mut self, definitions: Vec<Helper>) {
        let holds = |(i, definition): (usize, &Helper)| {
            definition.argument.variable_count() <= i && definition.function(i) == self.functions[i]
        };
        if definitions.len() == self.helpers && (self.shown()..).zip(&definitions).all(holds) {
            self.definitions = definitions;
        }
    }

    /// Brings the helpers up to date with the names and bounds of the shown variables.
    pub fn lift_again(&mut self) {
        if self.helpers > 0 {
            let definitions = std::mem::take(&mut self.definitions);
            self.lift(definitions);
        }
    }

    pub fn keeps_sums(&self) -> bool {
        self.definitions.iter().any(|helper| helper.operation == Operation::Sum)
    }

    /// The side conditions g ≥ 0, but for those that only say where a root has a value.
    pub fn stated_nonnegative(&self) -> impl Iterator<Item = &Polynomial> {
        let roots = self.definitions.iter().filter(|d| matches!(d.operation, Operation::Root(_)));
        let radicands: HashSet<_> = roots.map(|root| &root.argument).collect();
        self.selection.nonnegative.iter().filter(move |g| !radicands.contains(g))
    }
}
