//! Limits and fits by ISO 286, for sizes up to 500 mm.

/// The upper end of each range of sizes, in millimetres. The tables below have micrometres for each.
const SIZES: [f64; 13] = [3.0, 6.0, 10.0, 18.0, 30.0, 50.0, 80.0, 120.0, 180.0, 250.0, 315.0, 400.0, 500.0];

/// IT4 to IT11. Each grade beyond is ten times the one five before it.
const GRADES: [[i32; 13]; 8] = [
    [3, 4, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20],
    [4, 5, 6, 8, 9, 11, 13, 15, 18, 20, 23, 25, 27],
    [6, 8, 9, 11, 13, 16, 19, 22, 25, 29, 32, 36, 40],
    [10, 12, 15, 18, 21, 25, 30, 35, 40, 46, 52, 57, 63],
    [14, 18, 22, 27, 33, 39, 46, 54, 63, 72, 81, 89, 97],
    [25, 30, 36, 43, 52, 62, 74, 87, 100, 115, 130, 140, 155],
    [40, 48, 58, 70, 84, 100, 120, 140, 160, 185, 210, 230, 250],
    [60, 75, 90, 110, 130, 160, 190, 220, 250, 290, 320, 360, 400],
];

/// How far a shaft's nearer limit is from its nominal size: below it up to `h`, and above it from `k`.
const DEVIATIONS: [(&str, [i32; 13]); 9] = [
    ("d", [20, 30, 40, 50, 65, 80, 100, 120, 145, 170, 190, 210, 230]),
    ("e", [14, 20, 25, 32, 40, 50, 60, 72, 85, 100, 110, 125, 135]),
    ("f", [6, 10, 13, 16, 20, 25, 30, 36, 43, 50, 56, 62, 68]),
    ("g", [2, 4, 5, 6, 7, 9, 10, 12, 14, 15, 17, 18, 20]),
    ("h", [0; 13]),
    ("k", [0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 4, 4, 5]),
    ("m", [2, 4, 6, 7, 8, 9, 11, 13, 15, 17, 20, 21, 23]),
    ("n", [4, 8, 10, 12, 15, 17, 20, 23, 27, 31, 34, 37, 40]),
    ("p", [6, 12, 15, 18, 22, 26, 32, 37, 43, 50, 56, 62, 68]),
];

/// Such as `H7` for a hole or `g6` for a shaft.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fit<'a> {
    pub letters: &'a str,
    pub grade: usize,
}

fn tolerance(grade: usize, range: usize) -> Option<i32> {
    match grade {
        4..=11 => Some(GRADES[grade - 4][range]),
        12..=18 => tolerance(grade - 5, range).map(|finer| 10 * finer),
        _ => None,
    }
}

fn range(size: f64) -> Option<usize> {
    SIZES.iter().position(|&most| size as f32 <= most as f32)
}

impl<'a> Fit<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let letters = text.trim_end_matches(|c: char| c.is_ascii_digit());
        let is_fit = (1..=2).contains(&letters.len()) && letters.chars().all(|c| c.is_ascii_alphabetic());
        Some(Self { letters, grade: text[letters.len()..].parse().ok().filter(|grade| is_fit && *grade <= 18)? })
    }

    pub fn width(self, size: f64) -> Option<f64> {
        Some(f64::from(tolerance(self.grade, range(size)?)?) / 1000.0)
    }

    /// The lower and the upper, for the letters `d` to `p`.
    pub fn deviations(self, size: f64) -> Option<[f64; 2]> {
        let (range, letter) = (range(size)?, self.letters.to_ascii_lowercase());
        let (width, is_hole) = (tolerance(self.grade, range)?, letter != self.letters);
        if letter == "js" {
            return Some([-width, width].map(|half| f64::from(half) / 2000.0));
        }
        let own = DEVIATIONS.iter().find(|(known, _)| *known == letter)?.1[range];
        let is_fine = self.grade <= if letter == "p" { 7 } else { 8 };
        let lower = match (is_hole, letter.as_str()) {
            (false, "d" | "e" | "f" | "g" | "h") => -own - width,
            (false, "k") if self.grade > 7 => 0,
            (false, _) | (true, "d" | "e" | "f" | "g" | "h") => own,
            // A fine hole is placed so that it fits a shaft of the next finer grade as that shaft would fit an H hole.
            (true, _) if is_fine && range > 0 => -own - tolerance(self.grade - 1, range)?,
            (true, "k" | "n") if range > 0 => -width,
            (true, _) => -own - width,
        };
        Some([lower, lower + width].map(|limit| f64::from(limit) / 1000.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_fits_have_their_limits() {
        let cases = [
            ("H7", 10.0, [0, 15]),
            ("H13", 40.0, [0, 390]),
            ("g6", 25.0, [-20, -7]),
            ("k6", 25.0, [2, 15]),
            ("F8", 25.0, [20, 53]),
            ("K7", 25.0, [-15, 6]),
            ("N9", 8.0, [-36, 0]),
            ("P7", 25.0, [-35, -14]),
            ("P9", 8.0, [-51, -15]),
        ];
        for (fit, size, wanted) in cases {
            let found = Fit::parse(fit).unwrap().deviations(size).unwrap().map(|limit| (limit * 1000.0).round() as i32);
            assert_eq!(found, wanted, "{fit}");
        }
    }
}
