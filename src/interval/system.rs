//! Sparse functions in exact form, beside their layout for doubles.

use malachite::Rational;
use std::collections::BTreeMap;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::{Ball, Layout};
use crate::collecting::Collect;
use crate::expr::Elementary;
use crate::problem::{Functions, Problem};
use crate::{Bounds, Polynomial};

/// A function for each variable, and after them any polynomials that must not be negative.
pub(crate) struct System {
    /// That of an elementary row is zero, so whoever reads only these sees fewer conditions, and no false one.
    pub functions: Functions,
    pub elementary: Arc<BTreeMap<usize, ElementaryRow>>,
    pub layout: Arc<Layout>,
    /// Each variable as a polynomial, for the coordinates of roots to share.
    variables: Arc<[OnceLock<Arc<Polynomial>>]>,
}

/// The function `value` − `function`(`argument`).
#[derive(Clone, PartialEq)]
pub(crate) struct ElementaryRow {
    pub value: Polynomial,
    pub function: Elementary,
    pub argument: Polynomial,
}

impl System {
    pub fn of(problem: &Problem) -> Self {
        Self::with(
            problem.functions.clone(),
            problem.bounds[..].into(),
            ElementaryRow::all_of(problem),
        )
    }

    /// [`of`](Self::of), with no copy of the functions if they are all polynomials.
    pub fn sharing(problem: &Arc<Problem>) -> Self {
        match problem.is_algebraic() {
            true => Self::new(Functions::Of(Arc::clone(problem)), problem.bounds[..].into()),
            false => Self::of(problem),
        }
    }

    /// Each of the `elementary` rows takes the place of a function.
    pub fn with(
        mut functions: Vec<Polynomial>,
        bounds: Arc<[Bounds]>,
        elementary: BTreeMap<usize, ElementaryRow>,
    ) -> Self {
        elementary.keys().for_each(|&row| functions[row] = Polynomial::default());
        Self::laid_out(functions.into(), bounds, elementary)
    }

    pub fn new(functions: Functions, bounds: Arc<[Bounds]>) -> Self {
        Self::laid_out(functions, bounds, BTreeMap::new())
    }

    fn laid_out(
        functions: Functions,
        bounds: Arc<[Bounds]>,
        elementary: BTreeMap<usize, ElementaryRow>,
    ) -> Self {
        let layout = Arc::new(Layout::new(&Vec::from_iter(&*functions), bounds, &elementary));
        let variables = (0..layout.size()).map(|_| OnceLock::new()).collect();
        Self { functions, elementary: Arc::new(elementary), layout, variables }
    }

    /// With some variables fixed at other values.
    pub fn fixing(&self, values: &[(usize, Rational)]) -> Self {
        Self {
            functions: self.functions.clone(),
            elementary: Arc::clone(&self.elementary),
            layout: Arc::new(self.layout.fixing(values)),
            variables: Arc::clone(&self.variables),
        }
    }

    pub fn variable(&self, index: usize) -> Arc<Polynomial> {
        Arc::clone(self.variables[index].get_or_init(|| Arc::new(Polynomial::variable(index))))
    }

    /// The variables of one function. Some may be repeated.
    pub fn occurring(&self, row: usize) -> Vec<usize> {
        self.elementary
            .get(&row)
            .map_or_else(|| self.functions[row].occurring(), ElementaryRow::occurring)
    }

    /// `None` where an elementary function is not smooth.
    pub fn ball(&self, row: usize, point: &[Ball], bits: u64) -> Option<Ball> {
        let Some(ElementaryRow { value, function, argument }) = self.elementary.get(&row) else {
            return Some(self.functions[row].value(point, bits));
        };
        Some(
            value
                .value(point, bits)
                .sub(&function.on_ball(&argument.value(point, bits), bits)?, bits),
        )
    }
}

impl Deref for System {
    type Target = Layout;

    fn deref(&self) -> &Layout {
        &self.layout
    }
}

impl ElementaryRow {
    pub fn all_of(problem: &Problem) -> BTreeMap<usize, Self> {
        let row = |(&i, function): (&usize, &Elementary)| {
            let value = Polynomial::variable(i);
            (
                i,
                Self {
                    argument: &value - &problem.functions[i],
                    value,
                    function: function.clone(),
                },
            )
        };
        problem.elementary.iter().map(row).collect_ordered()
    }

    pub fn map(&self, change: impl Fn(&Polynomial) -> Polynomial) -> Self {
        Self {
            value: change(&self.value),
            function: self.function.clone(),
            argument: change(&self.argument),
        }
    }

    /// Whether no variable occurs, and it is seen to be zero.
    pub fn is_zero(&self) -> bool {
        let value = self.argument.to_constant().and_then(|b| self.function.exactly(&b));
        value.is_some() && value == self.value.to_constant()
    }

    pub fn occurring(&self) -> Vec<usize> {
        [self.value.occurring(), self.argument.occurring()].concat()
    }
}
