//! Colours, in sRGB. A family has the same one in every view, and none is near those that mean something else.

pub type Colour = [u8; 3];

pub const UNEXPLAINED: Colour = [226, 44, 44];
pub const CHOSEN: Colour = [255, 150, 30];
pub const INTERACTION: Colour = [205, 60, 200];
pub const BASE: Colour = [200, 206, 213];

const FAMILIES: [(&[&str], Colour); 7] = [
    (&["hole", "thread", "core", "machined"], [104, 164, 226]),
    (&["pocket", "engraving", "recess"], [122, 192, 150]),
    (&["passage", "cut"], [110, 196, 204]),
    (&["slot", "groove"], [160, 150, 220]),
    (&["step", "facing", "profile", "turning", "taper", "surfacing"], [164, 182, 206]),
    (&["chamfer", "round", "fillet", "edge", "draft"], [186, 204, 124]),
    (&["boss", "rib", "lug"], [206, 192, 166]),
];

/// A family of a user's own takes one of the same colours, by its name.
pub fn of_family(family: &str) -> Colour {
    let known = FAMILIES.iter().position(|(names, _)| names.contains(&family));
    let (_, colour) =
        FAMILIES[known.unwrap_or_else(|| family.bytes().map(usize::from).sum::<usize>() % FAMILIES.len())];
    colour
}

/// `share` of the way from one colour to another.
pub fn mixed(from: Colour, to: Colour, share: f64) -> Colour {
    [0, 1, 2].map(|i| (f64::from(from[i]) * (1.0 - share) + f64::from(to[i]) * share).round() as u8)
}
