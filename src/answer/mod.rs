//! Points, pieces and sets: their order, printing and isolation.

mod boxed;
mod certified;
mod determined;
pub(crate) mod display;
mod elementary;
mod face_algebra;
pub(crate) mod gate;
pub(crate) mod isolation;
mod location;
mod motion;
mod names;
mod near;
mod optimum;
mod piece;
mod relations;
mod solution;
mod solutions;

mod square;
mod stems;
mod vertices;

#[cfg(feature = "serde")]
pub(crate) use boxed::Edge;
pub(crate) use certified::Certified;
pub(crate) use elementary::{ElementaryFace, ElementaryRoot};
pub(crate) use face_algebra::FaceAlgebra;
pub(crate) use location::{Embedding, Location, Sample};
pub(crate) use motion::Motion;
pub(crate) use names::VariableNames;
pub use near::{Diagnosis, NearSolution};
pub use optimum::{Optimality, Optimum};
pub use piece::Piece;
pub use solution::Solution;
pub(crate) use solutions::Provenance;
pub use solutions::{Argument, Completeness, Solutions, Status};
