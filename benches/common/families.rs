//! Seeded families of problems.

use polycp::{Bounds, Pcp, Polynomial, Rational};

pub fn x(index: usize) -> Polynomial {
    Polynomial::variable(index)
}

fn system(equations: impl IntoIterator<Item = Polynomial>) -> Pcp {
    let pcp = Pcp::new(equations);
    (0..pcp.functions().len()).fold(pcp, |pcp, i| pcp.bounds(i, Bounds::free()))
}

/// Every monomial of this degree in the variables from `first` up to `n`.
fn monomials(first: usize, n: usize, degree: usize) -> Vec<Polynomial> {
    let times = |i: usize| monomials(i, n, degree - 1).into_iter().map(move |m| m * x(i));
    if degree == 0 { vec![Polynomial::constant(1)] } else { (first..n).flat_map(times).collect() }
}

/// `n` sums of every monomial of these degrees, with coefficients from ±1 to ±99.
fn random(n: usize, degrees: impl Iterator<Item = usize>, seed: usize) -> Vec<Polynomial> {
    let mut random = fastrand::Rng::with_seed(seed as u64);
    let mut coefficient = || random.i64(1..100) * if random.bool() { 1 } else { -1 };
    let all: Vec<_> = degrees.flat_map(|degree| monomials(0, n, degree)).collect();
    (0..n).map(|_| all.iter().map(|m| m * coefficient()).sum()).collect()
}

/// The paper's family p, with (d + 1)^n solutions.
pub fn grid(n: usize, d: usize) -> Pcp {
    Pcp::new((0..n).map(|i| (1..=d as i64).map(|root| root - x(i)).product()))
}

/// The paper's family q, with 3^n solutions.
pub fn golden(n: usize) -> Pcp {
    Pcp::new((0..n).map(|i| x(i).pow(2) - 3 * x(i) + 1))
}

pub fn dense(n: usize, d: usize, seed: usize) -> Pcp {
    Pcp::new(random(n, 0..=d, seed))
}

pub fn tensor(n: usize, d: usize, seed: usize) -> Pcp {
    Pcp::new(random(n, [0, d].into_iter(), seed))
}

/// Family q, coupled too weakly to lose a solution.
pub fn crowded(n: usize, seed: usize) -> Pcp {
    Pcp::new(
        golden(n)
            .functions()
            .iter()
            .zip(random(n, 1..=2, seed))
            .map(|(q, noise)| q * (4000 * n * n) + noise),
    )
}

/// A dense square system.
pub fn square(n: usize, d: usize, seed: usize) -> Pcp {
    system(random(n, 0..=d, seed))
}

/// Katsura's system, with 2^(n-1) roots.
pub fn katsura(n: usize) -> Pcp {
    let u = |j: i64| {
        if j.unsigned_abs() < n as u64 {
            x(j.unsigned_abs() as usize)
        } else {
            Polynomial::default()
        }
    };
    let span = || 1 - n as i64..n as i64;
    let convolutions =
        (0..n as i64 - 1).map(|m| span().map(|j| u(j) * u(m - j)).sum::<Polynomial>() - u(m));
    system(convolutions.chain([span().map(u).sum::<Polynomial>() - 1]))
}

/// Morgan's economics system, with 2^(n-2) roots.
pub fn eco(n: usize) -> Pcp {
    let lagged = |k: usize| (0..n - 1 - k).map(|i| x(i) * x(i + k)).sum::<Polynomial>();
    let balances = (1..n).map(|k| (x(k - 1) + lagged(k)) * x(n - 1) - k);
    system(balances.chain([(0..n - 1).map(x).sum::<Polynomial>() + 1]))
}

/// The cyclic n-roots: 156 for n = 6, and 924 for n = 7.
pub fn cyclic(n: usize) -> Pcp {
    let run = |first: usize, length: usize| (0..length).map(move |k| x((first + k) % n));
    let sums = (1..n).map(|length| (0..n).map(|i| run(i, length).product::<Polynomial>()).sum());
    system(sums.chain([run(0, n).product::<Polynomial>() - 1]))
}

/// Noonburg's neural network, with 3^n - 2n roots.
pub fn noon(n: usize) -> Pcp {
    let others = |i: usize| (0..n).filter(|&j| j != i).map(|j| x(j).pow(2)).sum::<Polynomial>();
    system((0..n).map(|i| x(i) * (10 * others(i) - 11) + 10))
}

/// Reimer's system: 144 roots for n = 5, and 576 for n = 6.
pub fn reimer(n: usize) -> Pcp {
    let term = |j: usize, degree: u32| x(j).pow(degree) * if j.is_multiple_of(2) { 2 } else { -2 };
    system((2..n as u32 + 2).map(|d| (0..n).map(|j| term(j, d)).sum::<Polynomial>() - 1))
}

/// Chandrasekhar's H-equation on n nodes, with 2^(n-1) roots.
pub fn chandra(n: usize) -> Pcp {
    let weighted = |i: usize, j: usize| x(j - 1) * Rational::from_unsigneds(i, i + j);
    let albedo = Rational::from_unsigneds(51_234u32, 100_000);
    system((1..=n).map(|i| {
        let scattered = ((1..n).map(|j| weighted(i, j)).sum::<Polynomial>() + 1) * &albedo;
        (x(i - 1) - 1) * (2 * n) - x(i - 1) * scattered
    }))
}

/// The family and the numbers in a name like `dense-6-2-1`.
pub fn split_name(name: &str) -> Option<(&str, Vec<usize>)> {
    let mut parts = name.split('-');
    Some((parts.next()?, parts.map(|part| part.parse().ok()).collect::<Option<_>>()?))
}

/// The problem with such a name.
pub fn named(name: &str) -> Option<Pcp> {
    let (family, numbers) = split_name(name)?;
    Some(match (family, &numbers[..]) {
        ("grid", &[n, d]) => grid(n, d),
        ("golden", &[n]) => golden(n),
        ("dense", &[n, d, seed]) => dense(n, d, seed),
        ("tensor", &[n, d, seed]) => tensor(n, d, seed),
        ("crowded", &[n, seed]) => crowded(n, seed),
        ("square", &[n, d, seed]) => square(n, d, seed),
        ("katsura", &[n]) => katsura(n),
        ("eco", &[n]) => eco(n),
        ("cyclic", &[n]) => cyclic(n),
        ("noon", &[n]) => noon(n),
        ("reimer", &[n]) => reimer(n),
        ("chandra", &[n]) => chandra(n),
        _ => return None,
    })
}
