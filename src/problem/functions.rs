//! A list of functions that many hold and none changes.

use std::ops::Deref;
use std::sync::Arc;

use super::Problem;
use crate::Polynomial;

#[derive(Clone)]
pub(crate) enum Functions {
    Own(Arc<[Polynomial]>),
    /// To copy those of a small dense problem would take an eighth of its solve.
    Of(Arc<Problem>),
}

impl Deref for Functions {
    type Target = [Polynomial];

    fn deref(&self) -> &[Polynomial] {
        match self {
            Self::Own(functions) => functions,
            Self::Of(problem) => &problem.functions,
        }
    }
}

impl PartialEq for Functions {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(&**self, &**other) || **self == **other
    }
}

impl From<Vec<Polynomial>> for Functions {
    fn from(functions: Vec<Polynomial>) -> Self {
        Self::Own(functions.into())
    }
}

impl From<&[Polynomial]> for Functions {
    fn from(functions: &[Polynomial]) -> Self {
        Self::Own(functions.into())
    }
}

impl FromIterator<Polynomial> for Functions {
    fn from_iter<I: IntoIterator<Item = Polynomial>>(functions: I) -> Self {
        Vec::from_iter(functions).into()
    }
}
