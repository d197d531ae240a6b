//! Parts of a problem that can be solved before the rest.

use std::sync::Arc;

use crate::Polynomial;
use crate::collecting::Collect;
use crate::matrix::strong_components;
use crate::problem::{Block, Problem};

/// A larger part seldom has rational solutions.
const MAX_PART: usize = 8;

/// Nor does one of a higher degree, which mostly stands for a rounded exponent and costs the algebra seconds.
const MAX_DEGREE: u32 = 100;

/// Each part that is solved costs a pass over the rest.
const MAX_PROBLEM: usize = 200;

/// A few variables, and not all, whose functions hold no others; and the problem in them alone.
pub(crate) fn closed_part(problem: &Problem) -> Option<Block> {
    if problem.size() > MAX_PROBLEM {
        return None;
    }
    let links = problem.functions.iter().map(Polynomial::occurring).collect_vec();
    let is_closed =
        |part: &Vec<usize>| part.iter().flat_map(|&i| &links[i]).all(|j| part.contains(j));
    let small = strong_components(&links)
        .into_iter()
        .filter(|part| part.len() <= MAX_PART && part.len() < problem.size())
        .filter(|part| part.iter().all(|&i| problem.functions[i].degree() <= MAX_DEGREE));
    let variables = small.filter(is_closed).min_by_key(Vec::len)?;
    let part = Problem {
        names: problem.names_of(&variables),
        functions: variables
            .iter()
            .map(|&i| {
                problem.functions[i].renamed(|j| variables.partition_point(|&other| other < j))
            })
            .collect_vec(),
        bounds: variables.iter().map(|&i| problem.bounds[i].clone()).collect_vec(),
        ..Problem::default()
    };
    Some(Block { variables, problem: Arc::new(part) })
}
