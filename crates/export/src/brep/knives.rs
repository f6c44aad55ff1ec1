//! Knife edges: where a freeform blend runs out on the face beside it, and the solid between the two has no thickness.

use refeature_geometry::{Region, Surface, small};

use super::{Brep, Face};

/// Shares of a freeform face's width, from its edge, at which it is compared with the face across that edge.
const INSETS: [f64; 6] = [0.03, 0.08, 0.15, 0.25, 0.4, 0.6];

impl Face {
    fn sign(&self) -> f64 {
        if self.outward { 1.0 } else { -1.0 }
    }
}

impl Brep {
    /// A file's blend is only near its true surface, so it can dip through the face that it is tangent to. A reader
    /// then takes the points under it to be inside. Each such face swells by a little more than it dips.
    pub(super) fn blunt_knives(&mut self, members: &[Vec<&Region>]) {
        let mut users = vec![Vec::new(); self.edges.len()];
        for (index, face) in self.faces.iter().enumerate() {
            face.loops.iter().flatten().for_each(|&(edge, _)| users[edge].push(index));
        }
        for index in (0..members.len()).filter(|&index| members[index][0].surface.is_freeform()) {
            let edges = self.faces[index].loops.iter().flatten();
            let across = edges.flat_map(|&(edge, _)| users[edge].iter().map(move |&other| (edge, other)));
            let dips = across.map(|(edge, other)| self.dip(edge, [index, other], members));
            self.faces[index].swell = 1.5 * dips.fold(0.0, f64::max);
        }
    }

    fn dip(&self, edge: usize, [own, other]: [usize; 2], members: &[Vec<&Region>]) -> f64 {
        let (face, beside, width) = (&self.faces[own], &self.faces[other], 2.0 * members[own][0].half_width());
        let (Surface::Freeform(freeform), false) = (&face.surface, beside.surface.is_freeform()) else { return 0.0 };
        let (segment, mut deepest) = (&self.edges[edge].segment, 0.0_f64);
        for t in (0..9).map(|step| segment.parameter((f64::from(step) + 0.5) / 9.0)) {
            let (p, tangent) = segment.curve.evaluate(t);
            let normal = face.surface.normal(p) * face.sign();
            if normal.dot(&beside.surface.normal(p)) * beside.sign() > -0.99 {
                continue;
            }
            let aside = normal.cross(&tangent).normalize() * width;
            for q in INSETS.iter().flat_map(|inset| [p + aside * *inset, p - aside * *inset]) {
                let q = face.surface.project(q);
                let (dip, foot) = (beside.surface.distance(q) * beside.sign(), beside.surface.project(q));
                let is_slight = dip > deepest && dip < small::COARSE * width;
                if is_slight && freeform.contains(q) && members[other].iter().any(|piece| piece.contains(foot)) {
                    deepest = dip;
                }
            }
        }
        deepest
    }
}
