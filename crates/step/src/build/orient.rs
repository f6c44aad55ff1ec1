//! Turns faces and shells the right way out.

use std::collections::BTreeMap;

use refeature_geometry::{Bounds, Region, Solid, SolidFace};

use crate::draft::Draft;
use crate::sets;

/// Reverses the faces that run their edges as their neighbours do, and returns the entity of the first.
pub(super) fn agree(draft: &mut Draft) -> Option<u64> {
    let mut users = vec![Vec::new(); draft.edges.len()];
    for (index, face) in draft.faces.iter().enumerate() {
        face.boundary.iter().for_each(|&(edge, forward)| users[edge].push((index, forward)));
    }
    users.iter().find(|users| matches!(users[..], [(_, a), (_, b)] if a == b))?;
    let (mut is_turned, mut first) = (vec![None; draft.faces.len()], None);
    for start in 0..draft.faces.len() {
        if is_turned[start].is_some() {
            continue;
        }
        is_turned[start] = Some(false);
        let (mut shell, mut next) = (vec![start], 0);
        while let Some(&face) = shell.get(next) {
            for &(edge, _) in &draft.faces[face].boundary {
                let [(a, one), (b, other)] = users[edge][..] else { continue };
                if is_turned[a + b - face].is_none() {
                    is_turned[a + b - face] = is_turned[face].map(|turned| turned != (one == other));
                    shell.push(a + b - face);
                }
            }
            next += 1;
        }
        // The fewer faces are taken to be the wrong ones.
        let wrong = 2 * shell.iter().filter(|&&face| is_turned[face] == Some(true)).count() <= shell.len();
        for face in shell.into_iter().filter(|&face| is_turned[face] == Some(wrong)) {
            let face = &mut draft.faces[face];
            face.outward ^= true;
            face.boundary.iter_mut().for_each(|(_, forward)| *forward ^= true);
            first = first.or(Some(face.id));
        }
    }
    first
}

struct Shell {
    volume: f64,
    bounds: Bounds,
    faces: Vec<usize>,
}

/// Makes each face's sense agree with its loops, and each shell's with what it encloses. Says what it has changed.
pub(crate) fn reorient(solid: &mut Solid) -> Vec<String> {
    let (mut done, mut shells) = (Vec::new(), BTreeMap::new());
    let shell_of = sets::shells(solid.edges.len(), solid.faces.iter().map(|face| &face.boundary[..]));
    let apex = solid.edge_bounds().centre();
    for (index, shell) in shell_of.into_iter().enumerate() {
        let region_of = |face: &SolidFace| Region::of_solid_face(solid, face).ok().filter(|it| it.measure.area > 0.0);
        let mut other = solid.faces[index].clone();
        other.outward ^= true;
        other.boundary.iter_mut().for_each(|(_, forward)| *forward ^= true);
        let region = match region_of(&solid.faces[index]).ok_or_else(|| region_of(&other)) {
            Ok(region) => region,
            Err(Some(region)) => {
                done.push(format!("the sense of face #{} was against its loops, and was reversed", other.label));
                solid.faces[index] = other;
                region
            }
            Err(None) => return Vec::new(),
        };
        let shell = shells.entry(shell).or_insert(Shell { volume: 0.0, bounds: Bounds::EMPTY, faces: Vec::new() });
        shell.volume += region.measure.cone_volume(apex) * if solid.faces[index].outward { 1.0 } else { -1.0 };
        shell.bounds = shell.bounds.union(region.bounds);
        shell.faces.push(index);
    }
    let outer =
        shells.values().max_by(|a, b| a.volume.abs().total_cmp(&b.volume.abs())).map(|it| (it.faces[0], it.bounds));
    for shell in shells.values() {
        let is_inside = |(first, bounds): (usize, Bounds)| {
            first != shell.faces[0] && shell.bounds.corners().iter().all(|&corner| bounds.reaches(corner, 0.0))
        };
        if (shell.volume < 0.0) != outer.is_some_and(is_inside) {
            shell.faces.iter().for_each(|&face| solid.faces[face].outward ^= true);
            done.push(format!(
                "the shell of face #{} was inside out, and was turned",
                solid.faces[shell.faces[0]].label
            ));
        }
    }
    done
}
