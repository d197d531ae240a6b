//! Every cell of the paper's two tables.

#[path = "common/families.rs"]
mod families;

use criterion::Criterion;
use polycp::Solutions;

/// The paper lists each solution numerically, so the digits belong to the work.
fn digits(solutions: polycp::Result<Solutions>) -> Vec<String> {
    let solutions = solutions.expect("the problem is valid");
    solutions
        .points()
        .iter()
        .flat_map(|point| point.coordinates())
        .map(|x| x.to_decimal(10))
        .collect()
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for name in ["grid-2-2", "grid-2-4", "grid-2-6", "golden-1", "golden-2", "golden-3"] {
        let pcp = families::named(name).expect("the family exists");
        let mut row = criterion.benchmark_group(name);
        row.bench_function("algorithm-1", |b| b.iter(|| pcp.univariate_representation()));
        row.bench_function("algorithm-2", |b| b.iter(|| pcp.least_norm_representation()));
        row.bench_function("algorithm-3", |b| b.iter(|| pcp.sparse_representation()));
        row.bench_function("all", |b| b.iter(|| digits(pcp.solutions())));
        row.bench_function("least-norm", |b| b.iter(|| digits(pcp.least_norm_solutions())));
        row.bench_function("sparse", |b| b.iter(|| digits(pcp.sparse_solutions())));
    }
    criterion.final_summary();
}
