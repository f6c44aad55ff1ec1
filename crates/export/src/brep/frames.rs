//! Turns each round surface so that its seam and its poles trouble a reader least.

use std::f64::consts::TAU;

use refeature_geometry::angles::{self, signed};
use refeature_geometry::{Frame, Location, Region, Surface, Vec3};

use super::Brep;

impl Brep {
    /// `regions` are the cell faces that the face is made of.
    pub(super) fn turn_surface(&mut self, index: usize, regions: &[&Region], tolerance: f64) {
        let face = &self.faces[index];
        let Some(&(mut frame)) = face.surface.axis() else { return };
        let coedges: Vec<_> = face.loops.iter().flatten().map(|&used| self.coedge(used)).collect();
        let clearance = |p: Vec3| coedges.iter().map(|edge| edge.segment.distance(p)).fold(f64::INFINITY, f64::min);
        let holds = |p: Vec3| {
            clearance(p) > 4.0 * tolerance
                && regions.iter().any(|region| region.locate(p, tolerance) != Location::Outside)
        };
        let mut tips = face.surface.tips();
        if let Surface::Sphere { radius, .. } = face.surface {
            let poles = |z: Vec3| [1.0, -1.0].map(|sign| frame.origin + z * radius * sign);
            let circles = coedges.iter().filter_map(|edge| edge.segment.curve.as_circle());
            let axes: Vec<Vec3> =
                circles.map(|(circle, _)| circle.z).take(8).chain([frame.z]).chain(spread()).collect();
            // Poles outside the face are best, and those on or near its edges worst.
            let merit = |z: &Vec3| {
                let clear = poles(*z).map(clearance).into_iter().fold(0.3 * radius, f64::min) / radius;
                (clear > 0.05, poles(*z).into_iter().filter(|&pole| !holds(pole)).count(), (clear * 100.0) as usize)
            };
            let z = axes.into_iter().rev().max_by_key(merit).unwrap_or(frame.z);
            (tips, frame) = (poles(z).to_vec(), Frame::new(frame.origin, frame.x, z));
        }
        tips.retain(|&tip| holds(tip));
        tips.dedup();

        let off_axis = |p: &Vec3| frame.meridian(*p).x > 4.0 * tolerance;
        let turn = |points: Vec<Vec3>| points.into_iter().filter(off_axis).map(|p| frame.angle(p)).collect::<Vec<_>>();
        let inner: Vec<Vec3> = regions.iter().flat_map(|region| region.samples()).collect();
        let inside = turn(inner.clone());
        let runs: Vec<Vec<f64>> = coedges.iter().map(|edge| turn(edge.outline())).collect();
        let (start, sweep) = angles::covered(runs.iter().cloned(), &inside);
        let corners = turn(coedges.iter().take(64).map(|edge| edge.points[0]).collect());
        let x = frame.radial(if sweep < TAU { start - (TAU - sweep) / 2.0 } else { seam(&runs, corners) });
        let face = &mut self.faces[index];
        (face.tips, face.inner) = (tips, inner);
        if let Surface::Cylinder { frame: own, .. }
        | Surface::Cone { frame: own, .. }
        | Surface::Sphere { frame: own, .. }
        | Surface::Torus { frame: own, .. } = &mut face.surface
        {
            *own = Frame::new(frame.origin, x, frame.z);
        }
    }
}

/// The angle that crosses the edges least often, since a reader cuts the face up where its seam leaves and enters it.
/// Through a corner, it splits one edge less.
fn seam(runs: &[Vec<f64>], corners: Vec<f64>) -> f64 {
    let crossings = |angle: f64| {
        let steps =
            runs.iter().flat_map(|run| run.windows(2)).map(|pair| (signed(pair[0] - angle), signed(pair[1] - pair[0])));
        steps.filter(|(from, step)| (*from < 0.0) != (from + step < 0.0)).count()
    };
    let candidates = corners.into_iter().chain((0..96).map(|i| f64::from(i) * 2.399_963));
    candidates.min_by_key(|angle| crossings(angle - 0.01) + crossings(angle + 0.01)).unwrap_or(0.0)
}

/// Directions spread over half a sphere.
fn spread() -> impl Iterator<Item = Vec3> {
    (0..32).map(|i| {
        let (height, angle) = ((f64::from(i) + 0.5) / 32.0, f64::from(i) * 2.399_963);
        let reach = (1.0 - height * height).sqrt();
        Vec3::new(reach * angle.cos(), reach * angle.sin(), height)
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_seam_avoids_a_corner_where_the_loop_doubles_back() {
        let runs = [vec![0.0, 1.0, 2.0], vec![2.0, 1.0], vec![1.0, 3.0, 5.0, std::f64::consts::TAU]];
        assert_eq!(super::seam(&runs, vec![2.0, 1.0, 0.0]), 0.0);
        assert!(!(0.99..2.01).contains(&super::seam(&runs, vec![2.0, 1.0])));
    }
}
