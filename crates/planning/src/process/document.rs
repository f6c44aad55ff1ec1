//! A process plan, as it is reported. Lengths are millimetres, volumes cubic millimetres and angles degrees.

use refeature_features::Finding;
use serde::Serialize;

/// Which tools make a part, in which order, at which coordinates and in how long.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProcessPlan {
    /// Why the part should not be machined at all, if it is a bent sheet or drawn for printing. It is the first note too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warning: Option<String>,
    /// The one whose speeds and feeds it has.
    pub material: String,
    /// In order of number.
    pub tools: Vec<PlannedTool>,
    /// In the order to make them.
    pub setups: Vec<PlannedSetup>,
    /// What no operation removes. With the operations, it adds up to the stock less the part.
    pub left: Vec<Left>,
    /// For one part: cutting, changing tools and clamping.
    pub minutes: f64,
    /// What that and the preparation come to.
    pub cost: Cost,
    /// What a planner should know before signing it.
    pub notes: Vec<String>,
    /// What is beyond the shop's limits, the gravest first.
    pub findings: Vec<Finding>,
    /// What a planner has decided, and the plan cannot do.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unmet: Vec<Unmet>,
}

/// A planner's decision that does not hold for the part as it is now, or for this shop.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Unmet {
    /// Its name.
    pub feature: String,
    /// In words.
    pub reason: String,
    /// Whether another list of tools may meet it.
    #[doc(hidden)]
    #[serde(skip)]
    pub awaits_tools: bool,
}

/// A tool of a plan. A size that it does not have is left out.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PlannedTool {
    /// Its number in the shop's own list, or else in order of use.
    pub number: usize,
    /// Such as `end_mill`, `drill` or `turning_tool`.
    pub kind: String,
    /// Its name in the shop's own list, or a tap's thread.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Of a tap, the thread's major diameter.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diameter: Option<f64>,
    /// Of a mill.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub corner_radius: Option<f64>,
    /// Of a point, included; or of a dovetail.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub angle: Option<f64>,
    /// Of a tool that cuts sideways.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<f64>,
    /// Of a tap.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pitch: Option<f64>,
    /// How deep it can cut beside a wall.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cutting_length: Option<f64>,
    /// How far it stands out of its holder.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reach: Option<f64>,
}

/// One way of holding the part, with its work coordinates.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PlannedSetup {
    /// `turning`, `milling` or `indexing`.
    pub process: String,
    /// In the part's coordinates, as are its axes.
    pub origin: [f64; 3],
    /// Along the longest side of the stock.
    pub x: [f64; 3],
    /// Towards the spindle, or out of the chuck.
    pub z: [f64; 3],
    /// Where the origin is on the workpiece, in words.
    pub zero: String,
    /// How the workpiece is held, in words.
    pub holding: String,
    /// In the order to do them.
    pub operations: Vec<PlannedOperation>,
    /// Its hole chart.
    pub holes: Vec<Hole>,
    /// For one part, with the tool changes and the clamping.
    pub minutes: f64,
    /// The walls that are milled from along `z`, in work coordinates. A vertex is x, y and the bulge of the edge from it.
    #[serde(skip)]
    pub contours: Vec<Vec<[f64; 3]>>,
}

/// An operation: what one tool does to some features.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PlannedOperation {
    /// Such as `rough`, `finish`, `spot`, `drill`, `ream`, `tap` or `turn`.
    pub kind: String,
    /// Their names.
    pub features: Vec<String>,
    /// Its number.
    pub tool: usize,
    /// What it removes of what is still there.
    pub volume: f64,
    /// Along the tool, from the top of the workpiece under the holder.
    pub depth: f64,
    /// Without the change of tool.
    pub minutes: f64,
    /// Of the spindle, in revolutions a minute.
    pub rpm: f64,
    /// In millimetres a minute.
    pub feed: f64,
    /// Of a drill in a deep hole: how far it goes before it clears its chips.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peck: Option<f64>,
    /// In work coordinates: one at the mouth of each bore that it makes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub points: Vec<[f64; 3]>,
    /// In work coordinates: towards the spindle, where that is not `z`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub direction: Option<[f64; 3]>,
    /// The thread that it cuts, or drills for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub thread: Option<String>,
    /// Whether nothing but a diameter speaks for that thread.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub guess: bool,
}

/// A row of a hole chart.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Hole {
    /// Its name.
    pub feature: String,
    /// Its mouth, in work coordinates.
    pub point: [f64; 3],
    /// In work coordinates: towards the spindle, where that is not `z`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub direction: Option<[f64; 3]>,
    /// As it is drawn.
    pub diameter: f64,
    /// From its mouth to its shoulder.
    pub depth: f64,
    /// Whether it is open at the far end.
    pub through: bool,
    /// Such as `M6`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub thread: Option<String>,
    /// Whether nothing but its diameter speaks for that thread.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub guess: bool,
    /// How far apart the limits of its diameter are.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tolerance: Option<f64>,
}

/// Material that stays on the part.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Left {
    /// Their names. What no feature explains has none.
    pub features: Vec<String>,
    /// Of them all.
    pub volume: f64,
    /// In words.
    pub reason: String,
}

/// In the money that the shop's rates are in.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cost {
    /// How many parts are made.
    pub quantity: usize,
    /// Minutes to prepare the set-ups and load the tools, once for them all.
    pub preparation_minutes: f64,
    /// The mass of one piece of stock, in kilograms.
    pub stock_mass: f64,
    /// For one part.
    pub material: f64,
    /// For one part, with its share of the preparation.
    pub each: f64,
    /// For them all.
    pub total: f64,
}
