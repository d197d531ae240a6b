//! Gaussian elimination on enclosures of a Jacobian, at any precision.

use super::Ball;
use crate::collecting::Collect;
use crate::{Control, Polynomial, Result};

/// A row of an echelon form, with the column of its pivot.
type Pivoted = (usize, Vec<Ball>);

/// Whether the gradients of `functions` in `variables` are independent throughout `point`.
pub(crate) fn has_full_rank(
    functions: &[Polynomial],
    variables: &[usize],
    point: &[Ball],
    precision: u64,
    control: &Control,
) -> Result<bool> {
    let rows = functions.iter().map(|f| gradient(f, variables, point, precision, control));
    Ok(echelon(rows, variables.len(), precision, control)?.is_some())
}

/// From balls that hold a root of a square system in `variables`, balls with about twice the
/// correct bits: by the mean value theorem the root is m - J⁻¹·f(m) for the middle m and some J
/// within the Jacobian's enclosure. `None` if that enclosure may be singular.
pub(crate) fn newton_step(
    equations: &[Polynomial],
    variables: &[usize],
    point: &[Ball],
    precision: u64,
    control: &Control,
) -> Result<Option<Vec<Ball>>> {
    let mut middle = point.to_vec();
    variables.iter().for_each(|&i| middle[i] = point[i].centre());
    let rows = equations.iter().map(|f| {
        let mut row = gradient(f, variables, point, precision, control)?;
        row.push(Ball::try_evaluate(f, &middle, precision, control)?);
        Ok(row)
    });
    let Some(rows) = echelon(rows, variables.len(), precision, control)? else { return Ok(None) };
    let mut steps: Vec<(usize, Ball)> = Vec::new();
    for (pivot, row) in rows.iter().rev() {
        control.check()?;
        let known = steps.iter().map(|(column, step)| row[*column].mul(step, precision));
        let rest =
            known.fold(row[variables.len()].clone(), |rest, term| rest.sub(&term, precision));
        let Some(step) = rest.div(&row[*pivot], precision) else { return Ok(None) };
        middle[variables[*pivot]] = middle[variables[*pivot]].sub(&step, precision);
        steps.push((*pivot, step));
    }
    Ok(Some(middle))
}

fn gradient(
    f: &Polynomial,
    variables: &[usize],
    point: &[Ball],
    precision: u64,
    control: &Control,
) -> Result<Vec<Ball>> {
    let entry = |&i: &usize| Ball::try_evaluate(&f.derivative(i), point, precision, control);
    variables.iter().map(entry).try_collect_vec()
}

/// `None` unless each row gets a pivot, among the first `columns`, that is certainly not zero.
fn echelon(
    rows: impl Iterator<Item = Result<Vec<Ball>>>,
    columns: usize,
    precision: u64,
    control: &Control,
) -> Result<Option<Vec<Pivoted>>> {
    let mut done: Vec<Pivoted> = Vec::new();
    for row in rows {
        let mut row = row?;
        for (pivot, earlier) in &done {
            if row[*pivot].sign().is_some_and(|sign| sign.is_eq()) {
                continue;
            }
            control.check()?;
            let Some(factor) = row[*pivot].div(&earlier[*pivot], precision) else {
                return Ok(None);
            };
            for (entry, other) in row.iter_mut().zip(earlier) {
                *entry = entry.sub(&factor.mul(other, precision), precision);
            }
            row[*pivot] = Ball::default();
        }
        let nonzero = (0..columns).filter(|&j| row[j].sign().is_some_and(|sign| sign.is_ne()));
        let Some(pivot) = nonzero.max_by_key(|&j| row[j].size_exponent()) else { return Ok(None) };
        done.push((pivot, row));
    }
    Ok(Some(done))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Rational, variables};

    #[test]
    fn newton_steps_keep_the_root_and_double_the_bits() {
        let [x, y] = variables();
        let system = [3 * &x * &y - 1, 9 * x.pow(2) + y.pow(3) - 2];
        let root = [Rational::from_signeds(1, 3), Rational::from(1)];
        let mut point = root
            .clone()
            .map(|r| Ball::between(&r, &(&r + (Rational::from(1) >> 20u32)), 99))
            .to_vec();
        for _ in 0..6 {
            point = newton_step(&system, &[0, 1], &point, 2000, &Control::new()).unwrap().unwrap();
            assert!(
                point.iter().zip(&root).all(|(ball, r)| ball.lower() <= *r && *r <= ball.upper())
            );
        }
        assert!(point.iter().all(|ball| ball.error_exponent() < -900));
        let twice = [system[0].clone(), 2 * &system[0]];
        assert!(!has_full_rank(&twice, &[0, 1], &point, 99, &Control::new()).unwrap());
    }
}
