//! Turns each round surface so that its seam and its poles trouble a reader least.

use refeature_geometry::{Frame, Location, Region, Surface, Vec3, angles};

use super::Brep;

impl Brep {
    /// `regions` are the cell faces that the face is made of.
    pub(super) fn turn_surface(&mut self, index: usize, regions: &[&Region], tolerance: f64) {
        let face = &self.faces[index];
        let Some(&(mut frame)) = face.surface.frame().filter(|_| !face.surface.is_plane()) else { return };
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
            let axes: Vec<Vec3> = circles.map(|circle| circle.0.z).take(8).chain([frame.z]).chain(spread()).collect();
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
        let (start, sweep) = angles::covered(coedges.iter().map(|edge| turn(edge.outline())), &inside);
        let gap = std::f64::consts::TAU - sweep;
        let x = if gap > 0.0 {
            frame.radial(start - gap / 2.0)
        } else {
            // The seam must cross the face. Through a vertex, it splits one edge less.
            let goes_round =
                |chain: &&Vec<_>| angles::gaps(chain.iter().map(|&used| turn(self.coedge(used).outline()))).is_empty();
            let corners = face.loops.iter().filter(goes_round).flatten().map(|&used| self.coedge(used).points[0]);
            let corners = turn(corners.collect());
            let holes = face.loops.iter().filter(|chain| !goes_round(chain)).flatten();
            let free = angles::gaps(holes.map(|&used| turn(self.coedge(used).outline())));
            let is_free = |angle: &f64| {
                free.is_empty()
                    || free
                        .iter()
                        .any(|gap| (0.01..gap.1 - 0.01).contains(&(angle - gap.0).rem_euclid(std::f64::consts::TAU)))
            };
            let angle = corners.into_iter().find(is_free).or(free.first().map(|gap| gap.0 + gap.1 / 2.0));
            frame.radial(angle.unwrap_or(0.0))
        };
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

/// Directions spread over half a sphere.
fn spread() -> impl Iterator<Item = Vec3> {
    (0..32).map(|i| {
        let (height, angle) = ((f64::from(i) + 0.5) / 32.0, f64::from(i) * 2.399_963);
        let reach = (1.0 - height * height).sqrt();
        Vec3::new(reach * angle.cos(), reach * angle.sin(), height)
    })
}
