//! The reader, through its public interface, on files that the tests write themselves.

mod assemblies;
mod errors;
mod files;
mod healing;
mod shapes;
mod writer;

use refeature_geometry::{Solid, Vec3};
use refeature_step::{Imported, StepFile};

fn v(x: f64, y: f64, z: f64) -> Vec3 {
    Vec3::new(x, y, z)
}

/// Reads a file's only solid, and checks what the reader promises of every solid.
fn read(text: impl AsRef<[u8]>) -> Imported {
    let file = StepFile::parse(text.as_ref()).unwrap();
    assert_eq!(file.solid_count(), 1);
    let imported = file.solid(0).unwrap();
    check(&imported);
    imported
}

fn check(Imported { solid, tolerance, warnings, .. }: &Imported) {
    let slack = if warnings.is_empty() { *tolerance } else { f64::INFINITY };
    let mut uses = vec![[0, 0]; solid.edges.len()];
    for face in &solid.faces {
        assert!(!face.boundary.is_empty());
        for &(edge, forward) in &face.boundary {
            uses[edge][usize::from(forward == face.outward)] += 1;
            let points = (0..=50).map(|i| solid.edges[edge].segment.at(f64::from(i) / 50.0));
            let gap = points.map(|p| face.surface.distance(p).abs()).fold(0.0, f64::max);
            assert!(gap <= slack, "an edge is {gap} from face {}", face.label);
        }
    }
    assert!(uses.iter().all(|&count| count == [1, 1]));
    for edge in &solid.edges {
        assert!(edge.segment.start < edge.segment.end);
        assert!((0..2).all(|i| (edge.segment.at(i as f64) - solid.vertices[edge.ends[i]]).norm() <= slack));
    }
    assert!((0..solid.vertices.len()).all(|vertex| solid.edges.iter().any(|edge| edge.ends.contains(&vertex))));
}

fn volume(solid: &Solid) -> f64 {
    let flux =
        |face| refeature_geometry::Region::of_solid_face(solid, face).unwrap().measure.cone_volume(Vec3::zeros());
    solid.faces.iter().map(|face| flux(face) * if face.outward { 1.0 } else { -1.0 }).sum()
}

#[track_caller]
fn assert_close(found: f64, wanted: f64, share: f64) {
    assert!((found - wanted).abs() <= share * wanted.abs(), "found {found}, wanted {wanted}");
}

#[track_caller]
fn assert_box(solid: &Solid, min: Vec3, max: Vec3) {
    let bounds = solid.edge_bounds();
    assert!((bounds.min - min).norm() + (bounds.max - max).norm() < 1e-9, "{bounds:?}");
}
