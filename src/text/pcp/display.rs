//! The problem file of a problem.

use std::fmt;

use crate::Polynomial;
use crate::collecting::Collect;
use crate::expr::{Helper, Node};
use crate::problem::Objective;
use crate::problem::{Bounds, Problem, Statement};

/// With a `let` for each helper.
impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nodes = self.definitions.iter().map(Helper::node).collect_vec();
        self.write_file(f, &Vec::from_iter(&nodes), &mut self.stated_nonnegative())
    }
}

/// Expanded, unless it keeps sums or has an objective. Then there is a `let` for each node. With parameters it is
/// the file that was read, unless its names or bounds have changed.
impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let written = self.written();
        if let Some(parameters) = self
            .parameters
            .as_ref()
            .filter(|own| own.names == written.names && own.bounds == written.bounds)
        {
            return f.write_str(parameters.text.trim_end());
        }
        if let Some(Objective { sense, written: function, graph }) = &self.objective {
            written.write_file(
                f,
                &graph.nodes().collect_vec(),
                &mut written.selection.nonnegative.iter(),
            )?;
            return write!(
                f,
                "\n{} {}",
                sense.keyword(),
                function.display(&written.names_in_file(graph.nodes().len()))
            );
        }
        match self.shared().keeps_sums() {
            true => written.write_file(
                f,
                &self.graph().nodes().collect_vec(),
                &mut written.selection.nonnegative.iter(),
            ),
            false => self.shared().fmt(f),
        }
    }
}

impl Problem {
    /// A `let` for each node, a labelled line for each variable and a `where` for each side condition,
    /// with no line end after the last. It parses back to the same problem.
    fn write_file(
        &self,
        f: &mut fmt::Formatter<'_>,
        nodes: &[&Node],
        nonnegative: &mut dyn Iterator<Item = &Polynomial>,
    ) -> fmt::Result {
        let (names, shown) = (self.names_in_file(nodes.len()), self.shown());
        for (name, node) in names[shown..].iter().zip(nodes) {
            write!(f, "let {name} = ")?;
            node.write(f, &names)?;
            writeln!(f)?;
        }
        let mut joint = "";
        for ((name, bounds), function) in
            names[..shown].iter().zip(&self.bounds).zip(&self.functions)
        {
            write!(f, "{joint}{name}")?;
            match (bounds.lower(), bounds.upper()) {
                _ if *bounds == Bounds::default() => {}
                (None, None) => f.write_str(" free")?,
                (Some(lower), None) => write!(f, " in [{lower}, inf]")?,
                (None, Some(upper)) => write!(f, " in [-inf, {upper}]")?,
                (Some(lower), Some(upper)) => write!(f, " in [{lower}, {upper}]")?,
            }
            write!(f, ": {}", function.display(&names))?;
            joint = "\n";
        }
        let mut conditions = (self.selection.equations.iter().map(|h| (h, "=")))
            .chain(nonnegative.map(|g| (g, ">=")))
            .chain(self.selection.positive.iter().map(|g| (g, ">")));
        conditions
            .try_for_each(|(g, relation)| write!(f, "\nwhere {} {relation} 0", g.display(&names)))
    }

    /// The nodes become h1, h2, …, with more h's than any variable starts with.
    pub fn names_in_file(&self, nodes: usize) -> Vec<String> {
        let variables = &self.names[..self.shown()];
        let runs = variables.iter().map(|name| name.bytes().take_while(|&b| b == b'h').count());
        let stem = "h".repeat(runs.max().unwrap_or(0) + 1);
        variables.iter().cloned().chain((1..=nodes).map(|k| format!("{stem}{k}"))).collect_vec()
    }
}
