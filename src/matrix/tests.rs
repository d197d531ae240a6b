//! The sparse kernels against plain arithmetic.

use fastrand::Rng;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Pow;

use super::*;
use crate::{Control, Polynomial, variables};

fn random_matrix(random: &mut Rng, size: usize, diagonal: f64) -> Matrix {
    let mut matrix = Matrix::new(size);
    for i in 0..size {
        let mut columns: Vec<_> =
            (0..5).map(|_| random.usize(..size)).chain([i, (i + 1) % size]).collect();
        columns.sort_unstable();
        columns.dedup();
        matrix.push(
            columns.into_iter().map(|j| (j, random.f64() - 0.5 + diagonal * f64::from(i == j))),
        );
    }
    matrix
}

#[test]
fn solutions_have_small_residuals_by_elimination_and_by_iteration() {
    let (mut random, control) = (Rng::with_seed(1), Control::new());
    for (size, diagonal) in [(1, 0.0), (7, 0.0), (60, 0.0), (300, 0.0), (300, 4.0)] {
        let matrix = random_matrix(&mut random, size, diagonal);
        let right: Vec<_> = (0..size).map(|_| random.f64()).collect();
        let error = |x: &[f64]| largest(matrix.times(x).iter().zip(&right).map(|(a, b)| a - b));
        let solver = LinearSolver::new(&matrix, &Ordering::new(&matrix));
        assert!(error(&solver.solve(&right, &control).unwrap()) < 1e-7);
        assert!(diagonal == 0.0 || error(&krylov::solve(&matrix, &right).unwrap()) < 1e-11);
    }
}

#[test]
fn renewed_factors_solve_the_new_matrix_unless_a_pivot_has_sunk() {
    let (mut random, control) = (Rng::with_seed(3), Control::new());
    for size in [1, 7, 60] {
        let matrix = random_matrix(&mut random, size, 1.0);
        let solver = LinearSolver::new(&matrix, &Ordering::new(&matrix));
        let (row, column) = solver.factors(&control).unwrap().pivots[0];
        let changed = matrix.map(|i, j, a| a * (1.0 + ((i + 3 * j) % 5) as f64 / 1000.0));
        let renewed = solver.renewed(&changed, &control).unwrap().unwrap();
        let image = changed.times(&renewed.solve(&vec![1.0; size], &control).unwrap());
        assert!(largest(image.iter().map(|x| x - 1.0)) < 1e-9);
        let sunk = matrix.map(|i, j, a| if (i, j) == (row, column) { 0.0 } else { a });
        for other in [sunk, random_matrix(&mut random, size + 1, 1.0)] {
            assert!(solver.renewed(&other, &control).unwrap().is_none());
        }
    }
}

#[test]
fn a_dense_system_is_solved_once_its_shift_makes_it_definite() {
    let solve = |shift| solve_definite(vec![1.0, 2.0, 2.0, 1.0], shift, vec![8.0, 10.0]);
    assert_eq!([solve(0.5), solve(3.0)], [None, Some(vec![1.0, 2.0])]);
}

#[test]
fn a_dependent_row_gets_no_pivot() {
    let mut matrix = Matrix::new(4);
    for row in [[1.0, 2.0, 0.0, 1.0], [2.0, 4.0, 0.0, 2.0], [0.0, 1.0, 1.0, 0.0]] {
        matrix.push(row.into_iter().enumerate());
    }
    let lu = Lu::new(
        &matrix,
        &[0, 1, 2],
        Pivoting { negligible: 1e-9, ..Pivoting::STABLE },
        &Control::new(),
    )
    .unwrap();
    assert!(lu.pivots.iter().map(|pivot| pivot.0).eq([0, 2]));
}

/// B'B + `shift` for a random B of this rank.
fn shifted_gram(random: &mut Rng, size: usize, rank: usize, shift: &Rational) -> Symmetric {
    let mut entries: Vec<_> = (0..size).map(|i| (i, i, shift.clone())).collect();
    for _ in 0..rank {
        let row: Vec<_> =
            (0..size).map(|_| random.i64(1..9) * [-1, 1][random.usize(..2)]).collect();
        let products = (0..size * size).map(|k| (k / size, k % size));
        entries.extend(products.map(|(i, j)| (i, j, Rational::from(row[i] * row[j]))));
    }
    Symmetric::doubled(entries)
}

#[test]
fn definiteness_is_decided_however_near_the_miss() {
    let (mut random, tiny) = (Rng::with_seed(2), Rational::from(10).pow(-30i64));
    for size in [2, 5, 12, 20] {
        for (shift, expected) in [
            (Rational::from(1), Definiteness::Definite),
            (tiny.clone(), Definiteness::Definite),
            (Rational::from(0), Definiteness::Semidefinite),
            (-&tiny, Definiteness::Unproved),
            (Rational::from(-1), Definiteness::Unproved),
        ] {
            let matrix = shifted_gram(&mut random, size, size / 2, &shift);
            assert_eq!(matrix.definiteness(&Control::new()).unwrap(), expected, "{size}, {shift}");
        }
    }
}

#[test]
fn a_dominant_matrix_is_definite_only_if_each_part_has_a_strict_row() {
    let path = |first: usize| {
        (first..first + 9).flat_map(|i| [(i, i, 1), (i + 1, i + 1, 1), (i, i + 1, -2)])
    };
    let verdict = |strict: &[usize]| {
        let entries = path(0).chain(path(10)).chain(strict.iter().map(|&i| (i, i, 1)));
        Symmetric::doubled(entries.map(|(i, j, a)| (i, j, a.into())))
            .definiteness(&Control::new())
            .unwrap()
    };
    assert_eq!(
        [verdict(&[3]), verdict(&[3, 19])],
        [Definiteness::Semidefinite, Definiteness::Definite]
    );
}

#[test]
fn the_eigenvalue_bound_is_below_the_least_eigenvalue() {
    let size = 50;
    let mut matrix = Matrix::new(size);
    for i in 0..size {
        matrix.push((i.max(1) - 1..size.min(i + 2)).map(|j| (j, if i == j { 2.0 } else { -1.0 })));
    }
    let least = 4.0 * (std::f64::consts::PI / 102.0).sin().powi(2);
    let bound = |shift| least_eigenvalue(&matrix, shift, &Control::new()).unwrap();
    assert!(
        bound(0.999 * least).is_some_and(|bound| 0.99 * least < bound && bound < 0.999 * least)
    );
    assert_eq!(bound(1.001 * least), None);
}

#[test]
fn an_echelon_finds_dependence_and_the_kernel() {
    let ([x, y, z], control) = (variables(), Control::new());
    let mut echelon = Echelon::new(1000);
    let forms = [&x + &y + &z, &x - &y, 2 * &x + &z];
    let news = forms.each_ref().map(|form| echelon.insert(form, &control).unwrap());
    assert_eq!(news, [Some(true), Some(true), Some(false)]);
    let kernel = Echelon::kernel_of(forms.iter().cloned(), 3, 1000, &control).unwrap().unwrap();
    assert!(
        forms.iter().all(|form| form.after(&kernel) == Polynomial::default()) && kernel[2] == z
    );
    let mut poor = Echelon::new(0);
    assert_eq!([&x, &x].map(|form| poor.insert(form, &control).unwrap()), [Some(true), None]);
}
