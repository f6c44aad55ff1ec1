//! Binary STL, in millimetres.

use refeature_geometry::small;

use crate::{ExportError, Scene, mesh};

pub fn stl(scene: &Scene) -> Result<Vec<u8>, ExportError> {
    // The header holds no name: one that began with "solid" would pass for the text format.
    let mut bytes = format!("{:84}", "refeature, millimetres").into_bytes();
    let mut count = 0_u32;
    for body in &scene.bodies {
        for sheet in mesh::sheets(scene.model, body)? {
            for corners in &sheet.triangles {
                let [a, b, c] = corners.map(|corner| sheet.points[corner].place);
                let normal =
                    (b - a).cross(&(c - a)).try_normalize(small::TINY).unwrap_or(sheet.points[corners[0]].normal);
                bytes.extend([normal, a, b, c].iter().flatten().flat_map(|&x| (x as f32 + 0.0).to_le_bytes()));
                bytes.extend([0, 0]);
                count = count.checked_add(1).ok_or(ExportError::TooLarge)?;
            }
        }
    }
    bytes[80..84].copy_from_slice(&count.to_le_bytes());
    Ok(bytes)
}
