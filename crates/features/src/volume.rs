//! A feature's volume, and its basic shapes as they stand in a view document.

use std::hash::Hasher;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use refeature_geometry::{BasicShape, Bounds, Frame, HalfSpace, Profile, Sweep, Vec3, small};
use serde::{Deserialize, Serialize};

use crate::Bounded;
use crate::spline::SplineDocument;

/// Of one profile. Every side is tested against every other.
const MAX_VERTICES: usize = 50_000;
/// Beyond this many millimetres, rounding errors outgrow any useful tolerance.
const MAX_COORDINATE: f64 = 1e9;

/// The union of some basic shapes and bounded volumes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(into = "Vec<ShapeDocument>", try_from = "Vec<ShapeDocument>")]
pub struct Volume {
    shapes: Vec<BasicShape>,
    pub bounded: Vec<Bounded>,
    /// Bulges and arcs convert with rounding errors, and what is read must be written again as it was.
    as_read: Option<Arc<[ShapeDocument]>>,
}

impl Volume {
    fn documents(&self) -> Vec<ShapeDocument> {
        let shapes =
            self.as_read.as_deref().map_or_else(|| self.shapes.iter().map(Into::into).collect(), <[_]>::to_vec);
        shapes.into_iter().chain(self.bounded.iter().map(Into::into)).collect()
    }
}

impl Volume {
    /// A number that is the same only for the same volume, also once that has been written and read.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = rustc_hash::FxHasher::default();
        for shape in self.documents() {
            let frame = [shape.origin, shape.x, shape.z, shape.point].into_iter().flatten().flatten();
            let sizes = [shape.height, shape.angle, shape.volume].into_iter().flatten();
            let splines = shape.splines.iter().flat_map(|spline| spline.points.iter().flatten());
            let profile = shape.profile.iter().flatten().flatten().chain(shape.clip.iter().flatten()).chain(splines);
            for number in frame.chain(sizes).chain(profile.copied()) {
                // Multiplying moves no high bit down, and round numbers have only high ones.
                hasher.write_u64(number.to_bits() ^ (number.to_bits() >> 32));
            }
        }
        hasher.finish()
    }
}

impl PartialEq for Volume {
    fn eq(&self, other: &Self) -> bool {
        self.documents() == other.documents()
    }
}

impl Deref for Volume {
    type Target = Vec<BasicShape>;

    fn deref(&self) -> &Self::Target {
        &self.shapes
    }
}

impl DerefMut for Volume {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.as_read = None;
        &mut self.shapes
    }
}

impl From<Vec<BasicShape>> for Volume {
    fn from(shapes: Vec<BasicShape>) -> Self {
        Self { shapes, bounded: Vec::new(), as_read: None }
    }
}

impl From<Volume> for Vec<ShapeDocument> {
    fn from(volume: Volume) -> Self {
        volume.documents()
    }
}

impl TryFrom<Vec<ShapeDocument>> for Volume {
    type Error = String;

    fn try_from(documents: Vec<ShapeDocument>) -> Result<Self, String> {
        let bounded = documents.iter().filter_map(ShapeDocument::bounded).collect();
        let documents: Vec<_> = documents.into_iter().filter(|it| it.kind != SweepDocument::Bounded).collect();
        let shapes = documents.iter().map(ShapeDocument::read).collect::<Result<_, _>>()?;
        Ok(Self { shapes, bounded, as_read: Some(documents.into()) })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SweepDocument {
    Extrude,
    Revolve,
    /// These two have names of their own so that no older reader takes a spline for its chord.
    SplineExtrude,
    SplineRevolve,
    #[default]
    Bounded,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ShapeDocument {
    pub kind: SweepDocument,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub origin: Option<[f64; 3]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub x: Option<[f64; 3]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub z: Option<[f64; 3]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub height: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub angle: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub profile: Vec<Vec<Vec<f64>>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub splines: Vec<SplineDocument>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub clip: Vec<[f64; 4]>,
    /// Of a bounded volume: a point on a face of the part that it ends on, its volume, and the corners of its box.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub point: Option<[f64; 3]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub volume: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bounds: Option<[[f64; 3]; 2]>,
}

impl From<&Bounded> for ShapeDocument {
    fn from(&Bounded { point, volume, bounds }: &Bounded) -> Self {
        let bounds = Some([bounds.min, bounds.max].map(Into::into));
        Self { point: Some(point.into()), volume: Some(volume), bounds, ..Self::default() }
    }
}

impl From<&BasicShape> for ShapeDocument {
    fn from(shape: &BasicShape) -> Self {
        // Adding zero turns -0 into 0.
        let plain = |v: Vec3| Some(v.add_scalar(0.0).into());
        let (frame, extruded) = (shape.sweep.frame(), matches!(shape.sweep, Sweep::Along(_)));
        let vertices = |vertices: Vec<[f64; 3]>| vertices.into_iter().map(|v| v.map(|c| c + 0.0).to_vec()).collect();
        Self {
            kind: match (extruded, shape.profile.has_splines()) {
                (true, false) => SweepDocument::Extrude,
                (false, false) => SweepDocument::Revolve,
                (true, true) => SweepDocument::SplineExtrude,
                (false, true) => SweepDocument::SplineRevolve,
            },
            splines: SplineDocument::all(&shape.profile),
            origin: plain(frame.origin),
            x: plain(frame.x),
            z: plain(frame.z),
            height: extruded.then_some(shape.travel),
            angle: (!extruded).then(|| if shape.is_closed() { 360.0 } else { shape.travel.to_degrees() }),
            profile: shape.profile.to_vertices().into_iter().map(vertices).collect(),
            clip: shape.clip.iter().map(|half| half.normal.push(half.offset).into()).collect(),
            ..Self::default()
        }
    }
}

impl ShapeDocument {
    fn bounded(&self) -> Option<Bounded> {
        (self.kind == SweepDocument::Bounded).then(|| Bounded {
            point: self.point.unwrap_or_default().into(),
            volume: self.volume.unwrap_or_default(),
            bounds: Bounds::of(self.bounds.into_iter().flatten().map(Vec3::from)),
        })
    }

    pub fn read(&self) -> Result<BasicShape, String> {
        let (Some(origin), Some(x), Some(z)) = (self.origin, self.x, self.z) else {
            return Err("a shape needs `origin`, `x` and `z`".to_owned());
        };
        let numbers = self
            .profile
            .iter()
            .flatten()
            .flatten()
            .chain(self.clip.iter().flatten())
            .chain(self.splines.iter().flat_map(|spline| spline.points.iter().flatten().chain(&spline.knots)))
            .chain(&origin)
            .chain(&self.height);
        if numbers.chain(&x).chain(&z).any(|number| number.abs() > MAX_COORDINATE || number.is_nan()) {
            return Err(format!("it has a number beyond {MAX_COORDINATE:e}"));
        }
        let controls = self.splines.iter().map(|spline| spline.points.len());
        if self.profile.iter().map(Vec::len).chain(controls).sum::<usize>() + self.clip.len() > MAX_VERTICES {
            return Err(format!("its profile has more than {MAX_VERTICES} vertices"));
        }
        let (x, z) = (Vec3::from(x), Vec3::from(z));
        if (x.norm() - 1.0).abs().max((z.norm() - 1.0).abs()).max(x.dot(&z).abs()) > small::SLIGHT {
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
        let frame = Frame::new(origin.into(), x, z);
        let (sweep, travel) = match self.kind {
            SweepDocument::Bounded => return Err("a bounded volume has no formula".to_owned()),
            SweepDocument::Extrude | SweepDocument::SplineExtrude => {
                (Sweep::Along(frame), self.height.ok_or("an extrusion needs a `height`")?)
            }
            SweepDocument::Revolve | SweepDocument::SplineRevolve => {
                (Sweep::About(frame), self.angle.unwrap_or(360.0).to_radians())
            }
        };
        let half = |&[x, y, z, offset]: &[f64; 4]| match Vec3::new(x, y, z) {
            normal if normal.norm() > small::ROUNDING => {
                Ok(HalfSpace { normal: normal.normalize(), offset: offset / normal.norm() })
            }
            _ => Err("a clip needs a normal".to_owned()),
        };
        let mut profile = Profile::from_vertices(&loops);
        SplineDocument::put(&self.splines, &mut profile)?;
        Ok(BasicShape { sweep, profile, travel, clip: self.clip.iter().map(half).collect::<Result<_, _>>()? })
    }
}

impl<'a> IntoIterator for &'a Volume {
    type Item = &'a BasicShape;
    type IntoIter = std::slice::Iter<'a, BasicShape>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
