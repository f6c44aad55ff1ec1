//! Modelled threads: freeform faces that one screw motion carries into themselves.

use std::f64::consts::{FRAC_PI_2, TAU};

use nalgebra::Matrix3;
use refeature_geometry::{Frame, Surface, Sweep, Vec2, Vec3, angles, small};

use crate::range::{Range, spread};
use crate::{Part, PartFace, Sample};

/// How far a face may move along its normal in a radian of the motion, as a share of the lead in that radian.
/// The flanks of a taper pipe thread, at 1 in 32, move by a third of this.
const SLIP: f64 = 0.1;
/// A flank's normal has at least this share along the axis. Without it, any lead would suit.
const FLANK: f64 = 0.3;
/// The least and the greatest lead, in radii.
const LEADS: Range = Range::new(0.002, 8.0);

#[derive(Debug)]
pub(crate) struct Screw {
    pub axis: Frame,
    /// How far it advances in one turn; negative for a left hand.
    pub lead: f64,
    /// The freeform faces, in order.
    pub faces: Vec<usize>,
    /// The ring that they lie in.
    pub radii: Range,
    pub levels: Range,
    /// Whether the air is on the side of the axis.
    pub is_inside: bool,
}

#[derive(Clone, Copy)]
struct Motion {
    axis: Frame,
    lead: f64,
}

impl Motion {
    /// The linear complex that best holds some normals (Pottmann and Randrup, 1998).
    fn fit(samples: &[Sample]) -> Option<Self> {
        let middle = samples.iter().map(|sample| sample.point).sum::<Vec3>() / samples.len() as f64;
        let [mut moments, mut mixed, mut normals] = [Matrix3::zeros(); 3];
        for Sample { point, normal } in samples {
            let moment = (point - middle).cross(normal);
            moments += moment * moment.transpose();
            mixed += moment * normal.transpose();
            normals += normal * normal.transpose();
        }
        let shift = -normals.try_inverse()? * mixed.transpose();
        let eigen = (moments + mixed * shift).try_symmetric_eigen(f64::EPSILON, 200)?;
        let turn: Vec3 = eigen.eigenvectors.column(eigen.eigenvalues.imin()).into();
        let advance = shift * turn;
        let lead = Some(TAU * turn.dot(&advance)).filter(|lead| lead.is_finite())?;
        Some(Self { axis: Frame::about(middle + turn.cross(&advance), turn), lead })
    }

    fn carries(&self, face: &PartFace) -> bool {
        let (Frame { origin, z, .. }, advance) = (self.axis, self.lead / TAU);
        let slip = |it: &Sample| it.normal.dot(&(z.cross(&(it.point - origin)) + z * advance)).abs();
        mean(face.samples().iter().map(slip)) <= SLIP * advance.abs()
    }
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

pub(crate) fn find(part: &Part) -> Vec<Screw> {
    let area = |face: usize| part.faces[face].region.measure.area;
    let mut seeds: Vec<usize> =
        (0..part.faces.len()).filter(|&it| part.faces[it].region.surface.is_freeform()).collect();
    seeds.sort_by(|&a, &b| area(b).total_cmp(&area(a)));
    let mut found: Vec<Screw> = Vec::new();
    for seed in seeds {
        if found.iter().all(|screw| screw.faces.binary_search(&seed).is_err()) {
            found.extend(Screw::from(part, seed));
        }
    }
    found
}

impl Screw {
    fn from(part: &Part, seed: usize) -> Option<Self> {
        let samples = part.faces[seed].samples();
        let motion = Motion::fit(samples).filter(|motion| motion.carries(&part.faces[seed]))?;
        let radius = motion.axis.meridian(samples[0].point).x;
        let is_flank = mean(samples.iter().map(|sample| sample.normal.dot(&motion.axis.z).abs())) > FLANK;
        (is_flank && (LEADS.low..LEADS.high).contains(&(motion.lead.abs() / radius))).then_some(())?;
        // Crests and roots may be cylinders, and the flanks of one thread meet only across them.
        let (mut reached, mut next) = (vec![seed], 0);
        while let Some(&face) = reached.get(next) {
            for other in part.faces[face].neighbours.iter().map(|edge| edge.face) {
                let follows =
                    part.faces[face].region.surface.is_freeform() || part.faces[other].region.surface.is_freeform();
                if follows && !reached.contains(&other) && motion.carries(&part.faces[other]) {
                    reached.push(other);
                }
            }
            next += 1;
        }
        reached.sort_unstable();
        let (faces, others): (Vec<usize>, Vec<usize>) =
            reached.into_iter().partition(|&face| part.faces[face].region.surface.is_freeform());
        let samples: Vec<Sample> = faces.iter().flat_map(|&face| part.faces[face].samples()).copied().collect();
        let Motion { axis, lead } = Motion::fit(&samples)?;
        let exact = others.iter().find_map(|&face| match part.faces[face].region.surface {
            Surface::Cylinder { frame, .. } => Some(frame),
            _ => None,
        });
        let axis = exact.unwrap_or(axis);
        let points = || faces.iter().flat_map(|&face| part.faces[face].outline());
        let edges = faces.iter().flat_map(|&face| &part.faces[face].neighbours);
        let gaps = angles::gaps(edges.map(|edge| edge.points.iter().map(|&p| axis.angle(p)).collect()));
        let [radii, levels] = [0, 1].map(|k| spread(points().map(|p| axis.meridian(p)[k])));
        let outwards = |it: &Sample| it.normal.dot(&(it.point - axis.foot(it.point)));
        let is_inside = mean(samples.iter().map(outwards)) < 0.0;
        let goes_round = gaps.first().is_none_or(|&(_, gap)| gap < FRAC_PI_2) && levels.length() > lead.abs();
        goes_round.then_some(Self { axis, lead, faces, radii, levels, is_inside })
    }

    /// Whether a radius and a level are in its ring by more than a share of its depth.
    fn holds(&self, at: Vec2, share: f64) -> bool {
        let within = |range: Range, value: f64| {
            let Range { low, high } = range.grown(-share * self.radii.length());
            low < value && value < high
        };
        within(self.radii, at.x) && within(self.levels, at.y)
    }

    /// Whether a revolution would run into it at a point of its profile.
    pub fn blocks(&self, sweep: &Sweep, at: Vec2) -> bool {
        self.holds(self.axis.meridian(sweep.point(at, 0.0)), small::COARSE)
            && self.axis.z.cross(&sweep.frame().z).norm() < small::SLIGHT
    }

    /// Whether all of a face lies in its ring.
    pub fn surrounds(&self, face: &PartFace) -> bool {
        face.outline().all(|p| self.holds(self.axis.meridian(p), -5.0 * small::COARSE))
    }

    /// Whether a face is a root or an end of it. The crests are those of its bore or shank, and a lead-in is a chamfer.
    pub fn owns(&self, face: &PartFace) -> bool {
        let Sample { point, normal } = face.samples()[0];
        let crest = if self.is_inside { self.radii.low } else { self.radii.high };
        let is_crest = (self.axis.meridian(point).x - crest).abs() < small::COARSE * self.radii.length();
        let is_turned = normal.dot(&self.axis.z.cross(&(point - self.axis.origin)).normalize()).abs() < small::SLIGHT;
        let is_root = normal.dot(&self.axis.z).abs() < small::SLIGHT;
        !is_crest && (is_root || !is_turned) && self.surrounds(face)
    }

    /// The lead, over how many threads run side by side.
    pub fn pitch(&self, part: &Part) -> f64 {
        let through = self.axis.point(Vec3::new(0.6, 0.8, 0.0) * (self.radii.low + self.radii.high) / 2.0);
        let mut crossings = part.crossings(through, self.axis.z, self.faces.iter().copied());
        crossings.retain(|crossing| crossing.enters);
        let steps = crossings.windows(2).map(|pair| pair[1].distance - pair[0].distance);
        let least = steps.filter(|step| *step > small::COARSE * self.lead.abs()).fold(f64::INFINITY, f64::min);
        self.lead.abs() / (self.lead.abs() / least).round().max(1.0)
    }
}
