//! Thin walls and floors: rays into the material, from the faces that features make.

use refeature_cellular::{EdgeId, FaceId};
use refeature_conversion::PartFace;
use refeature_geometry::{Bounds, Location, Surface, Vec3, map_in_parallel, small};
use rustc_hash::FxHashMap;

use crate::cut::{Cut, Piece};
use crate::findings::SLACK;
use crate::rays::Obstacles;
use crate::{Finding, Job, Rule, parallel, square};

/// The two sides of a wall are within 10° of parallel. Any more, and it is the edge of a wedge that is thin.
const OPPOSITE: f64 = 0.985;

/// The thinnest place beside each feature, with the feature on its other side.
pub(crate) fn walls(job: &Job, cuts: &[Cut]) -> Vec<Finding> {
    let (limit, lift) = (job.limits.min_wall_thickness, 4.0 * job.part.tolerance);
    let mut makers: FxHashMap<_, Vec<(usize, &Piece)>> = FxHashMap::default();
    for (feature, piece) in cuts.iter().enumerate().flat_map(|(index, cut)| cut.faces.iter().map(move |f| (index, f))) {
        for owner in &job.model.face(piece.side.face).owners {
            makers.entry((owner.shape, owner.basic, owner.label)).or_default().push((feature, piece));
        }
    }
    let thinnest = |&(feature, cut): &(usize, &Cut)| {
        let mut thinnest: Option<(f64, usize, Vec3, FaceId)> = None;
        for (index, piece) in cut.faces.iter().enumerate() {
            let near = Obstacles::within(job.part, piece.region.bounds.grown(limit));
            let first = cut.samples.partition_point(|sample| sample.face < index);
            let samples = cut.samples[first..].iter().take_while(|sample| sample.face == index);
            let (samples, pinches) = (samples.map(|sample| (sample.point, sample.normal)), pinches(job, piece));
            let closest = near.faces().flat_map(|(_, face)| closest_points(piece, face)).map(|p| (p, piece.normal(p)));
            if let Some((face, p)) =
                near.faces().find_map(|(index, face)| Some((index, touching(job, piece, &pinches, face)?)))
            {
                thinnest = Some((0.0, face, p, piece.side.face));
                break;
            }
            for (p, normal) in samples.chain(closest) {
                let range = thinnest.map_or(limit, |(thickness, ..)| thickness) - lift - SLACK;
                if let Some(hit) = near.first(p - normal * lift, -normal, range).filter(|hit| hit.cosine > OPPOSITE) {
                    thinnest =
                        Some((hit.distance + lift, hit.face, p - normal * (hit.distance + lift), piece.side.face));
                }
            }
        }
        let (value, face, p, own) = thinnest?;
        let owner = job.part.faces[face].owner;
        let others = makers.get(&(owner.shape, owner.basic, owner.label)).into_iter().flatten();
        let other = others
            .filter(|(_, piece)| piece.region.locate(p, lift) != Location::Outside)
            .map(|&(other, _)| other)
            .take(1);
        let is_behind = |&face: &FaceId| {
            let region = &job.model.face(face).region;
            let is_there = region.surface.distance(p).abs() <= lift && region.locate(p, lift) != Location::Outside;
            face != own && job.model.on_boundary(face, job.source) && is_there
        };
        let behind = job.model.faces_near(&Bounds::of([p]).grown(lift)).into_iter().find(is_behind);
        let (features, faces) = (other.chain([feature]).collect(), vec![own, behind.unwrap_or(own)]);
        Some(Finding { rule: Rule::ThinWall, features, faces, value, limit })
    };
    map_in_parallel(&Vec::from_iter(cuts.iter().enumerate()), thinnest).into_iter().flatten().collect()
}

/// Points of a face's edges where more than two of the part's faces meet.
fn pinches(job: &Job, piece: &Piece) -> Vec<Vec3> {
    let is_four_way = |edge: &EdgeId| {
        job.model.edge(*edge).uses.iter().filter(|(face, _)| job.model.on_boundary(*face, job.source)).count() > 2
    };
    let edges = job.model.face(piece.side.face).edges().zip(&piece.region.boundary);
    edges
        .filter(|(edge, _)| job.model.edge(*edge).uses.len() > 3 && is_four_way(edge))
        .map(|(_, it)| it.at(0.5))
        .collect()
}

/// A point where the material between two faces has no thickness: they are back to back there, and share no material.
fn touching(job: &Job, piece: &Piece, pinches: &[Vec3], other: &PartFace) -> Option<Vec3> {
    let reach = 4.0 * job.part.tolerance;
    let is_back = |p: &Vec3| {
        other.region.bounds.reaches(*p, reach)
            && other.region.surface.distance(*p).abs() <= reach
            && other.normal(*p).dot(&piece.normal(*p)) < -OPPOSITE
            && other.region.locate(*p, reach) != Location::Outside
    };
    other.region.bounds.overlaps(&piece.region.bounds.grown(reach)).then_some(())?;
    closest_points(piece, other).into_iter().chain(pinches.iter().copied()).find(is_back)
}

/// Where a cylinder comes closest to a plane or to another cylinder. Samples would miss that by too much.
fn closest_points(piece: &Piece, other: &PartFace) -> Vec<Vec3> {
    let Surface::Cylinder { frame, radius } = piece.region.surface else { return Vec::new() };
    let level = |p: Vec3| (p - frame.origin).dot(&frame.z);
    // Levels along the axis that both faces may have.
    let [(own_low, own_high), (their_low, their_high)] = [piece.region, &*other.region].map(|region| {
        let levels = region.bounds.corners().map(level);
        crate::union(levels.into_iter().map(|level| (level, level)))
    });
    let (low, high) = (own_low.max(their_low), own_high.min(their_high));
    let shared = [0.5, 0.1, 0.9].map(|share| low + (high - low) * share).to_vec();
    let (towards, levels) = match other.region.surface {
        _ if low >= high => return Vec::new(),
        Surface::Plane(plane) if square(plane.z, frame.z) => (plane.z, shared),
        Surface::Cylinder { frame: axis, .. } if parallel(axis.z, frame.z) => {
            (axis.origin - frame.foot(axis.origin), shared)
        }
        Surface::Cylinder { frame: axis, .. } => {
            let across = frame.z.cross(&axis.z);
            (across, vec![(axis.origin - frame.origin).cross(&axis.z).dot(&across) / across.norm_squared()])
        }
        _ => return Vec::new(),
    };
    let Some(towards) = towards.try_normalize(small::EXACT) else { return Vec::new() };
    let points =
        levels.into_iter().flat_map(|level| [radius, -radius].map(|r| frame.origin + frame.z * level + towards * r));
    points.filter(|p| piece.region.locate(*p, small::SAME * radius) != Location::Outside).collect()
}
