//! Vertices, edges, faces and shells as entities.

use refeature_cellular::FaceId;
use refeature_geometry::Vec3;

use super::text::{Data, Id, flag, list, quoted};
use crate::brep::{Brep, Face, Use};
use crate::{Label, Scene};

struct Writer<'a> {
    data: &'a mut Data,
    brep: &'a Brep,
    vertices: Vec<Option<Id>>,
    edges: Vec<Option<Id>>,
}

/// A face that has been written.
pub(super) struct Written {
    pub id: Id,
    pub label: Label,
    pub pieces: Vec<FaceId>,
}

/// The solid, and its faces.
pub(super) fn solid(data: &mut Data, brep: &Brep, name: &str, scene: &Scene) -> (Id, Vec<Written>) {
    let mut writer =
        Writer { data, brep, vertices: vec![None; brep.vertices.len()], edges: vec![None; brep.edges.len()] };
    let (mut shells, mut labelled) = (Vec::new(), Vec::new());
    for (index, members) in brep.shells.iter().enumerate() {
        // A void is written as a solid's shell would be, and then turned inside out.
        let (void, first) = (index > 0, labelled.len());
        // Readers classify points by rays to the first faces, and those to freeform ones are the least sure.
        let mut faces: Vec<&Face> = members.iter().map(|&face| &brep.faces[face]).collect();
        faces.sort_by_key(|face| face.surface.is_freeform());
        for face in faces {
            labelled.push(writer.face(face, scene, void));
        }
        let shell =
            writer.data.add(format_args!("CLOSED_SHELL('',{})", list(labelled[first..].iter().map(|face| face.id))));
        shells.push(if void {
            writer.data.add(format_args!("ORIENTED_CLOSED_SHELL('',*,{shell},.F.)"))
        } else {
            shell
        });
    }
    let solid = match shells.len() {
        1 => data.add(format_args!("MANIFOLD_SOLID_BREP({},{})", quoted(name), shells[0])),
        _ => data.add(format_args!("BREP_WITH_VOIDS({},{},{})", quoted(name), shells[0], list(&shells[1..]))),
    };
    (solid, labelled)
}

impl Writer<'_> {
    fn face(&mut self, face: &Face, scene: &Scene, reversed: bool) -> Written {
        let mut bounds = Vec::new();
        for (index, chain) in face.loops.iter().enumerate() {
            let edges = list(chain.iter().map(|&used| self.edge(used)));
            let ring = self.data.add(format_args!("EDGE_LOOP('',{edges})"));
            let kind = if index == 0 && face.surface.is_plane() { "FACE_OUTER_BOUND" } else { "FACE_BOUND" };
            bounds.push(self.data.add(format_args!("{kind}('',{ring},{})", flag(!reversed))));
        }
        for &tip in &face.tips {
            let vertex = self.vertex(tip);
            let ring = self.data.add(format_args!("VERTEX_LOOP('',{vertex})"));
            bounds.push(self.data.add(format_args!("FACE_BOUND('',{ring},.T.)")));
        }
        let (first, _) = face.loops[0][0];
        let surface = self.data.surface(face, self.brep.edges[first].segment.at(0.5));
        let sense = flag(face.outward != reversed);
        let numbers = || face.pieces.iter().filter_map(|piece| scene.numbers.get(piece)).flatten().copied();
        let (own, given) = (&scene.labels[face.label], numbers().find_map(|number| scene.appearances.get(&number)));
        let label = Label {
            name: given.and_then(|given| given.name.clone()).unwrap_or_else(|| own.name.clone()),
            colour: given.and_then(|given| given.colour).unwrap_or(own.colour),
        };
        let (name, bounds) = (quoted(&label.name), list(bounds));
        let id = self.data.add_as(numbers(), format_args!("ADVANCED_FACE({name},{bounds},{surface},{sense})"));
        Written { id, label, pieces: face.pieces.clone() }
    }

    fn edge(&mut self, (index, forward): Use) -> Id {
        let edge = self.edges[index].unwrap_or_else(|| {
            let edge = &self.brep.edges[index];
            let [start, end] = edge.ends.map(|end| {
                let vertex = self.vertices[end].unwrap_or_else(|| self.vertex(self.brep.vertices[end]));
                *self.vertices[end].insert(vertex)
            });
            let curve = self.data.curve(&edge.segment);
            self.data.add(format_args!("EDGE_CURVE('',{start},{end},{curve},.T.)"))
        });
        self.edges[index] = Some(edge);
        self.data.add(format_args!("ORIENTED_EDGE('',*,*,{edge},{})", flag(forward)))
    }

    fn vertex(&mut self, p: Vec3) -> Id {
        let point = self.data.point(p);
        self.data.add(format_args!("VERTEX_POINT('',{point})"))
    }
}
