//! Depth-first branch and prune below one cell, for a bounded number of steps.

use std::sync::Arc;

use super::cell::{DenseCell, OpenCell, Sides};
use super::certificate::{Glance, RegularZero};
use super::chart::CubeChart;
use super::exclusion::Combination;
use super::expansion::precise_cost;
use super::form::TaylorForm;
use super::ledger::{Account, CellReport, DenseLedger, step_cost};
use super::newton::Newton;
use super::row::{MAX_LANES, has, largest, members};
use crate::interval::Interval;
use crate::{Control, Result};

/// A range this narrow beside the widest is not contracted, or noise would swamp it before the
/// others catch up.
const MIN_CONTRACTED: f64 = 1.0 / (1u64 << 16) as f64;

/// Once errors have this share of a function's norm, expanding again in doubles is worth a try.
const STALE_BLUR: f64 = 1.0 / (1u64 << 26) as f64;

/// The next try waits until that share has grown this much.
const RETRY_GROWTH: f64 = 256.0;

/// A root can be certified only while Newton's noise, times the square of the degree, is below this.
const MAX_NOISE: f64 = 1.0 / 256.0;

/// Errors below this share of the norm are near the best that doubles can hold.
const SHARP_BLUR: f64 = 1.0 / (1u64 << 36) as f64;

/// A precise expansion earns its exploration as many steps as it cost, since each cell that is left
/// open would need another. The exploration ends at this many, so that budgets are looked at.
const MAX_EXPANSIONS: u32 = 8;

/// The operations on doubles between two polls, which take well under a millisecond.
const POLL_WORK: usize = 1 << 18;

/// One contraction keeps this share of a range at least, so that noise stays small beside it.
const MIN_SHARE: f64 = 1.0 / 16.0;

/// A contraction that keeps more than this share of a range is not worth updating the form for.
const MAX_SHARE: f64 = 0.9;

/// A range that touches a bound is halved until it is this narrow, so that faces share the work.
/// Then it branches on complementarity.
const DECIDING_WIDTH: f64 = 0.5;

/// Splitting an undecided variable also yields an equation, which makes it this much more useful.
const UNDECIDED_BONUS: f64 = 1.5;

/// Newton's map has to contract at this rate, safely below 1, for a cell to hold one root at most.
const MAX_RATE: f64 = 0.95;

/// What one step did to a cell.
enum DenseStep {
    Finished,
    Narrowed,
    Split,
}

/// The lanes in the forms of so many functions. Each width is compiled on its own.
pub(super) fn width(functions: usize) -> usize {
    [8, 12, 16].into_iter().find(|&width| functions <= width).unwrap_or(MAX_LANES)
}

/// What `steps` steps below a cell find, and the cells left to search, the most urgent last.
pub(super) fn explore(
    chart: &Arc<CubeChart>,
    start: &OpenCell,
    steps: u64,
    ledger: &DenseLedger,
    control: &Control,
) -> (CellReport, Vec<OpenCell>) {
    if control.interruption().is_some() {
        return (CellReport::default(), vec![start.clone()]);
    }
    match width(chart.places.len()) {
        8 => DenseExplorer::<8>::new(chart, steps, ledger, control).run(start),
        12 => DenseExplorer::<12>::new(chart, steps, ledger, control).run(start),
        16 => DenseExplorer::<16>::new(chart, steps, ledger, control).run(start),
        _ => DenseExplorer::<MAX_LANES>::new(chart, steps, ledger, control).run(start),
    }
}

struct DenseExplorer<'a, const W: usize> {
    chart: &'a Arc<CubeChart>,
    ledger: &'a DenseLedger,
    control: &'a Control,
    steps_left: u64,
    /// The precise expansions so far.
    expansions: u32,
    combination: Combination<W>,
    scratch: Vec<f64>,
    explored: CellReport,
}

impl<'a, const W: usize> DenseExplorer<'a, W> {
    fn new(
        chart: &'a Arc<CubeChart>,
        steps: u64,
        ledger: &'a DenseLedger,
        control: &'a Control,
    ) -> Self {
        Self {
            chart,
            ledger,
            control,
            steps_left: steps,
            expansions: 0,
            combination: Combination::new(chart.terms.len()),
            scratch: vec![0.0; chart.terms.len()],
            explored: CellReport::default(),
        }
    }

    fn run(mut self, start: &OpenCell) -> (CellReport, Vec<OpenCell>) {
        let chart = self.chart;
        let mut stack = vec![TaylorForm::<W>::new(chart, &start.cell, self.control.isa)];
        stack[0].adopt(&start.multipliers);
        let period = 1 + (POLL_WORK / (W * chart.terms.len() * chart.degree as usize)) as u64;
        while self.steps_left > 0
            && let Some(form) = stack.last_mut()
            && (!self.steps_left.is_multiple_of(period) || self.control.check().is_ok())
        {
            self.steps_left -= 1;
            match self.step(form) {
                Ok(DenseStep::Finished) => drop(stack.pop()),
                Ok(DenseStep::Narrowed) => {}
                Ok(DenseStep::Split) => match self.split(form) {
                    Some(first) => stack.push(first),
                    None => self.explored.unsettled.push(form.cell.sides),
                },
                // The cell stays open, and the round's end sees the interruption.
                Err(_) => break,
            }
        }
        let open = |form: &TaylorForm<W>| OpenCell {
            chart: start.chart,
            cell: form.cell,
            multipliers: form.unit_multipliers().to_vec(),
        };
        (self.explored, stack.iter().map(open).collect())
    }

    fn step(&mut self, form: &mut TaylorForm<W>) -> Result<DenseStep> {
        let (chart, sides) = (self.chart, form.cell.sides);
        self.explored.charge(Account::of(sides), 1);
        if self.is_given_up(sides) || is_too_far(chart, &form.cell, self.ledger) {
            return Ok(DenseStep::Finished);
        }

        let (positive, negative) = form.ranges(chart).signs();
        if positive & !sides.lower | negative & !sides.upper != 0 {
            return Ok(DenseStep::Finished);
        }
        let pinned = (positive | negative) & sides.undecided();
        if pinned != 0 {
            form.pin(chart, pinned, negative);
            return Ok(DenseStep::Narrowed);
        }

        // The functions leave room for a condition number of 16 before their noise is too much.
        let max_noise = MAX_NOISE / f64::from(chart.degree * chart.degree);
        let max_blur = max_noise / 16.0;
        if form.blurred((RETRY_GROWTH * form.first_blur).max(STALE_BLUR).min(max_blur)) != 0 {
            self.refresh(form, max_blur)?;
            return Ok(DenseStep::Narrowed);
        }

        if self.combination.excludes(chart, form) {
            return Ok(DenseStep::Finished);
        }
        let mut parts = [Interval { low: -1.0, high: 1.0 }; W];
        for variable in members(sides.inside) {
            parts[variable] = self.combination.feasible(variable);
        }

        if sides.undecided() == 0
            && let Some(newton) = Newton::new(chart, form)
        {
            for variable in members(sides.inside) {
                let (part, image) = (&mut parts[variable], newton.image(variable));
                if !part.meets(image) {
                    return Ok(DenseStep::Finished);
                }
                *part = Interval { low: part.low.max(image.low), high: part.high.min(image.high) };
            }
            if newton.rate <= MAX_RATE && self.settles(form, &newton) {
                return Ok(DenseStep::Finished);
            }
            let noise = largest(&newton.noise);
            if noise > max_noise && newton.curvature <= MAX_RATE && form.blur() > SHARP_BLUR {
                self.refresh(form, SHARP_BLUR.max(form.blur() * max_noise / noise))?;
                return Ok(DenseStep::Narrowed);
            }
        }
        Ok(if self.contract(form, &parts) { DenseStep::Narrowed } else { DenseStep::Split })
    }

    /// Expands the functions again, since errors do not shrink with a cell. Afterwards no function
    /// is near `max_blur`, unless it is silent.
    fn refresh(&mut self, form: &mut TaylorForm<W>, max_blur: f64) -> Result<()> {
        let (chart, sides, wanted) = (self.chart, form.cell.sides, max_blur / 16.0);
        form.replace(TaylorForm::new(chart, &form.cell, form.isa));
        for lane in members(form.blurred(wanted)) {
            if chart.system.vanishes(lane, sides) {
                form.cell.silent |= 1 << lane;
            }
        }
        if form.blurred(wanted) != 0 {
            form.replace(TaylorForm::precise(chart, &form.cell, self.control)?);
            form.cell.silent |= form.blurred(wanted);
            let cost = (precise_cost(chart, &form.cell) / step_cost(chart)) as u64;
            self.explored.charge(Account::of(sides), cost);
            self.expansions += 1;
            self.steps_left =
                if self.expansions < MAX_EXPANSIONS { self.steps_left + cost } else { 0 };
        }
        form.first_blur = form.blur();
        Ok(())
    }

    fn is_given_up(&self, sides: Sides) -> bool {
        sides.undecided() == 0
            && (self.explored.unsettled.contains(&sides) || self.ledger.is_closed(sides))
    }

    /// Looks for the only zero that the cell can hold, and says whether it was found.
    fn settles(&mut self, form: &TaylorForm<W>, newton: &Newton<W>) -> bool {
        let chart = self.chart;
        let Some(guess) = newton.guess(chart, form, &mut self.scratch) else { return false };
        let noise = largest(&newton.noise);
        let Some(zero) = RegularZero::certify(chart, form, &guess, noise) else {
            return false;
        };
        match zero.glance() {
            Glance::Root(root) => self.explored.roots.push(*root),
            Glance::Far => self.explored.unsettled.push(form.cell.sides),
            Glance::Infeasible => {}
        }
        true
    }

    /// Narrows each variable to about its part of [-1, 1], and says whether that beats a split.
    fn contract(&mut self, form: &mut TaylorForm<W>, parts: &[Interval; W]) -> bool {
        let radii = members(form.cell.sides.inside).map(|variable| form.cell.radius(variable));
        let (narrowest, mut volume) = (MIN_CONTRACTED * radii.fold(0.0, f64::max), 1.0);
        for variable in members(form.cell.sides.inside) {
            let (cell, Interval { low, high }) = (&form.cell, parts[variable]);
            if high - low > 2.0 * MAX_SHARE
                || cell.radius(variable) < narrowest
                || cell.radius(variable) * MIN_SHARE < cell.min_radius(variable, self.chart)
            {
                continue;
            }
            let padding = (MIN_SHARE - 0.5 * (high - low)).max(0.0);
            let cover = cell.cover(variable, Interval { low: low - padding, high: high + padding });
            let low = cover.low.max(cell.low[variable]);
            let high = cover.high.min(cell.high[variable]);
            volume *= 0.5 * (high - low) / cell.radius(variable);
            form.narrow(self.chart, variable, Interval { low, high });
        }
        volume < 0.5
    }

    /// Keeps one part of the cell in `form` and returns the other, unless it is too small to split.
    fn split(&mut self, form: &mut TaylorForm<W>) -> Option<TaylorForm<W>> {
        let (chart, sides) = (self.chart, form.cell.sides);
        let blame = self.combination.blame(chart, form);
        let hurried = sides.undecided() != 0 && self.ledger.is_closed(sides);
        let variable = choose(chart, &form.cell, &blame, hurried)?;
        let Interval { low, high } = form.cell.range(variable);
        form.cell.share *= 0.5;
        let mut first = form.clone();
        let one_bound = has(sides.undecided() & sides.inequalities(), variable);
        if one_bound && (hurried || high - low <= DECIDING_WIDTH) {
            first.pin(chart, 1 << variable, sides.upper);
            form.cell.sides = sides.within(1 << variable);
        } else {
            let cut = form.cell.cut(variable);
            first.narrow(chart, variable, Interval { low, high: cut });
            form.narrow(chart, variable, Interval { low: cut, high });
        }
        Some(first)
    }
}

/// Whether a cell lies beyond a bound that its system leaves out, or beyond the least norm so far.
fn is_too_far(chart: &CubeChart, cell: &DenseCell, ledger: &DenseLedger) -> bool {
    let standard = |i| chart.standard(i, |j| cell.range(j));
    chart.system.left_out.iter().any(|&(i, limits)| !standard(i).meets(limits))
        || ledger.squared_norm.is_some_and(|best| chart.system.squared_norm(standard).low > best)
}

/// The variable to split. Width counts beside blame, so that no variable is passed over for ever.
fn choose(chart: &CubeChart, cell: &DenseCell, blame: &[f64], hurried: bool) -> Option<usize> {
    let candidates = if hurried { cell.sides.undecided() } else { cell.sides.inside };
    let total: f64 = members(candidates).map(|variable| cell.radius(variable)).sum();
    let (mut best, mut choice) = (-1.0, None);
    for variable in members(candidates) {
        let bonus = if has(cell.sides.undecided(), variable) { UNDECIDED_BONUS } else { 1.0 };
        let score = bonus * (blame[variable] + cell.radius(variable) / total);
        if score > best {
            (best, choice) = (score, Some(variable));
        }
    }
    let choice =
        choice.filter(|&variable| cell.radius(variable) >= cell.min_radius(variable, chart));
    choice.or(members(cell.sides.undecided()).next())
}
