//! Features and shapes as they stand in a view document.

use refeature_cellular::Nature;
use refeature_geometry::{BasicShape, Frame, HalfSpace, Profile, Sweep, Vec3};
use serde::{Deserialize, Serialize};

use crate::{DataError, Feature, Parameters, Source};

/// The version of the view document that this release writes, and the newest that it reads.
pub const FORMAT: u32 = 1;

pub const MAX_FEATURES: usize = 100_000;
/// Of one profile. Every side is tested against every other.
const MAX_VERTICES: usize = 50_000;
/// Beyond this many millimetres, rounding errors outgrow any useful tolerance.
const MAX_COORDINATE: f64 = 1e9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum NatureDocument {
    Additive,
    Subtractive,
}

impl From<NatureDocument> for Nature {
    fn from(nature: NatureDocument) -> Self {
        if nature == NatureDocument::Additive { Self::Additive } else { Self::Subtractive }
    }
}

impl From<Nature> for NatureDocument {
    fn from(nature: Nature) -> Self {
        if nature == Nature::Additive { Self::Additive } else { Self::Subtractive }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SweepDocument {
    Extrude,
    Revolve,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ShapeDocument {
    pub kind: SweepDocument,
    pub origin: [f64; 3],
    pub x: [f64; 3],
    pub z: [f64; 3],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub height: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub angle: Option<f64>,
    pub profile: Vec<Vec<Vec<f64>>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub clip: Vec<[f64; 4]>,
}

impl From<&BasicShape> for ShapeDocument {
    fn from(shape: &BasicShape) -> Self {
        // Adding zero turns -0 into 0.
        let plain = |v: Vec3| v.add_scalar(0.0).into();
        let (frame, extruded) = (shape.sweep.frame(), matches!(shape.sweep, Sweep::Along(_)));
        let vertices = |vertices: Vec<[f64; 3]>| vertices.into_iter().map(|v| v.map(|c| c + 0.0).to_vec()).collect();
        Self {
            kind: if extruded { SweepDocument::Extrude } else { SweepDocument::Revolve },
            origin: plain(frame.origin),
            x: plain(frame.x),
            z: plain(frame.z),
            height: extruded.then_some(shape.travel),
            angle: (!extruded).then(|| if shape.is_closed() { 360.0 } else { shape.travel.to_degrees() }),
            profile: shape.profile.to_vertices().into_iter().map(vertices).collect(),
            clip: shape.clip.iter().map(|half| half.normal.push(half.offset).into()).collect(),
        }
    }
}

impl ShapeDocument {
    pub fn read(&self) -> Result<BasicShape, String> {
        let numbers = self
            .profile
            .iter()
            .flatten()
            .flatten()
            .chain(self.clip.iter().flatten())
            .chain(&self.origin)
            .chain(&self.height);
        if numbers.chain(&self.x).chain(&self.z).any(|number| number.abs() > MAX_COORDINATE || number.is_nan()) {
            return Err(format!("it has a number beyond {MAX_COORDINATE:e}"));
        }
        if self.profile.iter().map(Vec::len).sum::<usize>() + self.clip.len() > MAX_VERTICES {
            return Err(format!("its profile has more than {MAX_VERTICES} vertices"));
        }
        let (x, z) = (Vec3::from(self.x), Vec3::from(self.z));
        if (x.norm() - 1.0).abs().max((z.norm() - 1.0).abs()).max(x.dot(&z).abs()) > 1e-3 {
            return Err("`x` and `z` must be unit vectors at right angles".to_owned());
        }
        let vertex = |vertex: &Vec<f64>| match vertex[..] {
            [a, b] => Ok([a, b, 0.0]),
            [a, b, bulge] => Ok([a, b, bulge]),
            _ => Err("a profile's vertex is `[a, b, bulge]`".to_owned()),
        };
        let loops: Vec<Vec<_>> =
            self.profile.iter().map(|vertices| vertices.iter().map(vertex).collect()).collect::<Result<_, _>>()?;
        if loops.is_empty() || loops.iter().any(|vertices| vertices.len() < 2) {
            return Err("a profile needs a loop, and a loop needs two vertices or more".to_owned());
        }
        let frame = Frame::new(self.origin.into(), x, z);
        let (sweep, travel) = match self.kind {
            SweepDocument::Extrude => (Sweep::Along(frame), self.height.ok_or("an extrusion needs a `height`")?),
            SweepDocument::Revolve => (Sweep::About(frame), self.angle.unwrap_or(360.0).to_radians()),
        };
        let half = |&[x, y, z, offset]: &[f64; 4]| match Vec3::new(x, y, z) {
            normal if normal.norm() > 1e-12 => {
                Ok(HalfSpace { normal: normal.normalize(), offset: offset / normal.norm() })
            }
            _ => Err("a clip needs a normal".to_owned()),
        };
        Ok(BasicShape {
            sweep,
            profile: Profile::from_vertices(&loops),
            travel,
            clip: self.clip.iter().map(half).collect::<Result<_, _>>()?,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FeatureDocument {
    pub name: String,
    pub class: String,
    #[serde(default)]
    pub family: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub extends: Vec<String>,
    pub nature: NatureDocument,
    #[serde(default)]
    pub parameters: Parameters,
    #[serde(default)]
    pub faces: Vec<u64>,
    pub shape: Vec<ShapeDocument>,
}

impl From<&Feature> for FeatureDocument {
    fn from(feature: &Feature) -> Self {
        let Feature { name, class, family, extends, nature, parameters, shapes, faces } = feature.clone();
        Self {
            name,
            class,
            family,
            extends,
            nature: nature.into(),
            parameters,
            faces,
            shape: shapes.iter().map(Into::into).collect(),
        }
    }
}

/// What a view document says about how well its features make the part.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Caveats {
    /// How many regions it lists as unexplained.
    pub unexplained: usize,
}

/// What is read back from a view document: the name of the view, and its features in order of precedence.
pub fn read(source: Source) -> Result<(String, Vec<Feature>, Caveats), DataError> {
    #[derive(Deserialize)]
    struct Version {
        format: u32,
    }
    #[derive(Deserialize)]
    struct Document {
        view: String,
        features: Vec<FeatureDocument>,
        unexplained: Option<Vec<serde::de::IgnoredAny>>,
    }
    let invalid = |error: serde_json::Error| source.error(None, format!("not a view document: {error}"));
    let format = serde_json::from_str::<Version>(source.text).map_err(invalid)?.format;
    if format > FORMAT {
        return Err(
            source.error(None, format!("it has format {format}, from a newer release; this one reads format {FORMAT}"))
        );
    }
    let document: Document = serde_json::from_str(source.text).map_err(invalid)?;
    if document.features.len() > MAX_FEATURES {
        return Err(source.error(None, format!("it has more than {MAX_FEATURES} features")));
    }
    let mut features: Vec<Feature> = Vec::new();
    let mut names = std::collections::HashSet::new();
    for FeatureDocument { name, class, family, extends, nature, parameters, faces, shape } in document.features {
        let fault = |cause: String| source.error(None, format!("feature {name}: {cause}"));
        if !names.insert(name.clone()) {
            return Err(fault("an earlier feature has the same name".to_owned()));
        }
        if shape.is_empty() {
            return Err(fault("it has no shape".to_owned()));
        }
        let shapes = shape.iter().map(ShapeDocument::read).collect::<Result<_, _>>().map_err(fault)?;
        features.push(Feature { name, class, family, extends, nature: nature.into(), parameters, shapes, faces });
    }
    let caveats = Caveats { unexplained: document.unexplained.map_or(0, |regions| regions.len()) };
    if features.is_empty() {
        Err(source.error(None, "it has no features"))
    } else {
        Ok((document.view, features, caveats))
    }
}
