//! What `--stock` can say.

use std::path::Path;

use refeature::{Options, Stock};

use crate::units::{INCH, Units};

pub const HELP: &str = "\
The stock to start from [default: the smaller of the block and the bar that just fit]

  block, bar       that form, as small as fits
  100x60x30        a block of this size, centred on the part
  bar:40x120       a bar of this diameter and length
  +2, bar+2        with this allowance on every side
  casting.step     the solid in this file, which must share the part's coordinates

Sizes are in --units, unless they end in mm or in.";

pub fn apply(options: Options, given: &str, units: Units) -> Result<Options, String> {
    let lower = given.trim().to_lowercase();
    let is_step = [".step", ".stp", ".stpz", ".p21", ".gz"].iter().any(|extension| lower.ends_with(extension));
    match read(&lower, units) {
        Some((stock, allowance)) => Ok(options.stock(stock).allowance(allowance)),
        None if is_step || Path::new(given).is_file() => Ok(options.stock(Stock::Solid(given.into()))),
        None => Err(format!(
            "--stock {given}: give block, bar, a size such as 100x60x30 or bar:40x120, an allowance such as +2, \
             or a STEP file"
        )),
    }
}

/// The stock and its allowance.
fn read(text: &str, units: Units) -> Option<(Stock, f64)> {
    let form = ["block", "bar"].into_iter().find(|form| text.starts_with(form));
    let rest = text[form.map_or(0, str::len)..].trim_start_matches([':', ' ']);
    let fitted = match form {
        Some("block") => Stock::Block,
        Some(_) => Stock::Bar,
        None => Stock::Smallest,
    };
    if rest.is_empty() {
        return form.map(|_| (fitted, 0.0));
    }
    let (allowance, rest) = rest.strip_prefix('+').map_or((false, rest), |rest| (true, rest));
    let suffixed = [("mm", 1.0), ("inch", INCH), ("in", INCH), ("\"", INCH)]
        .into_iter()
        .find_map(|(suffix, scale)| Some((rest.strip_suffix(suffix)?, scale)));
    let (numbers, scale) = suffixed.unwrap_or((rest, units.millimetres()));
    let size = |text: &str| {
        let size = text.trim().parse::<f64>().ok()? * scale;
        (size.is_finite() && (size > 0.0 || (allowance && size == 0.0))).then_some(size)
    };
    let sizes: Vec<f64> = numbers.split(['x', '×', '*']).map(size).collect::<Option<_>>()?;
    match (allowance, form, &sizes[..]) {
        (true, _, &[allowance]) => Some((fitted, allowance)),
        (false, None | Some("block"), &[a, b, c]) => Some((Stock::SizedBlock([a, b, c]), 0.0)),
        (false, Some("bar"), &[diameter, length]) => Some((Stock::SizedBar { diameter, length }, 0.0)),
        _ => None,
    }
}
