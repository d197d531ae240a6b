//! How a point finds its coordinates by name.

use std::fmt;
use std::sync::Arc;

use crate::Real;
use crate::problem::Problem;

/// The names of a problem's variables. The problem is shared, so that no point has to copy them.
#[derive(Clone, Default)]
pub(crate) struct VariableNames(Option<Arc<Problem>>);

impl VariableNames {
    pub fn of(problem: &Arc<Problem>) -> Self {
        Self(Some(Arc::clone(problem)))
    }

    pub fn find<'a>(&self, name: &str, coordinates: &'a [Real]) -> Option<&'a Real> {
        let names = &self.0.as_ref()?.names;
        names.iter().zip(coordinates).find(|(own, _)| *own == name).map(|found| found.1)
    }
}

/// Points are equal whatever their coordinates are called.
impl PartialEq for VariableNames {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for VariableNames {}

impl fmt::Debug for VariableNames {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
