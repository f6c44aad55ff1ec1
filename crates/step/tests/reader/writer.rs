//! Just enough of a STEP writer to make test files. Methods return references such as `#12`.

use std::collections::BTreeMap;

use refeature_geometry::{Frame, Vec3};

use crate::v;

pub const MILLIMETRE: &str = "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))";
pub const RADIAN: &str = "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))";

/// A block's faces, anticlockwise from outside. Bit 0 of a corner is x, bit 1 is y and bit 2 is z. The top is last.
const FACES: [[usize; 4]; 6] = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

#[derive(Default)]
pub struct Writer {
    entities: Vec<String>,
    /// Points and directions are rounded to this many decimals.
    pub decimals: Option<usize>,
}

pub fn corners(min: Vec3, size: Vec3) -> [Vec3; 8] {
    std::array::from_fn(|i| min + Vec3::from_fn(|axis, _| size[axis] * (i >> axis & 1) as f64))
}

fn flag(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

/// The file of one solid, made from the faces that `faces` writes.
pub fn part(faces: impl FnOnce(&mut Writer) -> Vec<String>) -> String {
    let mut w = Writer::default();
    let faces = faces(&mut w);
    let solid = w.solid(&faces);
    w.product("part", &[solid]);
    w.text()
}

/// A block of 10 x 20 x 30.
pub fn block() -> String {
    part(|w| w.block(Vec3::zeros(), v(10.0, 20.0, 30.0)))
}

pub struct Product {
    pub representation: String,
    pub definition: String,
}

impl Writer {
    pub fn add(&mut self, entity: impl Into<String>) -> String {
        self.entities.push(entity.into());
        format!("#{}", self.entities.len())
    }

    pub fn text(&self) -> String {
        let data: String = self.entities.iter().enumerate().map(|(i, e)| format!("#{}={e};\n", i + 1)).collect();
        format!(
            "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n{data}ENDSEC;\nEND-ISO-10303-21;\n"
        )
    }

    fn triple(&mut self, kind: &str, p: Vec3) -> String {
        let digits = self.decimals.unwrap_or(15);
        self.add(format!("{kind}('',({:.digits$},{:.digits$},{:.digits$}))", p.x, p.y, p.z))
    }

    pub fn point(&mut self, p: Vec3) -> String {
        self.triple("CARTESIAN_POINT", p)
    }

    pub fn points(&mut self, points: impl IntoIterator<Item = Vec3>) -> String {
        format!("({})", points.into_iter().map(|p| self.point(p)).collect::<Vec<_>>().join(","))
    }

    pub fn direction(&mut self, d: Vec3) -> String {
        self.triple("DIRECTION", d.normalize())
    }

    pub fn vector(&mut self, d: Vec3) -> String {
        let direction = self.direction(d);
        self.add(format!("VECTOR('',{direction},{:?})", d.norm()))
    }

    pub fn frame(&mut self, frame: Frame) -> String {
        let (origin, z, x) = (self.point(frame.origin), self.direction(frame.z), self.direction(frame.x));
        self.add(format!("AXIS2_PLACEMENT_3D('',{origin},{z},{x})"))
    }

    /// A curve or a surface that is given by a frame and then `rest`.
    pub fn framed(&mut self, kind: &str, frame: Frame, rest: &str) -> String {
        let frame = self.frame(frame);
        self.add(format!("{kind}('',{frame}{rest})"))
    }

    pub fn line(&mut self, from: Vec3, to: Vec3) -> String {
        let (origin, step) = (self.point(from), self.vector(to - from));
        self.add(format!("LINE('',{origin},{step})"))
    }

    pub fn vertex(&mut self, p: Vec3) -> String {
        let point = self.point(p);
        self.add(format!("VERTEX_POINT('',{point})"))
    }

    pub fn edge(&mut self, from: &str, to: &str, curve: &str) -> String {
        self.add(format!("EDGE_CURVE('',{from},{to},{curve},.T.)"))
    }

    pub fn ring(&mut self, edges: &[(&str, bool)]) -> String {
        let uses =
            edges.iter().map(|(edge, forward)| self.add(format!("ORIENTED_EDGE('',*,*,{edge},{})", flag(*forward))));
        let uses = uses.collect::<Vec<_>>().join(",");
        self.add(format!("EDGE_LOOP('',({uses}))"))
    }

    pub fn face(&mut self, ring: &str, surface: &str, same_sense: bool) -> String {
        let bound = self.add(format!("FACE_OUTER_BOUND('',{ring},.T.)"));
        self.add(format!("ADVANCED_FACE('',({bound}),{surface},{})", flag(same_sense)))
    }

    pub fn plane(&mut self, [a, b, c, d]: [Vec3; 4]) -> String {
        self.framed("PLANE", Frame::about(a, (c - a).cross(&(d - b))), "")
    }

    pub fn block(&mut self, min: Vec3, size: Vec3) -> Vec<String> {
        self.hexahedron(corners(min, size), Self::line, |w, _, quad| w.plane(quad))
    }

    /// A solid with a block's topology, whose curves and surfaces the caller chooses.
    pub fn hexahedron(
        &mut self,
        corners: [Vec3; 8],
        mut curve: impl FnMut(&mut Self, Vec3, Vec3) -> String,
        mut surface: impl FnMut(&mut Self, usize, [Vec3; 4]) -> String,
    ) -> Vec<String> {
        let vertices = corners.map(|p| self.vertex(p));
        let mut edges = BTreeMap::new();
        let mut faces = Vec::new();
        for (i, face) in FACES.into_iter().enumerate() {
            let sides = [0, 1, 2, 3].map(|side| {
                let (a, b) = (face[side], face[(side + 1) % 4]);
                let edge = edges.entry((a.min(b), a.max(b))).or_insert_with_key(|&(a, b)| {
                    let curve = curve(self, corners[a], corners[b]);
                    self.edge(&vertices[a], &vertices[b], &curve)
                });
                (edge.clone(), a < b)
            });
            let ring = self.ring(&sides.each_ref().map(|(edge, forward)| (edge.as_str(), *forward)));
            let surface = surface(self, i, face.map(|corner| corners[corner]));
            faces.push(self.face(&ring, &surface, true));
        }
        faces
    }

    pub fn faceted_block(&mut self, size: Vec3) -> Vec<String> {
        let corners = corners(Vec3::zeros(), size);
        let face = |face: [usize; 4]| {
            let points = self.points(face.map(|corner| corners[corner]));
            let ring = self.add(format!("POLY_LOOP('',{points})"));
            let bound = self.add(format!("FACE_OUTER_BOUND('',{ring},.T.)"));
            self.add(format!("FACE('',({bound}))"))
        };
        FACES.map(face).into()
    }

    /// A side with a seam between two flat ends. The rims run anticlockwise about z, from the seam's ends.
    pub fn drum(&mut self, rims: [String; 2], seam: [Vec3; 2], side: &str, same_sense: bool) -> Vec<String> {
        let [low, high] = seam.map(|p| self.vertex(p));
        let line = self.line(seam[0], seam[1]);
        let (up, bottom, top) =
            (self.edge(&low, &high, &line), self.edge(&low, &low, &rims[0]), self.edge(&high, &high, &rims[1]));
        let round = self.ring(&[(&bottom, true), (&up, true), (&top, false), (&up, false)]);
        let mut faces = vec![self.face(&round, side, same_sense)];
        for (edge, at, is_top) in [(bottom, seam[0], false), (top, seam[1], true)] {
            let (ring, plane) = (self.ring(&[(&edge, is_top)]), self.framed("PLANE", Frame::world().at(at), ""));
            faces.push(self.face(&ring, &plane, is_top));
        }
        faces
    }

    /// A face that covers all of a closed surface.
    pub fn whole_face(&mut self, surface: &str, on_it: Vec3, same_sense: bool) -> Vec<String> {
        let vertex = self.vertex(on_it);
        let ring = self.add(format!("VERTEX_LOOP('',{vertex})"));
        vec![self.face(&ring, surface, same_sense)]
    }

    pub fn revolution(&mut self, curve: &str) -> String {
        let (origin, z) = (self.point(Vec3::zeros()), self.direction(Vec3::z()));
        let axis = self.add(format!("AXIS1_PLACEMENT('',{origin},{z})"));
        self.add(format!("SURFACE_OF_REVOLUTION('',{curve},{axis})"))
    }

    pub fn shell(&mut self, faces: &[String]) -> String {
        self.add(format!("CLOSED_SHELL('',({}))", faces.join(",")))
    }

    pub fn solid(&mut self, faces: &[String]) -> String {
        let shell = self.shell(faces);
        self.add(format!("MANIFOLD_SOLID_BREP('',{shell})"))
    }

    pub fn representation(&mut self, items: &[String], length: &str, angle: &str) -> String {
        let (length, angle) = (self.add(length), self.add(angle));
        let context = self.add(format!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle}))REPRESENTATION_CONTEXT('',''))"
        ));
        self.add(format!("SHAPE_REPRESENTATION('',({}),{context})", items.join(",")))
    }

    /// The text of a unit that is `factor` times another.
    pub fn converted(&mut self, kind: &str, factor: f64, base: &str) -> String {
        let base = self.add(base);
        let measure = self.add(format!("{kind}_MEASURE_WITH_UNIT({kind}_MEASURE({factor:?}),{base})"));
        format!("(CONVERSION_BASED_UNIT('other',{measure}){kind}_UNIT()NAMED_UNIT(*))")
    }

    /// A product in millimetres.
    pub fn product(&mut self, name: &str, items: &[String]) -> Product {
        let representation = self.representation(items, MILLIMETRE, RADIAN);
        let product = self.add(format!("PRODUCT('','{name}','',())"));
        let formation = self.add(format!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
        let definition = self.add(format!("PRODUCT_DEFINITION('','',{formation},$)"));
        let shape = self.add(format!("PRODUCT_DEFINITION_SHAPE('','',{definition})"));
        self.add(format!("SHAPE_DEFINITION_REPRESENTATION({shape},{representation})"));
        Product { representation, definition }
    }

    /// Relates two representations so that a frame of the first lies on a frame of the second.
    pub fn relate(&mut self, (first, from): (&str, Frame), (second, to): (&str, Frame)) -> String {
        let (from, to) = (self.frame(from), self.frame(to));
        let transformation = self.add(format!("ITEM_DEFINED_TRANSFORMATION('','',{from},{to})"));
        self.add(format!(
            "(REPRESENTATION_RELATIONSHIP('','',{first},{second})REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({transformation})\
             SHAPE_REPRESENTATION_RELATIONSHIP())"
        ))
    }
}
