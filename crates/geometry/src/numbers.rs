//! A solid as a list of numbers, for storing it exactly: reading STEP would heal it into a slightly different one.
//!
//! This is a stored format. A list starts with its length, and a choice with the number of its case.

use std::hash::Hasher;
use std::sync::Arc;

use rustc_hash::FxHasher;

use crate::freeform::{FreeformFace, Patch};
use crate::{Curve, Frame, Node, PlaneSpline, Segment, Solid, SolidEdge, SolidFace, Spline, Surface, Sweep, Vec3};

#[derive(Default)]
pub(crate) struct Writer(Vec<f64>);

impl Writer {
    pub fn put<'a>(&mut self, numbers: impl IntoIterator<Item = &'a f64>) {
        self.0.extend(numbers);
    }

    pub fn count(&mut self, count: usize) {
        self.0.push(count as f64);
    }

    pub fn list<T>(&mut self, items: &[T], mut put: impl FnMut(&mut Self, &T)) {
        self.count(items.len());
        items.iter().for_each(|item| put(self, item));
    }

    fn frame(&mut self, case: usize, frame: &Frame, sizes: &[f64]) {
        self.count(case);
        self.put([&frame.origin, &frame.x, &frame.y, &frame.z].into_iter().flatten().chain(sizes));
    }

    fn curve(&mut self, curve: &Curve) {
        match curve {
            Curve::Line { origin, direction } => self.put([0.0].iter().chain(origin).chain(direction)),
            Curve::Ellipse { centre, x, y } => self.put([1.0].iter().chain(centre).chain(x).chain(y)),
            Curve::Spline(spline) => {
                self.count(2 + usize::from(spline.closed));
                self.list(&spline.nodes, |out, node| {
                    out.put([node.t].iter().chain(&node.point).chain(&node.derivative))
                });
            }
        }
    }

    fn surface(&mut self, surface: &Surface) {
        match surface {
            Surface::Plane(frame) => self.frame(0, frame, &[]),
            Surface::Cylinder { frame, radius } => self.frame(1, frame, &[*radius]),
            Surface::Cone { frame, half_angle } => self.frame(2, frame, &[*half_angle]),
            Surface::Sphere { frame, radius } => self.frame(3, frame, &[*radius]),
            Surface::Torus { frame, major, minor } => self.frame(4, frame, &[*major, *minor]),
            Surface::Swept { sweep, curve } => {
                self.frame(5 + usize::from(matches!(sweep, Sweep::About(_))), sweep.frame(), &[]);
                self.curve(&curve.whole().curve);
            }
            Surface::Freeform(face) => {
                self.put(&[7.0, face.tolerance]);
                face.patch().write(self);
            }
        }
    }
}

pub(crate) struct Reader<'a>(std::slice::Iter<'a, f64>);

impl Reader<'_> {
    pub fn number(&mut self) -> Option<f64> {
        self.0.next().copied().filter(|number| number.is_finite())
    }

    pub fn count(&mut self) -> Option<usize> {
        self.number().map(|count| count as usize)
    }

    pub fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.count()?).map(|_| read(self)).collect()
    }

    pub fn vector(&mut self) -> Option<Vec3> {
        Some(Vec3::new(self.number()?, self.number()?, self.number()?))
    }

    fn curve(&mut self) -> Option<Curve> {
        Some(match self.count()? {
            0 => Curve::Line { origin: self.vector()?, direction: self.vector()? },
            1 => Curve::Ellipse { centre: self.vector()?, x: self.vector()?, y: self.vector()? },
            case => {
                let nodes =
                    self.list(|it| Some(Node { t: it.number()?, point: it.vector()?, derivative: it.vector()? }))?;
                Curve::Spline((nodes.len() > 1).then(|| Arc::new(Spline { nodes, closed: case == 3 }))?)
            }
        })
    }

    fn surface(&mut self, rim: &[(&Segment, bool)]) -> Option<Surface> {
        let case = self.count()?;
        if case == 7 {
            let tolerance = self.number()?;
            return Some(Surface::Freeform(FreeformFace::new(Patch::read(self)?, rim, tolerance)?.into()));
        }
        let frame = Frame { origin: self.vector()?, x: self.vector()?, y: self.vector()?, z: self.vector()? };
        Some(match case {
            0 => Surface::Plane(frame),
            1 => Surface::Cylinder { frame, radius: self.number()? },
            2 => Surface::Cone { frame, half_angle: self.number()? },
            3 => Surface::Sphere { frame, radius: self.number()? },
            4 => Surface::Torus { frame, major: self.number()?, minor: self.number()? },
            _ => {
                let Curve::Spline(spline) = self.curve()? else { return None };
                Surface::Swept {
                    sweep: if case == 5 { Sweep::Along(frame) } else { Sweep::About(frame) },
                    curve: PlaneSpline(spline),
                }
            }
        })
    }
}

impl Solid {
    /// Without its labels.
    pub fn to_numbers(&self) -> Vec<f64> {
        let mut out = Writer::default();
        out.list(&self.vertices, |out, vertex| out.put(vertex));
        out.list(&self.edges, |out, SolidEdge { segment, ends }| {
            out.curve(&segment.curve);
            out.put(&[segment.start, segment.end, ends[0] as f64, ends[1] as f64]);
        });
        out.list(&self.faces, |out, face| {
            out.list(&face.boundary, |out, &(edge, forward)| out.put(&[edge as f64, f64::from(forward)]));
            out.surface(&face.surface);
            out.count(face.outward.into());
        });
        out.0
    }

    /// For each face, a number that is the same in another solid only if the face is, to the last digit.
    pub fn face_hashes(&self) -> Vec<u64> {
        let hash = |out: &mut Writer| {
            let mut hasher = FxHasher::default();
            for number in out.0.drain(..) {
                // Multiplying moves no high bit down, and round numbers have only high ones.
                let bits = (number + 0.0).to_bits();
                hasher.write_u64(bits ^ (bits >> 32));
            }
            hasher.finish()
        };
        let mut out = Writer::default();
        let mut edges = Vec::with_capacity(self.edges.len());
        for SolidEdge { segment, .. } in &self.edges {
            out.curve(&segment.curve);
            out.put(&[segment.start, segment.end]);
            edges.push(hash(&mut out));
        }
        let mut faces = Vec::with_capacity(self.faces.len());
        for face in &self.faces {
            out.surface(&face.surface);
            out.count(face.outward.into());
            let rim = face.boundary.iter().map(|&(edge, forward)| edges[edge].rotate_left(forward.into()));
            faces.push(rim.fold(hash(&mut out), u64::wrapping_add));
        }
        faces
    }

    /// Each face has its place as its label.
    pub fn from_numbers(numbers: &[f64]) -> Option<Self> {
        let mut reader = Reader(numbers.iter());
        let vertices = reader.list(Reader::vector)?;
        let edges = reader.list(|it| {
            let segment = Segment { curve: it.curve()?, start: it.number()?, end: it.number()? };
            Some(SolidEdge { segment, ends: [it.count()?, it.count()?] })
                .filter(|it| it.ends.iter().all(|&end| end < vertices.len()))
        })?;
        let mut labels = 0..;
        let faces = reader.list(|it| {
            let boundary = it.list(|it| Some((it.count().filter(|&edge| edge < edges.len())?, it.count()? == 1)))?;
            let rim = boundary.iter().filter(|&&(edge, forward)| !boundary.contains(&(edge, !forward)));
            let surface = it.surface(&Vec::from_iter(rim.map(|&(edge, forward)| (&edges[edge].segment, forward))))?;
            Some(SolidFace { surface, outward: it.count()? == 1, boundary, label: labels.next()? })
        })?;
        Some(Self { vertices, edges, faces })
    }
}
