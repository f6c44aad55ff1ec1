//! Text in columns.

use std::fmt;

use super::{follows, name_list};
use crate::output::printable;

pub struct Table {
    rows: Vec<Vec<String>>,
    right: Vec<bool>,
}

impl Table {
    /// A heading that starts with `>` has its column aligned to the right.
    pub fn new(headings: &[&str]) -> Self {
        let names = headings.iter().map(|heading| printable(heading.trim_start_matches('>'))).collect();
        Self { rows: vec![names], right: headings.iter().map(|heading| heading.starts_with('>')).collect() }
    }

    pub fn row(&mut self, cells: Vec<String>) {
        self.rows.push(cells.iter().map(|cell| printable(cell)).collect());
    }

    /// Adds rows that each start with a name. Those in a row that differ only in the name become one.
    pub fn like_rows_as_one(&mut self, rows: impl Iterator<Item = (String, Vec<String>)>) {
        let rows: Vec<_> = rows.collect();
        for like in rows.chunk_by(|a, b| a.1 == b.1 && follows(&a.0, &b.0)) {
            let names: Vec<String> = like.iter().map(|row| row.0.clone()).collect();
            self.row([name_list(&names)].into_iter().chain(like[0].1.iter().cloned()).collect());
        }
    }
}

/// A column with nothing under its heading is left out.
impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let width = |column: usize| {
            let widths = || self.rows.iter().map(move |row| row.get(column).map_or(0, |cell| cell.chars().count()));
            widths().max().filter(|_| widths().skip(1).any(|width| width > 0))
        };
        let widths: Vec<Option<usize>> = (0..self.right.len()).map(width).collect();
        for row in &self.rows {
            let cells = row.iter().zip(&widths).zip(&self.right).filter_map(|((cell, &width), &right)| {
                width.map(|width| if right { format!("{cell:>width$}") } else { format!("{cell:width$}") })
            });
            writeln!(formatter, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}
