//! Gives each edge its final curve: the simplest that lies on its analytic faces.

use refeature_geometry::freeform::NurbsCurve;
use refeature_geometry::{Curve, Segment, Surface, Vec3};

use super::trace::Tracer;
use super::{MARGIN, Scale, settle, simplify};
use crate::draft::{self, Draft, Edge, Path};

pub(super) struct Fit {
    pub segment: Segment,
    /// The largest gap to the edge's vertices and faces.
    pub gap: f64,
}

/// `tolerance` is the least that the solid will get.
pub(super) fn segment(draft: &Draft, edge: &Edge, sides: &[usize; 2], scale: Scale, tolerance: f64) -> Fit {
    let surfaces: Vec<&Surface> = sides.iter().filter_map(|&face| draft.faces[face].analytic()).collect();
    let ends = edge.ends.map(|end| draft.vertices[end]);
    let measured = |segment: Segment| Fit { gap: gap(&segment, ends, &surfaces), segment };
    let own = measured(plain(&edge.path, ends));
    let harmless = tolerance / MARGIN;
    let curve = match (&edge.path, &own.segment.curve) {
        (Path::Nurbs(curve), _) => Some(curve.clone()),
        _ if own.gap <= harmless => None,
        (_, &Curve::Ellipse { centre, x, y }) => {
            Some(NurbsCurve::arc(centre, x, y, own.segment.start, own.segment.end - own.segment.start))
        }
        _ => NurbsCurve::polyline(&ends),
    };
    let Some(curve) = curve else { return own };

    // On its surfaces, a curve may turn out to be a line or a conic that the file only came near.
    let tracer = Tracer::new(&curve, &surfaces, ends, tolerance, scale.reach);
    let points: Vec<Vec3> = curve.probes().into_iter().map(|t| tracer.point(t)).collect();
    let fitted = |points: &[Vec3]| {
        simplify::path(points, harmless).map(|path| measured(plain(&path, ends))).filter(|fit| fit.gap <= harmless)
    };
    // A circle whose vertices have moved off it can be drawn through them afresh.
    let redrawn = || own.segment.curve.as_circle().and_then(|_| fitted(&[ends[0], points[points.len() / 2], ends[1]]));
    if let Some(simple) = fitted(&points).or_else(redrawn) {
        return simple;
    }
    // A line or an arc tells recognition far more than a spline, so it is worth some tolerance.
    let was_spline = matches!(edge.path, Path::Nurbs(_));
    if !was_spline && own.gap <= scale.exact {
        return own;
    }
    tracer.segment().map(measured).filter(|spline| was_spline || spline.gap < own.gap / 2.0).unwrap_or(own)
}

/// A line or an arc between two vertices; the chord of any other path.
fn plain(path: &Path, [from, to]: [Vec3; 2]) -> Segment {
    match *path {
        Path::Arc { centre, x, y } => draft::arc(Curve::Ellipse { centre, x, y }, from, to),
        _ => Segment::line(from, to),
    }
}

fn gap(segment: &Segment, ends: [Vec3; 2], surfaces: &[&Surface]) -> f64 {
    let at_end = |i: usize| (segment.at(i as f64) - ends[i]).norm().max(settle::gap(ends[i], surfaces));
    let at = |t: f64| settle::gap(segment.curve.point(t), surfaces);
    let steps =
        |count: u32| (0..=count).map(|i| at(segment.parameter(f64::from(i) / f64::from(count)))).fold(0.0, f64::max);
    let along = match &segment.curve {
        Curve::Line { .. } if surfaces.iter().all(|surface| surface.is_plane()) => 0.0,
        Curve::Line { .. } => steps(4),
        Curve::Ellipse { .. } => steps(10),
        Curve::Spline(spline) => {
            spline.nodes.windows(2).map(|pair| at((pair[0].t + pair[1].t) / 2.0)).fold(0.0, f64::max)
        }
    };
    along.max(at_end(0)).max(at_end(1))
}
