//! Chains: runs of like strips along edges, with their corners.

use petgraph::unionfind::UnionFind;
use refeature_features::Kind;
use refeature_geometry::{BasicShape, Frame, Profile, Surface, Sweep, Vec2};

use super::Scene;
use crate::candidate::Candidate;
use crate::strategy::Stage;
use crate::strips::{Form, Strip};
use crate::{Bend, PartFace, value_of};

pub(super) fn find(scene: &Scene, stage: &Stage, found: &mut Vec<Candidate>) {
    let part = scene.part;
    let any_strip = |face: usize| scene.targets.cell_of[face].and_then(|_| scene.strips.get(part, face));
    let is_corner = |face: usize| {
        let edges = &part.faces[face].neighbours;
        let form =
            |k: usize| any_strip(edges[k].face).map(|strip| strip.form).filter(|_| edges[k].bend == Bend::Convex);
        let alike =
            |k: usize| form(0).zip(form(k)).is_some_and(|(a, b)| matches!(a, Form::Chamfer(_)) && a.is_like(&b));
        part.faces[face].region.surface.is_plane() && edges.len() == 3 && (1..3).all(alike)
    };
    let strip = |face: usize| any_strip(face).filter(|_| !is_corner(face));
    let corners: Vec<usize> = scene.targets.faces().filter(|&face| is_corner(face)).collect();
    let mut together = UnionFind::new(part.faces.len());
    for &corner in &corners {
        part.faces[corner].neighbours.iter().for_each(|edge| _ = together.union(corner, edge.face));
    }
    for own in scene.targets.faces().filter_map(strip) {
        for other in part.faces[own.face].neighbours.iter().filter_map(|edge| strip(edge.face)) {
            let is_ball = matches!(part.faces[own.face].region.surface, Surface::Sphere { .. });
            let beside = own.supports.contains(&Some(other.face))
                && other.supports.contains(&Some(own.face))
                && own.side.is_line();
            if own.form.is_like(&other.form) && (!beside || is_ball) {
                together.union(own.face, other.face);
            }
        }
    }
    let mut links: Vec<&Strip> = scene.targets.faces().filter_map(strip).collect();
    let chain_of = together.into_labeling();
    links.sort_by_key(|link| chain_of[link.face]);
    for links in links.chunk_by(|a, b| chain_of[a.face] == chain_of[b.face]) {
        // Nearly every flat wall is a taper of sorts, and its shape is costly.
        if !links[0].is_edge_break() && !links.iter().any(|link| is_sought(stage, link.form)) {
            continue;
        }
        let corners = corners.iter().filter(|&&corner| chain_of[corner] == chain_of[links[0].face]);
        let corners = corners.filter_map(|&corner| prism(&part.faces[corner])).filter(|prism| part.is_clear(prism));
        let chain = chain(scene, links, &corners.collect::<Vec<_>>());
        // One straight link is also an extrusion, which a class with a profile of its own may take.
        let single = chain.iter().filter(|chain| chain.shapes.len() == 1 && links[0].is_edge_break());
        found.extend(single.map(|chain| Candidate::new(chain.nominal.clone())).filter(|it| it.kind == Kind::Extrude));
        found.extend(chain);
    }
}

const FORM_MEASURES: [&str; 5] = ["round_radius", "fillet_radius", "chamfer_width", "chamfer_depth", "draft_angle"];

pub(crate) fn measures_of(form: Form) -> Vec<(&'static str, f64)> {
    let [round, fillet, chamfer_width, chamfer_depth, draft] = FORM_MEASURES;
    match form {
        Form::Round(radius) => vec![(round, radius)],
        Form::Fillet(radius) => vec![(fillet, radius)],
        Form::Chamfer([width, depth]) => vec![(chamfer_width, width), (chamfer_depth, depth)],
        Form::Taper(angle) => vec![(draft, angle)],
    }
}

/// Whether some class of a stage has no requirement that a chain breaks by its form alone.
fn is_sought(stage: &Stage, form: Form) -> bool {
    let measures = measures_of(form);
    let measure = |name: &str| value_of(&measures, name);
    stage.classes(Kind::Chain).any(|class| {
        let is_unknown = |name: &str| !FORM_MEASURES.contains(&name) || class.parameters.contains_key(name);
        class.requires.iter().all(|it| it.find_name(&mut |name| is_unknown(name)).is_some() || it.holds(&measure))
    })
}

/// What stands over the triangle in which three chamfers meet.
fn prism(face: &PartFace) -> Option<BasicShape> {
    let frame = Frame::about(face.region.measure.anchor, face.plane_normal()?);
    let mut corners: Vec<Vec2> = face.region.boundary.iter().map(|edge| frame.local(edge.points[0]).xy()).collect();
    if (corners[1] - corners[0]).perp(&(corners[2] - corners[0])) < 0.0 {
        corners.reverse();
    }
    Some(BasicShape::new(Sweep::Along(frame), Profile::polygon(&corners), 0.0, (corners[1] - corners[0]).norm()))
}

fn chain(scene: &Scene, links: &[&Strip], corners: &[BasicShape]) -> Option<Candidate> {
    let made: Vec<(&Strip, &BasicShape)> =
        links.iter().filter_map(|&strip| Some((strip, strip.shape(scene.part)?))).collect();
    let &(first, nominal) = made.first()?;
    let shapes: Vec<BasicShape> = made.iter().map(|&(_, shape)| shape).chain(corners).cloned().collect();
    let spare = made.iter().map(|(strip, shape)| strip.lengthened(scene.part, shape));
    let spare =
        Some(spare.chain(corners.iter().cloned()).collect()).filter(|spare| *spare != shapes).unwrap_or_default();
    let mut measures =
        vec![("links", made.len() as f64), ("chain_length", made.iter().map(|(strip, _)| strip.length()).sum())];
    measures.extend(measures_of(first.form));
    Some(Candidate { kind: Kind::Chain, shapes, spare, measures, ..Candidate::new(nominal.clone()) })
}
