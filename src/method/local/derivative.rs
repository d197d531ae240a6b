//! The derivatives of a solution in a parameter, as the certified root of a larger system.
//! `docs/proofs/parameters.md` has the argument.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::collecting::Collect;
use crate::expr::Elementary;
use crate::interval::{ElementaryRow, Interval, IsolatedRoot, System, certify};
use crate::method::FaceRoots;
use crate::problem::{Demand, Face, Problem};
use crate::{Bounds, Control, Polynomial, Real, Result, Side, Solution};

/// The parameter is the last shown variable of `problem`, and is fixed. `solution` has the others.
pub(crate) fn derivatives(
    problem: &Problem,
    solution: &Solution,
    control: &Control,
) -> Result<Option<Vec<Real>>> {
    let (system, parameter) = (Arc::new(System::of(problem)), problem.shown() - 1);
    let (point, face) = lifted(problem, solution, control)?;
    let guess = Vec::from_iter(point.iter().map(|x| x.middle()));
    let Some(root) = certify(&system, face.clone(), &guess, control)? else { return Ok(None) };
    let is_inside = |i: &usize| face[*i] == Side::Inside;
    let is_isolated_by_root = |ranges: &[Interval]| {
        (0..face.len()).filter(is_inside).all(|i| root.region[i].contains(ranges[i]))
    };
    let (is_moving, signs) =
        (reached(&system, &face, parameter), system.signs(&face, &root, control)?);
    let moves = |variables: Vec<usize>| variables.into_iter().any(|i| is_moving[i]);
    let is_kept = |row: &usize| {
        !is_inside(row)
            && !moves(
                problem.functions[*row]
                    .specialize(|i| problem.bounds[i].value(face[i]).filter(|_| i != parameter))
                    .occurring(),
            )
    };
    let holds = |(g, demand): (&Polynomial, Demand)| {
        !moves(g.occurring())
            || demand != Demand::Zero && Interval::evaluate(g, |i| root.enclosure[i]).low > 0.0
    };
    if !is_isolated_by_root(&point)
        || !signs.violated.is_empty()
        || !signs.doubtful.iter().chain(&signs.vanishing).all(is_kept)
        || !problem.selection.demands().all(holds)
    {
        return Ok(None);
    }
    let mut tangent = Tangent {
        problem,
        rates: vec![Polynomial::default(); face.len()],
        functions: problem.functions.clone(),
        elementary: ElementaryRow::all_of(problem),
        guess: root.centre.clone(),
    };
    let rates = tangent.extend(
        &Vec::from_iter((0..face.len()).filter(|&i| is_moving[i] && i != parameter)),
        parameter,
    );
    let (mut bounds, mut whole_face) = (problem.bounds.clone(), face.clone());
    bounds.resize(tangent.functions.len(), Bounds::free());
    whole_face.resize(bounds.len(), Side::Inside);
    let whole = Arc::new(System::with(tangent.functions, bounds.into(), tangent.elementary));
    let Some(found) = certify(&whole, whole_face, &tangent.guess, control)?
        .filter(|found| is_isolated_by_root(&found.enclosure))
    else {
        return Ok(None);
    };
    let sample = FaceRoots::new(&whole, found.face()).sample(Arc::new(found));
    Ok(Some(
        rates[..parameter]
            .iter()
            .map(|rate| {
                rate.as_variable().map_or_else(Real::default, |k| sample.coordinates[k].clone())
            })
            .collect_vec(),
    ))
}

/// Around each variable and helper at the solution, and their sides.
fn lifted(
    problem: &Problem,
    solution: &Solution,
    control: &Control,
) -> Result<(Vec<Interval>, Face)> {
    let (mut point, mut face) = (Vec::new(), Vec::new());
    for ((x, &side), range) in
        solution.coordinates().iter().zip(solution.sides()).zip(&problem.bounds)
    {
        let (low, high) = x.doubles(control)?;
        point.push(Interval { low, high });
        face.push(if *range == Bounds::free() { Side::Inside } else { side });
    }
    point.push(Interval::of_bounds(&problem.bounds[point.len()]));
    face.push(Side::Lower);
    for helper in &problem.definitions {
        let value = helper.operation.enclose(Interval::evaluate(&helper.argument, |i| point[i]));
        face.push(if value.high <= 0.0 && problem.bounds[point.len()] != Bounds::free() {
            Side::Lower
        } else {
            Side::Inside
        });
        point.push(value);
    }
    Ok((point, face))
}

/// The parameter, and the variables inside whose equations it reaches.
fn reached(system: &System, face: &[Side], parameter: usize) -> Vec<bool> {
    let (users, mut is_reached, mut pending) =
        (system.pattern.transposed(), vec![false; face.len()], vec![parameter]);
    while let Some(i) = pending.pop() {
        if !std::mem::replace(&mut is_reached[i], true) {
            pending.extend(
                users.row(i).map(|entry| entry.0).filter(|&user| face[user] == Side::Inside),
            );
        }
    }
    is_reached
}

/// A problem's equations, and after them their derivatives.
struct Tangent<'a> {
    problem: &'a Problem,
    /// The derivative of each of its variables.
    rates: Vec<Polynomial>,
    functions: Vec<Polynomial>,
    elementary: BTreeMap<usize, ElementaryRow>,
    guess: Vec<f64>,
}

impl Tangent<'_> {
    /// Gives the rates.
    fn extend(&mut self, moving: &[usize], parameter: usize) -> Vec<Polynomial> {
        let size = self.functions.len();
        self.rates[parameter] = Polynomial::constant(1);
        (size..).zip(moving).for_each(|(k, &i)| self.rates[i] = Polynomial::variable(k));
        self.functions.resize(size + moving.len(), Polynomial::default());
        self.guess.resize(size + moving.len(), 0.0);
        for (k, &i) in (size..).zip(moving) {
            self.functions[k] = match self.elementary.get(&i).cloned() {
                Some(row) => self.of_elementary(row),
                None => self.rate(&self.problem.functions[i]),
            };
        }
        std::mem::take(&mut self.rates)
    }

    fn rate(&self, function: &Polynomial) -> Polynomial {
        function.gradient().into_iter().map(|(j, slope)| slope * &self.rates[j]).sum()
    }

    /// A sine or a cosine needs the other for one more unknown.
    fn of_elementary(
        &mut self,
        ElementaryRow { value: y, function, argument: b }: ElementaryRow,
    ) -> Polynomial {
        let (dy, db) = (self.rate(&y), self.rate(&b));
        let mut other = |function: Elementary| {
            let value = Polynomial::variable(self.functions.len());
            self.guess.push(function.estimate(b.at(&self.guess)));
            self.elementary.insert(
                self.functions.len(),
                ElementaryRow { value: value.clone(), function, argument: b.clone() },
            );
            self.functions.push(Polynomial::default());
            value
        };
        match function {
            Elementary::Exp => dy - y * db,
            Elementary::Log => dy * &b - db,
            Elementary::Sin => dy - other(Elementary::Cos) * db,
            Elementary::Cos => dy + other(Elementary::Sin) * db,
            Elementary::Atan => dy * (b.pow(2) + 1) - db,
            Elementary::Tanh => dy - (1 - y.pow(2)) * db,
            Elementary::Power(exponent) => dy * &b - y * db * &*exponent.exact,
        }
    }
}
