//! Files whose parts do not quite meet.

use refeature_geometry::{Frame, Surface, Vec3};

use crate::writer::{Writer, corners, part};
use crate::{assert_box, read, v};

#[test]
fn a_stray_vertex_returns_to_its_faces() {
    let text = crate::writer::block().replacen("(0.000000000000000,", "(0.002,", 1);
    let imported = read(text);
    assert_box(&imported.solid, Vec3::zeros(), v(10.0, 20.0, 30.0));
    assert!(imported.tolerance < 4e-6 && imported.warnings.is_empty());
}

#[test]
fn a_tilted_block_with_few_digits_is_made_square() {
    let tilt = Frame::new(v(1.0, 2.0, 3.0), v(3.0, 1.0, 0.7), v(-0.3, 0.4, 1.0));
    let imported = read(part(|w| {
        w.decimals = Some(5);
        let corners = corners(Vec3::zeros(), v(10.0, 20.0, 30.0)).map(|p| tilt.point(p));
        w.hexahedron(corners, Writer::line, |w, _, quad| w.plane(quad))
    }));
    assert!(imported.tolerance < 1e-5);
    let normals: Vec<Vec3> = imported.solid.faces.iter().map(|face| face.surface.normal(Vec3::zeros())).collect();
    assert!(normals.iter().all(|a| normals.iter().all(|b| a.dot(b).abs().min(a.cross(b).norm()) < 1e-14)));
}

#[test]
fn the_halves_of_a_split_cylinder_become_one_surface() {
    let imported = read(part(|w| {
        let at = [(3.0, 0.0), (-3.0, 0.0), (3.0, 5.0), (-3.0, 5.0)].map(|(x, z)| w.vertex(v(x, 0.0, z)));
        let circles = [0.0, 5.0].map(|z| w.framed("CIRCLE", Frame::world().at(v(0.0, 0.0, z)), ",3."));
        let arcs = [(0, 1), (1, 0), (2, 3), (3, 2)].map(|(a, b)| w.edge(&at[a], &at[b], &circles[a / 2]));
        let ups = [0, 1].map(|i| w.edge(&at[i], &at[i + 2], "$"));
        let mut faces = Vec::new();
        for (i, (shift, radius)) in [(0.0, ",3."), (1e-5, ",3.00001")].into_iter().enumerate() {
            let ring = w.ring(&[(&arcs[i], true), (&ups[1 - i], true), (&arcs[i + 2], false), (&ups[i], false)]);
            let side =
                w.framed("CYLINDRICAL_SURFACE", Frame::about(v(shift, 0.0, 0.0), v(0.0, shift / 5.0, 1.0)), radius);
            let end = w.ring(&[(&arcs[2 * i], i == 1), (&arcs[2 * i + 1], i == 1)]);
            let plane = w.framed("PLANE", Frame::world().at(v(0.0, 0.0, 5.0 * i as f64)), "");
            faces.extend([w.face(&ring, &side, true), w.face(&end, &plane, i == 1)]);
        }
        faces
    }));
    let [first, second] = [0, 2].map(|face| format!("{:?}", imported.solid.faces[face].surface));
    assert_eq!(first, second);
    assert!(imported.tolerance < 1e-6);
}

#[test]
fn a_rough_spline_is_put_on_the_true_intersection() {
    let imported = read(part(|w| {
        // A cubic through a ring of control points, which is a circle only to a few parts in a hundred thousand.
        let step = std::f64::consts::TAU / 20.0;
        let ring = |i: i32| Frame::world().radial(step * f64::from(i - 1)) * (9.0 / (2.0 + step.cos()));
        let points = w.points((0..23).map(ring));
        let rough = w.add(format!("UNIFORM_CURVE('',3,{points},.UNSPECIFIED.,.T.,.F.)"));
        let rims = [rough, w.framed("CIRCLE", Frame::world().at(v(0.0, 0.0, 5.0)), ",3.")];
        let side = w.framed("CYLINDRICAL_SURFACE", Frame::world(), ",3.");
        w.drum(rims, [v(3.0, 0.0, 0.0), v(3.0, 0.0, 5.0)], &side, true)
    }));
    assert!(imported.tolerance < 1e-6);
    assert!(imported.solid.edges.iter().all(|edge| edge.segment.curve.as_circle().is_some()));
}

#[test]
fn a_gap_too_wide_to_heal_is_reported() {
    let imported = read(crate::writer::block().replacen("(0.000000000000000,", "(0.5,", 1));
    assert!(imported.warnings[0].contains("misses its faces or vertices by 5.0e-1 mm"), "{:?}", imported.warnings);
    assert!(imported.tolerance <= 2e-5 * 1400_f64.sqrt() * 1.001);
}

#[test]
fn a_sphere_whose_loop_runs_the_wrong_way_follows_its_neighbour() {
    let imported = read(part(|w| {
        let (vertex, circle) = (w.vertex(Vec3::x()), w.framed("CIRCLE", Frame::world(), ",1."));
        let edge = w.edge(&vertex, &vertex, &circle);
        let ring = w.ring(&[(&edge, false)]);
        let (dome, base) =
            (w.framed("SPHERICAL_SURFACE", Frame::world(), ",1."), w.framed("PLANE", Frame::world(), ""));
        vec![w.face(&ring, &dome, true), w.face(&ring, &base, false)]
    }));
    let dome = &imported.solid.faces[0];
    assert!(matches!(dome.surface, Surface::Sphere { .. }) && dome.boundary == [(0, true)]);
    assert!(imported.warnings[0].contains("reversed"));
}

#[test]
fn a_crack_of_no_width_is_closed() {
    let outline = [[0, 0], [10, 0], [10, 20], [5, 20], [5, 8], [5, 20], [0, 20]].map(|corner| corner.map(f64::from));
    let imported = read(part(|w| {
        let corners = [0.0, 30.0].map(|z| outline.map(|[x, y]| v(x, y, z)));
        let vertices = corners.map(|level| level.map(|p| w.vertex(p)));
        let mut edge = |[a, i]: [usize; 2], [b, k]: [usize; 2]| {
            let line = w.line(corners[a][i], corners[b][k]);
            w.edge(&vertices[a][i], &vertices[b][k], &line)
        };
        let [low, high] = [0, 1].map(|level| Vec::from_iter((0..7).map(|k| edge([level, k], [level, (k + 1) % 7]))));
        let upright = Vec::from_iter((0..7).map(|k| edge([0, k], [1, k])));
        let mut face = |edges: &[(&str, bool)], quad: [Vec3; 4]| {
            let (ring, plane) = (w.ring(edges), w.plane(quad));
            w.face(&ring, &plane, true)
        };
        let wall = |k: usize| {
            let next = (k + 1) % 7;
            let edges = [(&*low[k], true), (&*upright[next], true), (&*high[k], false), (&*upright[k], false)];
            face(&edges, [corners[0][k], corners[0][next], corners[1][next], corners[1][k]])
        };
        let mut faces = Vec::from_iter((0..7).map(wall));
        faces.push(face(&Vec::from_iter(high.iter().map(|it| (&**it, true))), [0, 1, 2, 6].map(|k| corners[1][k])));
        faces.push(face(
            &Vec::from_iter(low.iter().rev().map(|it| (&**it, false))),
            [0, 6, 2, 1].map(|k| corners[0][k]),
        ));
        faces
    }));
    assert_eq!(imported.solid.faces.len(), 7);
    assert!(matches!(&imported.warnings[..], [warning] if warning.contains("crack")), "{:?}", imported.warnings);
}

/// The faces of a solid of polygons, which run anticlockwise from outside.
fn polygons(w: &mut Writer, faces: &[Vec<Vec3>]) -> Vec<String> {
    let face = |corners: &Vec<Vec3>| {
        let points = w.points(corners.iter().copied());
        let ring = w.add(format!("POLY_LOOP('',{points})"));
        let bound = w.add(format!("FACE_OUTER_BOUND('',{ring},.T.)"));
        let normal: Vec3 = corners.windows(2).map(|it| (it[0] - corners[0]).cross(&(it[1] - corners[0]))).sum();
        let plane = w.framed("PLANE", Frame::about(corners[0], normal.normalize()), "");
        w.add(format!("FACE_SURFACE('',({bound}),{plane},.T.)"))
    };
    faces.iter().map(face).collect()
}

/// A profile in (x, z), 20 long in y. Its faces are the two ends and then the sides.
fn prism(profile: &[[f64; 2]]) -> Vec<Vec<Vec3>> {
    let at = |y| Vec::from_iter(profile.iter().map(|&[x, z]| v(x, y, z)));
    let (near, far) = (at(0.0), at(20.0));
    let mut faces = vec![near.clone(), far.iter().rev().copied().collect()];
    for from in 0..profile.len() {
        let to = (from + 1) % profile.len();
        faces.push(vec![near[from], far[from], far[to], near[to]]);
    }
    faces
}

/// Under the tolerance of the solids below, which is about 4e-6.
const HAIR: f64 = 2e-6;

#[track_caller]
fn assert_closed_up(text: String, faces: usize, volume: f64) {
    let imported = read(text);
    assert!(matches!(&imported.warnings[..], [only] if only.contains("is a sliver")), "{:?}", imported.warnings);
    assert_eq!(imported.solid.faces.len(), faces);
    crate::assert_close(crate::volume(&imported.solid), volume, 1e-6);
}

#[test]
fn an_overhang_narrower_than_the_tolerance_is_closed_up() {
    let faces = prism(&[[0.0, 0.0], [10.0, 0.0], [10.0, 15.0], [10.0 + HAIR, 15.0], [10.0 + HAIR, 30.0], [0.0, 30.0]]);
    assert_closed_up(part(|w| polygons(w, &faces)), 7, 6000.0);
}

#[test]
fn a_needle_with_no_short_edge_is_closed_up() {
    let mut faces = prism(&[[0.0, 0.0], [10.0, 0.0], [10.0, 30.0], [0.0, 30.0]]);
    let (bottom, tip) = (faces[2].clone(), v(HAIR, 8.0, 0.0));
    faces[2].insert(1, tip);
    faces.push(vec![bottom[0], bottom[1], tip]);
    assert_closed_up(part(|w| polygons(w, &faces)), 6, 6000.0);
}

#[test]
fn a_ring_narrower_than_the_tolerance_is_closed_up() {
    let text = part(|w| {
        // The vertices of the ring's two circles are a quarter of a turn apart.
        let rims = [
            (10.0, 0.0, Vec3::x()),
            (10.0, 15.0, Vec3::x()),
            (10.0 + HAIR, 15.0, Vec3::y()),
            (10.0 + HAIR, 30.0, Vec3::y()),
        ];
        let rims = rims.map(|(radius, z, towards)| {
            let circle = w.framed("CIRCLE", Frame::world().at(Vec3::z() * z), &format!(",{radius:.9}"));
            let vertex = w.vertex(towards * radius + Vec3::z() * z);
            w.edge(&vertex, &vertex, &circle)
        });
        let [bottom, step, top] = [0.0, 15.0, 30.0].map(|z| w.framed("PLANE", Frame::world().at(Vec3::z() * z), ""));
        let [lower, upper] =
            [10.0, 10.0 + HAIR].map(|radius| w.framed("CYLINDRICAL_SURFACE", Frame::world(), &format!(",{radius:.9}")));
        let mut face = |surface: &str, sense: &str, uses: &[(usize, bool)]| {
            let bound = |&(rim, forward): &(usize, bool)| {
                let ring = w.ring(&[(&rims[rim], forward)]);
                w.add(format!("FACE_BOUND('',{ring},.T.)"))
            };
            let bounds = uses.iter().map(bound).collect::<Vec<_>>().join(",");
            w.add(format!("ADVANCED_FACE('',({bounds}),{surface},{sense})"))
        };
        vec![
            face(&bottom, ".F.", &[(0, false)]),
            face(&lower, ".T.", &[(0, true), (1, false)]),
            face(&step, ".F.", &[(1, true), (2, false)]),
            face(&upper, ".T.", &[(2, true), (3, false)]),
            face(&top, ".T.", &[(3, true)]),
        ]
    });
    assert_closed_up(text, 4, std::f64::consts::PI * 3000.0);
}
