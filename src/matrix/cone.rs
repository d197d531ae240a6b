//! The lines and rays of a cone, by the double description method.

use std::cmp::Ordering;

use crate::limits::Limit;
use crate::{Control, Result};

/// Exact arithmetic on the vectors of a cone and the rows that cut it.
pub(crate) trait Space {
    type Row: ?Sized;
    type Vector;

    fn sign(&self, row: &Self::Row, vector: &Self::Vector) -> Result<Ordering>;

    fn negated(&self, line: &Self::Vector) -> Self::Vector;

    /// The second of `pair` plus the multiple of the first, on which `row` is positive, that makes
    /// `row` zero. The earlier cuts in `tight` are zero on both.
    fn crossing(
        &self,
        row: &Self::Row,
        pair: [&Self::Vector; 2],
        tight: &Cuts,
    ) -> Result<Self::Vector>;
}

/// A set of inequalities, each by its place in the order of cutting.
#[derive(Default)]
pub(crate) struct Cuts(Vec<u64>);

/// The span of some lines plus the cone of some rays, none of them redundant.
pub(crate) struct Cone<'a, S: Space> {
    space: &'a S,
    pub lines: Vec<S::Vector>,
    /// Each with the inequalities that are zero on it.
    pub rays: Vec<(S::Vector, Cuts)>,
    /// How many inequalities have cut it.
    cuts: usize,
    /// Its dimension without the lines, if no inequality has been tight on all of it.
    pointed: usize,
}

impl Cuts {
    pub fn has(&self, cut: usize) -> bool {
        self.0.get(cut / 64).is_some_and(|word| word >> (cut % 64) & 1 == 1)
    }

    fn mark(&mut self, cut: usize, is_tight: bool) {
        self.0.resize(cut / 64 + 1, 0);
        self.0[cut / 64] |= u64::from(is_tight) << (cut % 64);
    }
}

impl<'a, S: Space> Cone<'a, S> {
    /// All the space that `axes` span.
    pub fn whole(space: &'a S, axes: Vec<S::Vector>) -> Self {
        Self { space, lines: axes, rays: Vec::new(), cuts: 0, pointed: 0 }
    }

    /// Takes out a line on which `row` is not zero, and slides all else along it to where `row` is.
    /// Returns its positive direction.
    pub fn remove_line(&mut self, row: &S::Row, control: &Control) -> Result<Option<S::Vector>> {
        for k in 0..self.lines.len() {
            let line = match self.space.sign(row, &self.lines[k])? {
                Ordering::Equal => continue,
                Ordering::Greater => self.lines.remove(k),
                Ordering::Less => self.space.negated(&self.lines.remove(k)),
            };
            for vector in self.lines.iter_mut().chain(self.rays.iter_mut().map(|ray| &mut ray.0)) {
                if self.space.sign(row, vector)?.is_ne() {
                    control.check()?;
                    *vector = self.space.crossing(row, [&line, vector], &Cuts::default())?;
                }
            }
            return Ok(Some(line));
        }
        Ok(None)
    }

    /// Keeps the part where `row` is at least zero.
    pub fn cut(&mut self, row: &S::Row, limit: Limit, control: &Control) -> Result<()> {
        let cut = self.cuts;
        self.cuts += 1;
        if let Some(direction) = self.remove_line(row, control)? {
            self.rays.iter_mut().for_each(|ray| ray.1.mark(cut, true));
            let mut tight = Cuts::default();
            (0..=cut).for_each(|earlier| tight.mark(earlier, earlier < cut));
            self.rays.push((direction, tight));
            self.pointed += 1;
            return Ok(());
        }
        let signs = self.rays.iter().map(|ray| self.space.sign(row, &ray.0));
        let signs = signs.collect::<Result<Vec<_>>>()?;
        let below: Vec<_> = (0..signs.len()).filter(|&k| signs[k].is_lt()).collect();
        let mut made = Vec::new();
        for above in (0..signs.len()).filter(|&k| signs[k].is_gt()) {
            for (step, &below) in below.iter().enumerate() {
                control.check_every(step + 63)?;
                if let Some(tight) = self.edge(above, below) {
                    let pair = [above, below].map(|k| &self.rays[k].0);
                    made.push((self.space.crossing(row, pair, &tight)?, tight));
                }
            }
            limit.check(signs.len() - below.len() + made.len())?;
        }
        made.iter_mut().for_each(|ray| ray.1.mark(cut, true));
        for (mut ray, sign) in self.rays.drain(..).zip(signs).filter(|(_, sign)| sign.is_ge()) {
            ray.1.mark(cut, sign.is_eq());
            made.push(ray);
        }
        self.rays = made;
        Ok(())
    }

    /// The inequalities that are tight on two rays, if no third ray has them all tight too.
    fn edge(&self, a: usize, b: usize) -> Option<Cuts> {
        let common = || self.rays[a].1.0.iter().zip(&self.rays[b].1.0).map(|(a, b)| a & b);
        let count: u32 = common().map(u64::count_ones).sum();
        let covers = |own: &Cuts| common().zip(&own.0).all(|(common, own)| common & !own == 0);
        let is_edge = count as usize + 2 >= self.pointed
            && self.rays.iter().filter(|ray| covers(&ray.1)).nth(2).is_none();
        is_edge.then(|| Cuts(common().collect()))
    }
}
