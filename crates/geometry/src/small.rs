//! Every small number. None has a unit: each is a share of a length, an area or a volume, or an angle in radians.
//!
//! Lengths themselves are compared with the model's tolerance, which is [`TOLERANCE`] of the part's size.

/// The model's tolerance, as a share of the part's size. Coordinates that CAD systems write agree to about a hundredth
/// of this, and no machined step is as small as ten times it.
pub const TOLERANCE: f64 = 1e-7;

/// Two measures of one thing, such as a size that was found and one that was given. Each is good to a few tolerances.
pub const SAME: f64 = 10.0 * TOLERANCE;
/// The same, where one has come through a fit, an iteration or a file with few digits.
pub const CLOSE: f64 = 10.0 * SAME;
/// What a person would call equal: a hundredth of a millimetre in a hundred.
pub const NEAR: f64 = 10.0 * CLOSE;
/// What is too slight to be meant, such as a wall that leans by a twentieth of a degree.
pub const SLIGHT: f64 = 10.0 * NEAR;
/// A step that is short beside what it is taken on, and long enough to get clear of any error.
pub const COARSE: f64 = 10.0 * SLIGHT;

/// What exact geometry gives for nothing, such as the sine between axes that were drawn parallel.
pub const EXACT: f64 = TOLERANCE / 100.0;
/// What is left of rounding errors after a few thousand operations. An iteration that gets this far has converged.
pub const ROUNDING: f64 = EXACT / 1000.0;
/// The most that rounding errors move a point, as a share of its distance from the origin.
pub const DRIFT: f64 = 10.0 * ROUNDING;
/// The rounding errors of one evaluation of a curve or a surface.
pub const NOISE: f64 = ROUNDING / 10.0;
/// The last decimal digit that a number holds.
pub const DIGIT: f64 = ROUNDING / 1000.0;
/// Added to the diagonal of a matrix of squares, it makes a singular one invertible and changes no other.
pub const DAMPING: f64 = EXACT * DRIFT;
/// The least weight or scale that a file may give. Products of several do not underflow.
pub const SPECK: f64 = DIGIT * DIGIT;

/// Keeps a division by zero from giving infinity, and is otherwise nothing.
pub const TINY: f64 = 1e-300;
/// Its square is [`TINY`]: the same guard, for what is multiplied by its like.
pub const TINY_ROOT: f64 = 1e-150;
/// Its cube is [`TINY`].
pub const TINY_CUBE_ROOT: f64 = 1e-100;
