//! The different parts among a file's solids.

use refeature_geometry::{Region, Solid, Vec3, map_in_parallel, small};
use rustc_hash::FxHashMap;

use crate::StepFile;

/// Beyond so many faces, telling a solid from its mirror image takes too long, so it is taken for no other.
const MAX_FACES: usize = 3000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PartInfo {
    /// Unique within its file.
    pub name: String,
    /// The places of its instances among the file's solids, counting from zero.
    pub solids: Vec<usize>,
}

/// Measures of a solid that no move changes. A mirror changes the sign of the last.
struct Signature {
    faces: usize,
    measures: [f64; 4],
}

impl StepFile {
    /// Instances of one solid are one part, and so are copies of one under one name. A mirror image is another.
    pub fn parts(&self) -> Vec<PartInfo> {
        let (mut places, mut parts) = (FxHashMap::default(), Vec::<PartInfo>::new());
        for (index, instance) in self.instances.iter().enumerate() {
            let is_mirrored = instance.space.is_mirrored();
            let place = *places.entry((instance.body, &instance.shells, is_mirrored)).or_insert_with(|| {
                let name = instance.name.clone() + if is_mirrored { " (mirrored)" } else { "" };
                parts.push(PartInfo { name, solids: Vec::new() });
                parts.len() - 1
            });
            parts[place].solids.push(index);
        }
        let mut counts: FxHashMap<String, usize> = FxHashMap::default();
        parts.iter().for_each(|part| *counts.entry(family(&part.name)).or_default() += 1);
        let signatures = map_in_parallel(&parts, |part| {
            (counts[&family(&part.name)] > 1).then(|| Signature::of(&self.solid(part.solids[0]).ok()?.solid)).flatten()
        });
        let mut distinct: Vec<(PartInfo, Option<Signature>)> = Vec::new();
        for (part, signature) in parts.into_iter().zip(signatures) {
            let is_copy = |(other, theirs): &&mut (PartInfo, Option<Signature>)| {
                signature.iter().zip(theirs).any(|(a, b)| a.is_like(b)) && family(&other.name) == family(&part.name)
            };
            match distinct.iter_mut().find(is_copy) {
                Some((first, _)) => first.solids.extend(part.solids),
                None => distinct.push((part, signature)),
            }
        }
        counts.clear();
        let named = |(mut part, _): (PartInfo, _)| {
            let count = *counts.entry(part.name.clone()).and_modify(|count| *count += 1).or_insert(1);
            part.name += &if count > 1 { format!(" ({count})") } else { String::new() };
            part.solids.sort_unstable();
            part
        };
        distinct.into_iter().map(named).collect()
    }
}

/// What the names of copies have in common: the product, of which they may be different bodies; or all but a number.
fn family(name: &str) -> String {
    let stem = name.split_once('/').map_or_else(|| name.split(" #").next().unwrap_or(name), |(product, _)| product);
    let stem = stem
        .rsplit_once([':', '<'])
        .filter(|(_, it)| it.trim_end_matches('>').parse::<u32>().is_ok())
        .map_or(stem, |it| it.0);
    format!("{stem}{}", name.ends_with(" (mirrored)"))
}

impl Signature {
    fn of(solid: &Solid) -> Option<Self> {
        let mut faces = Vec::new();
        for face in solid.faces.iter().filter(|_| solid.faces.len() <= MAX_FACES) {
            let (region, sign) = (Region::of_solid_face(solid, face).ok()?, if face.outward { 1.0 } else { -1.0 });
            let along = |edge: &refeature_geometry::Coedge| {
                let mean = (0..8).map(|k| edge.at((f64::from(k) + 0.5) / 8.0)).sum::<Vec3>() / 8.0;
                mean.push(1.0) * edge.segment.length()
            };
            let sum: nalgebra::Vector4<f64> = region.boundary.iter().map(along).sum();
            faces.push((sum.xyz() / sum.w, region.measure.area, region.measure.normal_sum * sign));
        }
        let area: f64 = faces.iter().map(|&(_, area, _)| area).sum();
        let (mut spread, mut flux, mut twist) = (0.0, 0.0, 0.0);
        for (index, &(p, own, m)) in faces.iter().enumerate() {
            for &(q, other, n) in &faces[..index] {
                let (apart, m, n) = ((p - q) / area.sqrt(), m / area, n / area);
                spread += own * other / (area * area) * apart.norm();
                flux += (m - n).dot(&apart).abs() * (own + other) / area;
                twist += m.cross(&n).dot(&apart) * (m.dot(&apart) * other - n.dot(&apart) * own) / area;
            }
        }
        (area > 0.0).then_some(Self { faces: faces.len(), measures: [area, spread, flux, twist] })
    }

    fn is_like(&self, other: &Self) -> bool {
        let is_same = |(a, b): (&f64, &f64)| (a - b).abs() <= small::CLOSE * a.abs().max(b.abs()) + small::ROUNDING;
        self.faces == other.faces && self.measures.iter().zip(&other.measures).all(is_same)
    }
}
