//! Where the members of a pattern go when one of its numbers changes.

use std::f64::consts::TAU;

use refeature_features::Feature;
use refeature_geometry::{Frame, Vec3, joint_span, small};

use super::{Layout, Member, Pattern};

/// A slip of the finger in a count must not take the machine's time.
const MAX_MEMBERS: f64 = 1000.0;

/// One member of the pattern as it is to be.
pub struct Place {
    /// The member that goes there; none for a new copy of the first.
    pub member: Option<usize>,
    /// What becomes of the world's frame on the way.
    pub motion: Frame,
}

impl Pattern {
    /// Its numbers by name. Angles are in degrees.
    pub fn numbers(&self) -> Vec<(&'static str, f64)> {
        let count = ("count", self.members.len() as f64);
        match self.layout {
            Layout::Linear { pitch } => vec![("pitch", pitch), count],
            Layout::Grid { columns, rows, pitches: [pitch, row_pitch] } => {
                vec![("columns", columns as f64), ("rows", rows as f64), ("pitch", pitch), ("row_pitch", row_pitch)]
            }
            Layout::Circular { diameter, angle } => vec![("diameter", diameter), ("angle", angle.to_degrees()), count],
        }
    }

    /// Its places with some numbers `given` anew. `features` are those that it was found among, the base first. A row
    /// that is centred on the base stays so; otherwise the first member stays.
    pub fn rearranged(&self, features: &[&Feature], given: &dyn Fn(&str) -> Option<f64>) -> Result<Vec<Place>, String> {
        let centres = Vec::from_iter(self.members.iter().map(|&index| Member::new(index, features[index]).centre));
        let size = |name: &str, old: f64| match given(name) {
            Some(new) if new <= 0.0 => Err(format!("its {name} must be more than 0")),
            new => Ok(new.unwrap_or(old)),
        };
        let count = |name: &str, old: usize, most: f64| {
            let new = given(name).unwrap_or(old as f64);
            let is_whole = new.fract() == 0.0 && (1.0..=most.max(old as f64)).contains(&new);
            is_whole
                .then_some(new as usize)
                .ok_or(format!("its {name} must be whole, and make 1 to {MAX_MEMBERS} members"))
        };
        // For each place along one direction, how far it is from the first member as that was.
        let row = |step: Vec3, had: usize, count: usize, pitch: f64| {
            let (along, extent) = (step.normalize(), step.norm() * (had - 1) as f64);
            let (low, high) = joint_span(features[0].shapes.iter().map(|shape| shape.span(along)));
            let is_centred = (centres[0].dot(&along) + (extent - low - high) / 2.0).abs() <= small::NEAR * (high - low);
            let start = if is_centred { (extent - pitch * (count - 1) as f64) / 2.0 } else { 0.0 };
            Vec::from_iter((0..count).map(|place| along * (start + pitch * place as f64)))
        };
        let (had, lines) = match self.layout {
            Layout::Linear { pitch } => {
                let (count, pitch) = (count("count", centres.len(), MAX_MEMBERS)?, size("pitch", pitch)?);
                ([centres.len(), 1], [row(centres[1] - centres[0], centres.len(), count, pitch), vec![Vec3::zeros()]])
            }
            Layout::Grid { columns, rows, pitches } => {
                let across = count("columns", columns, MAX_MEMBERS)?;
                let (down, first) = (count("rows", rows, MAX_MEMBERS / across as f64)?, centres[0]);
                let along = row(centres[1] - first, columns, across, size("pitch", pitches[0])?);
                ([columns, rows], [along, row(centres[columns] - first, rows, down, size("row_pitch", pitches[1])?)])
            }
            Layout::Circular { diameter, angle } => {
                let (count, is_whole) = (count("count", centres.len(), MAX_MEMBERS)?, angle * centres.len() as f64);
                let spread = if is_whole > TAU - angle / 2.0 { TAU / count as f64 } else { angle };
                let step = size("angle", spread.to_degrees())?.to_radians();
                return round(&centres, angle, count, size("diameter", diameter)? / 2.0, step);
            }
        };
        let place = |(row, down): (usize, &Vec3), (column, along): (usize, &Vec3)| {
            let member = (column < had[0] && row < had[1]).then_some(row * had[0] + column);
            Place { member, motion: Frame::world().at(centres[0] + down + along - centres[member.unwrap_or(0)]) }
        };
        let [along, down] = &lines;
        Ok(down.iter().enumerate().flat_map(|row| along.iter().enumerate().map(move |it| place(row, it))).collect())
    }
}

/// The places on a circle whose members were at multiples of `angle`. Its gaps stay, unless the count changes.
fn round(centres: &[Vec3], angle: f64, count: usize, radius: f64, step: f64) -> Result<Vec<Place>, String> {
    let [u, v] = [centres.len().div_ceil(3), 2 * centres.len() / 3].map(|index| centres[index] - centres[0]);
    let normal = u.cross(&v);
    let out = (u * v.norm_squared() - v * u.norm_squared()).cross(&normal) / (2.0 * normal.norm_squared());
    let hub = Frame::new(centres[0] - out, out, normal);
    let place = |index: usize| {
        let member = (index < centres.len()).then_some(index);
        let from = centres[member.unwrap_or(0)];
        let number = if count == centres.len() { (hub.angle(from) / angle).round() } else { index as f64 };
        let number = if number < 0.0 { number + (TAU / angle).round() } else { number };
        let was = Frame::new(from, from - hub.origin, hub.z);
        let is = Frame::new(hub.origin + hub.radial(number * step) * radius, hub.radial(number * step), hub.z);
        let turn = |direction: Vec3| is.direction(was.local_direction(direction));
        let motion = Frame::new(is.point(was.local(Vec3::zeros())), turn(Vec3::x()), turn(Vec3::z()));
        (number * step < TAU - step / 2.0).then_some(Place { member, motion })
    };
    (0..count).map(place).collect::<Option<_>>().ok_or("it would go more than once round its circle".to_owned())
}
