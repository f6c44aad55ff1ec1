//! Sparse Gaussian elimination, one row at a time, that remembers what each row was reduced by.

use std::collections::BTreeMap;

/// Rows are scaled to a largest coefficient of one. Numeric derivatives are good to a hundredth of this.
const NEGLIGIBLE: f64 = 1e-6;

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
        let scale = row.iter().fold(NEGLIGIBLE, |scale, entry| scale.max(entry.1.abs()));
        value /= scale;
        // Taken variables sort first, by their pivots, so each reduction only brings in later ones.
        let key = |variable: usize| (self.pivot_of[variable].unwrap_or(usize::MAX), variable);
        let mut left: BTreeMap<_, f64> = row.iter().map(|entry| (key(entry.0), entry.1 / scale)).collect();
        let mut reduced_by = Row::new();
        while let Some(first) = left.first_entry().filter(|first| first.key().0 != usize::MAX) {
            let ((index, _), factor) = first.remove_entry();
            if factor.abs() > 1e-3 * NEGLIGIBLE {
                let pivot = &self.pivots[index];
                pivot.rest.iter().for_each(|entry| *left.entry(key(entry.0)).or_default() -= factor * entry.1);
                value -= factor * pivot.value;
                reduced_by.push((index, factor));
            }
        }
        let mut rest: Row = left.into_iter().map(|(key, coefficient)| (key.1, coefficient)).collect();
        let largest = rest.iter().copied().reduce(|a, b| if b.1.abs() > a.1.abs() + NEGLIGIBLE { b } else { a });
        let Some((variable, lead)) = largest.filter(|largest| largest.1.abs() > NEGLIGIBLE) else {
            return Some(reduced_by);
        };
        rest.retain(|entry| entry.0 != variable && entry.1 != 0.0);
        rest.iter_mut().chain(&mut reduced_by).for_each(|entry| entry.1 /= lead);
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
                pivot.reduced_by.iter().for_each(|entry| *weights.entry(entry.0).or_default() -= weight * entry.1);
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
            self.substitute(start, 0.0).into_iter().enumerate().filter(|entry| entry.1.abs() > NEGLIGIBLE).collect()
        };
        (0..self.pivot_of.len()).filter(|&variable| self.pivot_of[variable].is_none()).map(freedom).collect()
    }

    fn substitute(&self, mut x: Vec<f64>, share: f64) -> Vec<f64> {
        for pivot in self.pivots.iter().rev() {
            x[pivot.variable] = share * pivot.value - pivot.rest.iter().map(|entry| entry.1 * x[entry.0]).sum::<f64>();
        }
        x
    }
}
