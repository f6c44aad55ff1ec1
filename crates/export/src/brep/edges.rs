//! Joins edges that continue each other on one curve.

use refeature_geometry::{Curve, Segment, SolidEdge, small};

use super::Brep;

impl Brep {
    pub(super) fn merge_edges(&mut self, tolerance: f64) {
        let mut meeting = vec![Vec::new(); self.vertices.len()];
        for (index, edge) in self.edges.iter().enumerate() {
            edge.ends.into_iter().for_each(|end| meeting[end].push(index));
        }
        let mut gone = vec![false; self.edges.len()];
        for vertex in 0..meeting.len() {
            let [a, b] = meeting[vertex][..] else { continue };
            let length = |edge: usize| self.edges[edge].segment.length();
            let (long, short) = if length(a) >= length(b) { (a, b) } else { (b, a) };
            // Only two edges meet here, so the same faces run along both, and the longer can stand for the two.
            if let Some(joined) = (a != b).then(|| self.joined(long, short, vertex, tolerance)).flatten() {
                for end in joined.ends {
                    meeting[end].iter_mut().filter(|edge| **edge == short).for_each(|edge| *edge = long);
                }
                (self.edges[long], gone[short]) = (joined, true);
            }
        }
        self.faces.iter_mut().for_each(|face| face.loops[0].retain(|&(edge, _)| !gone[edge]));
    }

    fn joined(&self, long: usize, short: usize, vertex: usize, tolerance: f64) -> Option<SolidEdge> {
        let (long, short) = (&self.edges[long], &self.edges[short]);
        let (at_end, far) = (long.ends[1] == vertex, short.ends[usize::from(short.ends[0] == vertex)]);
        let ends = if at_end { [long.ends[0], far] } else { [far, long.ends[1]] };
        let Segment { curve, start, end } = &long.segment;
        if ends[0] == ends[1] && curve.period().is_none() {
            return None;
        }
        let segment = long.segment.extended(at_end, self.vertices[far], ends[0] == ends[1]);
        let grows = segment.start <= *start && segment.end >= *end;
        let laps = curve.period().is_some_and(|period| segment.end - segment.start > period * (1.0 + small::ROUNDING));
        let follows = |share: f64| segment.distance(short.segment.at(share)) <= tolerance;
        let alike = std::mem::discriminant::<Curve>(curve) == std::mem::discriminant(&short.segment.curve);
        (grows && !laps && alike && [0.0, 0.3, 0.7, 1.0].into_iter().all(follows))
            .then_some(SolidEdge { segment, ends })
    }
}
