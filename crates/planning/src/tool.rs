//! The largest tool that makes a feature from one direction.

use refeature_geometry::{Surface, Vec3, small};

use crate::access::{Reach, Way};
use crate::cut::{Cut, outwards};
use crate::rays::{Obstacles, clearance};
use crate::walls::Walls;
use crate::{ALIGNED, Job, Process, parallel, union};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ToolKind {
    Drill,
    EndMill,
    /// For hollows that are neither walls nor floors.
    BallMill,
    /// For chamfers, rounds and other slopes.
    FormMill,
    /// Wider than its shank, such as a T-slot or a dovetail cutter.
    UndercutMill,
    TurningTool,
    BoringBar,
    /// A tap, a thread mill or a lathe's threading insert.
    Threading,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Tool {
    pub kind: ToolKind,
    /// None where nothing limits it.
    pub diameter: Option<f64>,
    /// Of a tool that cuts sideways: the gap between the faces above and below it.
    pub width: Option<f64>,
    /// The radius that it leaves between walls and floor.
    pub corner_radius: Option<f64>,
    /// How far it cuts along its axis.
    pub depth: f64,
}

impl Tool {
    pub(crate) fn new(job: &Job, cut: &Cut, way: &Way, process: Process) -> Self {
        let (direction, tolerance) = (way.direction, job.part.tolerance);
        let tool = |kind, diameter| Self { kind, diameter, width: None, corner_radius: None, depth: way.depth };
        let sideways = |kind, diameter| Self { width: gap(job, cut, direction), ..tool(kind, diameter) };
        let turning = process == Process::Turning;
        match way.reach {
            _ if cut.is_thread => return tool(ToolKind::Threading, None),
            Reach::FromOutside if turning => return sideways(ToolKind::TurningTool, None),
            Reach::FromOutside => return sideways(ToolKind::UndercutMill, None),
            Reach::FromInside if turning => return sideways(ToolKind::BoringBar, head(job, cut, direction)),
            Reach::FromInside => return sideways(ToolKind::UndercutMill, head(job, cut, direction)),
            Reach::Straight => {}
        }
        let walls = Walls::new(cut, direction);
        let bore = walls.least_radius().filter(|_| cut.is_bore(tolerance)).map(|radius| 2.0 * radius);
        let blend = blend_radius(cut, direction);
        match bore {
            Some(diameter) if diameter <= job.limits.max_drill_diameter && can_be_drilled(cut, &walls, direction) => {
                tool(ToolKind::Drill, bore)
            }
            Some(diameter) if turning && diameter > job.limits.max_drill_diameter => tool(ToolKind::BoringBar, bore),
            None if turning => Self {
                width: walls.largest_circle(tolerance).filter(|_| is_channel(cut)),
                ..tool(ToolKind::TurningTool, None)
            },
            _ if cut.faces.is_empty() || cut.has_wall_or_floor(direction) => {
                let diameter = bore.or_else(|| walls.largest_circle(tolerance));
                // No tool has a corner radius of more than half its diameter.
                let corner_radius = blend.map(|radius| radius.min(diameter.unwrap_or(f64::INFINITY) / 2.0));
                Self { corner_radius, ..tool(ToolKind::EndMill, diameter) }
            }
            _ if blend.is_some() => tool(ToolKind::BallMill, blend.map(|radius| 2.0 * radius)),
            _ => tool(ToolKind::FormMill, None),
        }
    }
}

/// A drill wanders in less than half a hole, and leaves no flat bottom.
fn can_be_drilled(cut: &Cut, walls: &Walls, direction: Vec3) -> bool {
    let lowest = |flat: bool| {
        let faces = cut.faces.iter().filter(|piece| piece.region.surface.is_plane() == flat);
        let (low, _) = union(faces.map(|piece| piece.region.span(direction)));
        low
    };
    let flat_bottom = lowest(true) < lowest(false) + small::SLIGHT;
    walls.holds_a_drill() && !flat_bottom
}

/// Whether a revolution has walls on both its inside and its outside.
pub(crate) fn is_channel(cut: &Cut) -> bool {
    let faces = |sign: f64| {
        cut.axis.is_some_and(|axis| cut.samples.iter().any(|s| s.normal.dot(&outwards(&axis, s.point)) * sign > 0.9))
    };
    faces(1.0) && faces(-1.0)
}

/// The least radius of the hollow faces that are not walls.
fn blend_radius(cut: &Cut, direction: Vec3) -> Option<f64> {
    let radii = cut.faces.iter().filter(|piece| piece.is_hollow()).filter_map(|piece| match piece.region.surface {
        Surface::Cylinder { frame, radius } if !parallel(frame.z, direction) => Some(radius),
        Surface::Sphere { radius, .. } | Surface::Torus { minor: radius, .. } => Some(radius),
        _ => None,
    });
    radii.min_by(f64::total_cmp)
}

/// The least distance between a face that overhangs and the one under it.
pub(crate) fn gap(job: &Job, cut: &Cut, direction: Vec3) -> Option<f64> {
    let (near, lift) = (Obstacles::within(job.part, cut.bounds()), clearance(job.part));
    let overhanging = cut.samples.iter().filter(|sample| sample.normal.dot(&direction) < ALIGNED - 1.0);
    let hits = overhanging.filter_map(|sample| near.first(sample.point - direction * lift, -direction, f64::INFINITY));
    hits.filter(|hit| hit.cosine < ALIGNED - 1.0).map(|hit| hit.distance + lift).min_by(f64::total_cmp)
}

/// The widest head of a tool that undercuts: it fills a channel, but must pass the narrowest part of a bore.
pub(crate) fn head(job: &Job, cut: &Cut, direction: Vec3) -> Option<f64> {
    let span = |direction: Vec3| union(cut.faces.iter().map(|piece| piece.region.span(direction)));
    let Some(axis) = cut.axis else {
        let (low, high) = span(cut.run()?.cross(&direction));
        return Some(high - low);
    };
    let (low, _) = span(direction);
    let floor = low + clearance(job.part);
    let on_the_way = job.part.faces.iter().flat_map(|face| face.outline()).filter(|p| p.dot(&direction) > floor);
    on_the_way.map(|p| 2.0 * axis.meridian(p).x).min_by(f64::total_cmp)
}
