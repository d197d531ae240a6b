//! The expression graph, in which a problem is stored, and its views as polynomials.
//!
//! A value is a polynomial in *symbols*: the variables, and after them the nodes of a [`Graph`]. Every
//! reader makes its values with a [`Builder`]. A view writes them in the variables and in
//! [`Helper`]s, with the sums expanded or kept. Nothing recurses on the depth of a graph.

mod budget;
mod builder;
mod elementary;
mod functions;
mod graph;
mod helper;
mod sharing;
mod view;

pub(crate) use budget::{Budget, Term, check_digits};
pub(crate) use builder::{Builder, Operator};
pub(crate) use elementary::{Elementary, Exponent};
pub(crate) use functions::{FUNCTIONS, Function};
pub(crate) use graph::{Extremum, Graph, Node};
pub(crate) use helper::{Helper, Operation};
pub(crate) use sharing::Sharing;
pub(crate) use view::Refusal;
