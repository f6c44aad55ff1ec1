//! Exported meshes, and the solids that are handed to truck.

use std::collections::HashMap;
use std::f64::consts::PI;

use refeature::truck_modeling::{
    BoundedCurve, InnerSpace, ParametricCurve, ParametricSurface, ParametricSurface3D, SearchNearestParameter,
};
use refeature::{Format, Input, Options, Subject};
use serde_json::Value;

use crate::export::{ball, material, random_sketches, round_sketches, written};
use crate::sketch::{Sketch, UP, cylinder};
use crate::{HOUSING, assert_close};

type Triangle = [[f32; 3]; 3];

fn word(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap())
}

fn corner(bytes: &[u8], at: usize) -> [f32; 3] {
    [0, 4, 8].map(|step| f32::from_bits(word(bytes, at + step)))
}

pub fn stl_triangles(stl: &[u8]) -> Vec<Triangle> {
    assert_eq!(stl.len(), 84 + 50 * word(stl, 80) as usize);
    stl[84..].chunks(50).map(|facet| [12, 24, 36].map(|at| corner(facet, at))).collect()
}

/// Checks that every edge is run as often one way as the other, and that the volume is within 1%.
#[track_caller]
pub fn assert_encloses(triangles: &[Triangle], volume: f64) {
    let (mut runs, mut found) = (HashMap::new(), 0.0);
    for triangle in triangles {
        let ends = triangle.map(|p| p.map(f32::to_bits));
        (0..3).for_each(|i| *runs.entry((ends[i], ends[(i + 1) % 3])).or_insert(0) += 1);
        let [a, b, c] = triangle.map(|p| refeature::truck_modeling::Vector3::from(p.map(f64::from)));
        found += a.dot(b.cross(c)) / 6.0;
    }
    assert!(runs.iter().all(|(&(from, to), count)| runs.get(&(to, from)) == Some(count)), "it has a crack");
    assert!((found / volume - 1.0).abs() < 0.01, "{found}, not {volume}");
}

#[test]
fn meshes_are_watertight() {
    for sketch in round_sketches().into_iter().map(|round| round.0).chain(random_sketches()) {
        let product = sketch.product("sketch");
        assert_encloses(
            &stl_triangles(&product.export("sketch", &Subject::Part, Format::Stl).unwrap()),
            material(&product),
        );
    }
}

#[test]
fn a_face_thinner_than_its_chords_leaves_no_crack() {
    // The slanted end passes just under the rim of the wider step.
    let mut step = cylinder([0.0, 0.0, 10.0], UP, 20.0, 5.0);
    step["clip"] = serde_json::json!([[-2e-5, 1e-5, 1.0, 10.0001]]);
    let product = Sketch::new(cylinder([0.0; 3], UP, 10.0, 10.0)).plus(step).product("sketch");
    let stl = product.export("sketch", &Subject::Part, Format::Stl).unwrap();
    assert_encloses(&stl_triangles(&stl), material(&product));
}

#[test]
fn gltf_has_the_same_triangles_with_a_material_for_each_feature() {
    let glb = written(HOUSING, "mesh.glb", &[]);
    assert_eq!((&glb[..4], word(&glb, 8) as usize), (&b"glTF"[..], glb.len()));
    let (text, buffer) = (&glb[20..20 + word(&glb, 12) as usize], &glb[28 + word(&glb, 12) as usize..]);
    let document: Value = serde_json::from_slice(text).unwrap();
    let number = |value: &Value| value.as_u64().unwrap() as usize;
    let start = |accessor: &Value| {
        number(&document["bufferViews"][number(&document["accessors"][number(accessor)]["bufferView"])]["byteOffset"])
    };
    let mut triangles = Vec::new();
    for primitive in document["meshes"][0]["primitives"].as_array().unwrap() {
        let (indices, positions) = (start(&primitive["indices"]), start(&primitive["attributes"]["POSITION"]));
        let point = |i: usize| corner(buffer, positions + 12 * word(buffer, indices + 4 * i) as usize);
        let count = number(&document["accessors"][number(&primitive["indices"])]["count"]);
        triangles.extend((0..count).step_by(3).map(|i| [i, i + 1, i + 2].map(point)));
    }
    let mut product = Input::read(HOUSING).unwrap().product(None).unwrap();
    assert_encloses(&triangles, product.cells()[0].volume);
    assert_eq!(triangles.len(), stl_triangles(&written(HOUSING, "mesh.stl", &[])).len());
    let features = &product.open("manufacturing", &Options::default()).unwrap().features;
    let materials = document["materials"].as_array().unwrap();
    assert!(materials.iter().map(|material| material["name"].as_str().unwrap()).eq(features.iter().map(|f| &f.name)));

    let mut as_text: Value = serde_json::from_slice(&written(HOUSING, "mesh.gltf", &[])).unwrap();
    let uri = as_text["buffers"][0].as_object_mut().unwrap().remove("uri").unwrap();
    assert_eq!(uri.as_str().unwrap().split_once(";base64,").unwrap().1.len(), buffer.len().div_ceil(3) * 4);
    assert_eq!(as_text, document);
}

#[test]
fn truck_solids_have_their_edges_on_their_faces() {
    for (sketch, _) in round_sketches() {
        let product = sketch.product("sketch");
        for name in product.cells().iter().flat_map(|cell| &cell.owners[0].1) {
            let solids = product.feature_solids("sketch", name).unwrap();
            assert_eq!(solids.len(), 1);
            for face in solids[0].face_iter() {
                let surface = face.surface();
                for curve in face.edge_iter().map(|edge| edge.curve()) {
                    let p = curve.subs(0.6 * curve.range_tuple().0 + 0.4 * curve.range_tuple().1);
                    let (u, v) = surface.search_nearest_parameter(p, None, 100).unwrap();
                    assert!((surface.subs(u, v) - p).magnitude() < 1e-5);
                }
            }
        }
    }
}

#[test]
fn a_truck_solid_is_the_whole_feature_and_faces_outward() {
    let centre = refeature::truck_modeling::Point3::new(50.0, 30.0, 30.0);
    let sketch = Sketch::plate().minus(cylinder([50.0, 30.0, 20.0], UP, 10.0, 20.0)).minus(ball(centre.into(), 8.0));
    let product = sketch.product("sketch");
    let hole = product.feature_solids("sketch", "cut1").unwrap().remove(0);
    assert_eq!(hole.face_iter().count(), 3);
    for face in hole.face_iter().chain(product.feature_solids("sketch", "cut2").unwrap()[0].face_iter()) {
        let (surface, corner) = (face.oriented_surface(), face.vertex_iter().next().unwrap().point());
        let (u, v) = surface.search_nearest_parameter(corner, None, 100).unwrap();
        assert!(surface.normal(u, v).dot(corner - centre) > 4.9);
    }
    let rim = hole.edge_iter().next().unwrap().curve();
    let step = |i: i32| rim.subs(rim.range_tuple().1 * f64::from(i) / 200.0);
    assert_close((0..200).map(|i| (step(i + 1) - step(i)).magnitude()).sum(), 5.0 * PI);
    assert!(product.feature_solids("sketch", "cut3").unwrap_err().to_string().contains("no feature cut3"));
}
