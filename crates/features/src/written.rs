//! A class as it stands in a file, before it inherits anything.

use refeature_cellular::{Extent, Nature};
use serde::Deserialize;

use crate::{Attribute, BoundaryCondition, Interaction, Kind, Named, PatternKind};

/// A mistake, and the keys that lead to it within its class.
pub(crate) struct Mistake {
    pub path: Vec<String>,
    pub cause: String,
}

/// Makes a cause into a mistake at a place.
pub(crate) fn at<'a>(path: impl AsRef<[&'a str]>) -> impl Fn(String) -> Mistake {
    move |cause| Mistake { path: path.as_ref().iter().map(|key| (*key).to_owned()).collect(), cause }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Written {
    pub extends: Option<String>,
    /// Whether it is only there to be extended.
    #[serde(default, rename = "abstract")]
    pub is_abstract: bool,
    #[serde(default)]
    pub about: String,
    pub family: Option<String>,
    pub nature: Option<Nature>,
    #[serde(default)]
    pub shape: WrittenShape,
    #[serde(default)]
    pub parameters: Named<WrittenParameter>,
    pub attach: Option<Vec<String>>,
    pub position: Option<Named<String>>,
    pub mouth: Option<Vec<String>>,
    #[serde(default)]
    pub boundary: Named<WrittenCondition>,
    pub hidden: Option<usize>,
    pub requires: Option<Vec<String>>,
    pub equations: Option<Vec<String>>,
    #[serde(default)]
    pub forbid: Vec<Interaction>,
    #[serde(default)]
    pub allow: Vec<Interaction>,
    #[serde(default)]
    pub attributes: Named<Attribute>,
    pub parts: Option<Named<WrittenPart>>,
    pub pattern: Option<WrittenPattern>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WrittenShape {
    pub kind: Option<Kind>,
    pub free: Option<Free>,
    pub profile: Option<Vec<WrittenSide>>,
    pub height: Option<String>,
    pub ends: Option<[String; 2]>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Free {
    Any,
    Bore,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WrittenSide {
    pub face: String,
    pub from: [String; 2],
    #[serde(default)]
    pub sweep: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WrittenParameter {
    pub default: Option<f64>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub is: Option<String>,
    pub optional: Option<bool>,
    pub between: Option<[String; 2]>,
    pub scales_with: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WrittenPart {
    pub class: String,
    pub sizes: Named<String>,
    pub at: Option<[String; 3]>,
    pub x: Option<[f64; 3]>,
    pub z: Option<[f64; 3]>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WrittenPattern {
    pub kind: PatternKind,
    pub steps: Vec<WrittenStep>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WrittenStep {
    pub reference: String,
    pub count: String,
    pub shift: Option<String>,
    pub turn: Option<String>,
    pub reflect: Option<String>,
}

#[derive(Clone, Copy, Deserialize)]
pub(crate) enum WrittenCondition {
    #[serde(rename = "partly on")]
    PartlyOn,
    #[serde(rename = "completely on")]
    CompletelyOn,
    #[serde(rename = "partly off")]
    PartlyOff,
    #[serde(rename = "completely off")]
    CompletelyOff,
    #[serde(rename = "free")]
    Free,
}

impl WrittenCondition {
    pub fn read(self) -> Option<BoundaryCondition> {
        let (on, extent) = match self {
            Self::PartlyOn => (true, Extent::Partly),
            Self::CompletelyOn => (true, Extent::Completely),
            Self::PartlyOff => (false, Extent::Partly),
            Self::CompletelyOff => (false, Extent::Completely),
            Self::Free => return None,
        };
        Some(BoundaryCondition { on, extent })
    }
}
