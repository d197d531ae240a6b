//! Each stage of the solver on its own.

#[path = "common/families.rs"]
mod families;
#[path = "common/models.rs"]
mod models;

use criterion::Criterion;
use polycp::groebner::Ideal;
use polycp::order::Order;
use polycp::shape::{Form, parametrize};
use polycp::{Method, Pcp, real};

fn problem(name: &str) -> Pcp {
    families::named(name).expect("the family exists")
}

fn engine(criterion: &mut Criterion) {
    for name in ["katsura-8", "eco-9", "square-6-2-1"] {
        let ideal = Ideal::new(problem(name).functions().to_vec());
        let w = parametrize(&ideal, &Form::Random).expect("the roots are finitely many").w();
        let mut group = criterion.benchmark_group(name);
        group.bench_function("f4-modulo-primes", |b| b.iter(|| ideal.dimension()));
        group.bench_function("basis-over-q", |b| b.iter(|| ideal.groebner_basis(Order::Grevlex)));
        group.bench_function("lex-basis", |b| b.iter(|| ideal.groebner_basis(Order::Lex)));
        group.bench_function("parametrize", |b| b.iter(|| parametrize(&ideal, &Form::Random)));
        group.bench_function("isolate", |b| b.iter(|| real::roots(&w)));
        let digits = |roots: Vec<real::Real>| {
            roots.iter().map(|root| root.to_decimal(100)).collect::<Vec<_>>()
        };
        group.bench_function("isolate-and-refine", |b| b.iter(|| real::roots(&w).map(digits)));
    }
}

fn problems(criterion: &mut Criterion) {
    let (small, large) = (problem("dense-3-2-1"), problem("dense-7-2-1"));
    let text = large.to_string();
    criterion.bench_function("read/dense-7-2-1", |b| b.iter(|| text.parse::<Pcp>()));
    criterion.bench_function("search/dense-7-2-1", |b| b.iter(|| large.solutions()));
    criterion.bench_function("compact/dense-7-2-1", |b| b.iter(|| large.compact_representation()));
    criterion
        .bench_function("represent/dense-3-2-1", |b| b.iter(|| small.univariate_representation()));
    let algebra = problem("dense-5-2-1").method(Method::Algebra);
    criterion.bench_function("algebra/dense-5-2-1", |b| b.iter(|| algebra.solutions()));
    let representation = problem("grid-2-4").univariate_representation().expect("it is D0");
    criterion
        .bench_function("plain-polynomials/grid-2-4", |b| b.iter(|| representation.polynomials()));
    let linear = problem("dense-14-1-1");
    criterion.bench_function("linear/dense-14-1-1", |b| b.iter(|| linear.solutions()));
    let sphere: Pcp = ["x", "y", "z"]
        .map(|v| format!("{v}: x^2 + 2*y^2 + 3*z^2 - x*y - 1\n"))
        .concat()
        .parse()
        .expect("it is valid");
    criterion.bench_function("strata/ellipsoid", |b| b.iter(|| sphere.solutions()));
}

/// What the solver's estimates of time are fitted to.
fn costs(criterion: &mut Criterion) {
    let mut time = |name: String, pcp: Pcp| {
        criterion.bench_function(&format!("cost/{name}"), |b| b.iter(|| pcp.solutions()));
    };
    for (n, d) in [(2, 2), (3, 2), (4, 2), (3, 3), (6, 2), (4, 3), (7, 2)] {
        let face = families::square(n, d, 1);
        time(
            format!("algebra/{n}-unknowns-{}-roots", d.pow(n as u32)),
            face.method(Method::Algebra),
        );
    }
    for n in [6, 7, 8] {
        let sparse = models::named(&format!("ecology-{n}-1")).expect("the family exists");
        let terms: usize = sparse.functions().iter().map(|f| f.terms().len()).sum();
        time(format!("faces/{n}-variables-{terms}-terms"), sparse.method(Method::Algebra));
    }
}

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    engine(&mut criterion);
    problems(&mut criterion);
    costs(&mut criterion);
    criterion.final_summary();
}
