//! Sparse Gaussian elimination, one row at a time, that remembers what each row was reduced by.

use std::collections::BTreeMap;

use refeature_geometry::small;

/// Rows are scaled to a largest coefficient of one. Numeric derivatives are good to a hundredth of this.
const NEGLIGIBLE: f64 = small::SAME;

pub(crate) type Row = Vec<(usize, f64)>;

struct Pivot {
    equation: usize,
    variable: usize,
    /// The other variables, none of which is the pivot of an earlier row.
    rest: Row,
    value: f64,
    /// The multiples of earlier pivots that were taken off it.
    reduced_by: Row,
}

pub(crate) struct Elimination {
    pivots: Vec<Pivot>,
    pivot_of: Vec<Option<usize>>,
}

impl Elimination {
    pub fn new(variables: usize) -> Self {
        Self { pivots: Vec::new(), pivot_of: vec![None; variables] }
    }

    /// Adds `row · x = value`. A row that depends on earlier ones is left out, and its multiples of them returned.
    pub fn add(&mut self, equation: usize, row: &Row, mut value: f64) -> Option<Row> {
        let scale = row.iter().fold(NEGLIGIBLE, |scale, (_, rate)| scale.max(rate.abs()));
        value /= scale;
        // Taken variables sort first, by their pivots, so each reduction only brings in later ones.
        let key = |variable: usize| (self.pivot_of[variable].unwrap_or(usize::MAX), variable);
        let mut left: BTreeMap<_, f64> = row.iter().map(|&(variable, rate)| (key(variable), rate / scale)).collect();
        let mut reduced_by = Row::new();
        while let Some(first) = left.first_entry().filter(|first| !matches!(first.key(), (usize::MAX, _))) {
            let ((index, _), factor) = first.remove_entry();
            if factor.abs() > small::SLIGHT * NEGLIGIBLE {
                let pivot = &self.pivots[index];
                pivot.rest.iter().for_each(|&(other, rate)| *left.entry(key(other)).or_default() -= factor * rate);
                value -= factor * pivot.value;
                reduced_by.push((index, factor));
            }
        }
        let mut rest: Row = left.into_iter().map(|((_, variable), rate)| (variable, rate)).collect();
        let larger = |a @ (_, best): (usize, f64), b @ (_, next): (usize, f64)| {
            if next.abs() > best.abs() + NEGLIGIBLE { b } else { a }
        };
        let largest = rest.iter().copied().reduce(larger);
        let Some((variable, lead)) = largest.filter(|(_, lead)| lead.abs() > NEGLIGIBLE) else {
            return Some(reduced_by);
        };
        rest.retain(|&(other, rate)| other != variable && rate != 0.0);
        rest.iter_mut().chain(&mut reduced_by).for_each(|(_, rate)| *rate /= lead);
        self.pivot_of[variable] = Some(self.pivots.len());
        self.pivots.push(Pivot { equation, variable, rest, value: value / lead, reduced_by });
        None
    }

    /// The equations that a dependent row is a combination of.
    pub fn blame(&self, reduced_by: &Row) -> Vec<usize> {
        let mut weights: BTreeMap<usize, f64> = reduced_by.iter().copied().collect();
        let mut equations = Vec::new();
        while let Some((index, weight)) = weights.pop_last() {
            if weight.abs() > NEGLIGIBLE {
                let pivot = &self.pivots[index];
                pivot.reduced_by.iter().for_each(|&(earlier, by)| *weights.entry(earlier).or_default() -= weight * by);
                equations.push(pivot.equation);
            }
        }
        equations.reverse();
        equations
    }

    /// The solution in which free variables are zero.
    pub fn solve(&self) -> Vec<f64> {
        self.substitute(vec![0.0; self.pivot_of.len()], 1.0)
    }

    /// For each free variable, how all variables change when it grows by one.
    pub fn freedoms(&self) -> Vec<Row> {
        let freedom = |free: usize| {
            let start = (0..self.pivot_of.len()).map(|variable| f64::from(variable == free)).collect();
            self.substitute(start, 0.0).into_iter().enumerate().filter(|(_, rate)| rate.abs() > NEGLIGIBLE).collect()
        };
        (0..self.pivot_of.len()).filter(|&variable| self.pivot_of[variable].is_none()).map(freedom).collect()
    }

    fn substitute(&self, mut x: Vec<f64>, share: f64) -> Vec<f64> {
        for pivot in self.pivots.iter().rev() {
            x[pivot.variable] =
                share * pivot.value - pivot.rest.iter().map(|&(other, rate)| rate * x[other]).sum::<f64>();
        }
        x
    }
}
