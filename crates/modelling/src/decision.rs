//! The operations in which a planner says how the part is to be read and made. No model takes them: the part stays as it is.

use crate::operation::{Settings, quoted, write_settings};

#[derive(Clone, Debug, PartialEq)]
pub enum Decision {
    Reclassify {
        feature: String,
        class: String,
    },
    /// The first gives its name.
    Merge(Vec<String>),
    /// At a depth or a plane, or else into the pieces that it has by itself.
    Split {
        feature: String,
        at: Option<String>,
    },
    /// A key is `feature.choice`.
    Choose(Settings),
}

impl Decision {
    /// The names of the features that it is about.
    pub fn features(&self) -> Vec<&str> {
        match self {
            Self::Reclassify { feature, .. } | Self::Split { feature, .. } => vec![feature],
            Self::Merge(features) => features.iter().map(String::as_str).collect(),
            Self::Choose(settings) => settings.iter().filter_map(|(key, _)| key.split('.').next()).collect(),
        }
    }
}

impl std::fmt::Display for Decision {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Reclassify { feature, class } => write!(f, "reclassify {feature} {class}"),
            Self::Merge(features) => write!(f, "merge {}", features.join(" ")),
            Self::Split { feature, at: None } => write!(f, "split {feature}"),
            Self::Split { feature, at: Some(at) } => write!(f, "split {feature} {}", quoted(at)),
            Self::Choose(settings) => write_settings(f, "choose", settings),
        }
    }
}
