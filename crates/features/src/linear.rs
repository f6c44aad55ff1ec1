//! A small linear system that grows one equation at a time, and can take equations back.

use refeature_geometry::small;

/// Two unknowns place a profile, and the rest are its sizes.
pub(crate) const UNKNOWNS: usize = 11;

/// The coefficients of the unknowns, then a constant.
pub type Row = nalgebra::SVector<f64, { UNKNOWNS + 1 }>;

#[derive(Clone, Debug, Default)]
pub struct LinearSystem {
    /// Each row is zero at the pivots of those before it, and one at its own.
    rows: Vec<(usize, Row)>,
}

impl LinearSystem {
    pub fn rank(&self) -> usize {
        self.rows.len()
    }

    /// Takes equations back until the rank is as it was.
    pub fn rewind(&mut self, rank: usize) {
        self.rows.truncate(rank);
    }

    /// Adds `row = value`. False if that contradicts the others by more than `tolerance`.
    pub fn require(&mut self, mut row: Row, value: f64, tolerance: f64) -> bool {
        row[UNKNOWNS] -= value;
        for (pivot, known) in &self.rows {
            row -= known * row[*pivot];
        }
        let pivot = row.fixed_rows::<UNKNOWNS>(0).iamax();
        if row[pivot].abs() < small::CLOSE {
            return row[UNKNOWNS].abs() <= tolerance;
        }
        self.rows.reserve_exact(UNKNOWNS - self.rows.len());
        self.rows.push((pivot, row / row[pivot]));
        true
    }

    /// The unknowns followed by 1, so that a row's value is its dot product with them. Free unknowns are zero.
    pub fn solve(&self) -> Row {
        let mut values = Row::zeros();
        values[UNKNOWNS] = 1.0;
        for (pivot, row) in self.rows.iter().rev() {
            values[*pivot] = -row.dot(&values);
        }
        values
    }
}
