//! Topology, curves and surfaces.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use refeature_geometry::{Curve, Frame, Solid, Surface, Vec3};
use refeature_step::StepFile;

use crate::writer::{Writer, corners, part};
use crate::{assert_close, read, v, volume};

const KNOTS: &str = "(3,2,2,2,3),(0.,1.,2.,3.,4.)";

/// The control points and weights of an ellipse about the z axis.
fn oval(a: f64, b: f64, z: f64) -> [(Vec3, f64); 9] {
    std::array::from_fn(|i| {
        let (angle, weight) = (PI / 4.0 * i as f64, if i % 2 == 0 { 1.0 } else { FRAC_1_SQRT_2 });
        (v(a * angle.cos() / weight, b * angle.sin() / weight, z), weight)
    })
}

fn spline_oval(w: &mut Writer, a: f64, b: f64, z: f64) -> String {
    let (points, weights) =
        (w.points(oval(a, b, z).map(|(p, _)| p)), oval(a, b, z).map(|(_, weight)| format!("{weight:?}")).join(","));
    w.add(format!(
        "(BOUNDED_CURVE()B_SPLINE_CURVE(2,{points},.UNSPECIFIED.,.T.,.F.)B_SPLINE_CURVE_WITH_KNOTS({KNOTS},.UNSPECIFIED.)\
         CURVE()GEOMETRIC_REPRESENTATION_ITEM()RATIONAL_B_SPLINE_CURVE(({weights}))REPRESENTATION_ITEM(''))"
    ))
}

/// A drum 5 high, all of splines, with these half axes at the bottom and `taper` times them at the top.
fn spline_drum(a: f64, b: f64, taper: f64) -> Solid {
    let text = part(|w| {
        let pairs = oval(a, b, 0.0).into_iter().zip(oval(a * taper, b * taper, 5.0));
        let points = pairs.map(|((low, _), (high, _))| w.points([low, high])).collect::<Vec<_>>().join(",");
        let weights = oval(a, b, 0.0).map(|(_, weight)| format!("({weight:?},{weight:?})")).join(",");
        let side = w.add(format!(
            "(B_SPLINE_SURFACE(2,1,({points}),.UNSPECIFIED.,.T.,.F.,.F.)B_SPLINE_SURFACE_WITH_KNOTS((3,2,2,2,3),(2,2),\
             (0.,1.,2.,3.,4.),(0.,1.),.UNSPECIFIED.)RATIONAL_B_SPLINE_SURFACE(({weights})))"
        ));
        let rims = [spline_oval(w, a, b, 0.0), spline_oval(w, a * taper, b * taper, 5.0)];
        w.drum(rims, [v(a, 0.0, 0.0), v(a * taper, 0.0, 5.0)], &side, true)
    });
    read(text).solid
}

fn meridian(centre: f64) -> Frame {
    Frame::new(v(centre, 0.0, 0.0), Vec3::x(), -Vec3::y())
}

#[test]
fn a_void_is_turned_inside_out() {
    let mut w = Writer::default();
    let (outer, inner) = (w.block(Vec3::zeros(), Vec3::repeat(10.0)), w.block(Vec3::repeat(1.0), Vec3::repeat(2.0)));
    let (outer, inner) = (w.shell(&outer), w.shell(&inner));
    let void = w.add(format!("ORIENTED_CLOSED_SHELL('',*,{inner},.F.)"));
    let solid = w.add(format!("BREP_WITH_VOIDS('',{outer},({void}))"));
    w.product("hollow", &[solid]);
    assert_close(volume(&read(w.text()).solid), 992.0, 1e-12);
}

#[test]
fn a_void_with_no_thickness_is_filled() {
    let mut w = Writer::default();
    let (outer, inner) = (w.block(Vec3::zeros(), Vec3::repeat(10.0)), w.block(Vec3::repeat(1.0), v(2.0, 2.0, 1e-5)));
    let (outer, inner) = (w.shell(&outer), w.shell(&inner));
    let void = w.add(format!("ORIENTED_CLOSED_SHELL('',*,{inner},.F.)"));
    let solid = w.add(format!("BREP_WITH_VOIDS('',{outer},({void}))"));
    w.product("cracked", &[solid]);
    let imported = read(w.text());
    assert_eq!(imported.solid.faces.len(), 6);
    assert!(matches!(&imported.warnings[..], [only] if only.ends_with("has no thickness, and was filled")));
}

#[test]
fn polygons_share_their_sides() {
    let solid = read(part(|w| w.faceted_block(v(1.0, 2.0, 3.0))).replace("MANIFOLD_SOLID", "FACETED")).solid;
    assert_eq!((solid.vertices.len(), solid.edges.len()), (8, 12));
    assert_close(volume(&solid), 6.0, 1e-12);
}

#[test]
fn a_spline_cylinder_becomes_a_cylinder_without_its_seam() {
    let solid = spline_drum(3.0, 3.0, 1.0);
    let Surface::Cylinder { radius, .. } = solid.faces[0].surface else { panic!() };
    assert_close(radius, 3.0, 1e-12);
    assert!(solid.faces[0].outward);
    assert_eq!(solid.edges.iter().map(|edge| edge.segment.curve.as_circle().is_some()).collect::<Vec<_>>(), [true; 2]);
}

#[test]
fn a_spline_cone_becomes_a_cone() {
    let Surface::Cone { frame, .. } = spline_drum(4.0, 4.0, 0.5).faces[0].surface else { panic!() };
    assert!((frame.origin - v(0.0, 0.0, 10.0)).norm() + (frame.z + Vec3::z()).norm() < 1e-9);
}

#[test]
fn a_nearly_round_drum_is_no_cylinder() {
    let solid = spline_drum(3.0, 3.001, 1.0);
    assert!(solid.faces[0].surface.is_swept());
    assert!(solid.edges.iter().all(|edge| matches!(edge.segment.curve, Curve::Ellipse { .. })));
    assert_close(volume(&solid), PI * 3.0 * 3.001 * 5.0, 1e-6);
}

#[test]
fn sweeps_of_circles_and_lines_become_analytic() {
    let drum = |side: fn(&mut Writer) -> String, same_sense: bool| {
        let text = part(|w| {
            let rims = [0.0, 5.0].map(|z| w.framed("CIRCLE", Frame::world().at(v(0.0, 0.0, z)), ",3."));
            let side = side(w);
            w.drum(rims, [v(3.0, 0.0, 0.0), v(3.0, 0.0, 5.0)], &side, same_sense)
        });
        let face = read(text).solid.faces.remove(0);
        assert!(
            face.outward && matches!(face.surface, Surface::Cylinder { radius, .. } if (radius - 3.0).abs() < 1e-9)
        );
    };
    let extruded_down = |w: &mut Writer| {
        let (circle, down) = (w.framed("CIRCLE", Frame::world(), ",3."), w.vector(-Vec3::z()));
        w.add(format!("SURFACE_OF_LINEAR_EXTRUSION('',{circle},{down})"))
    };
    let offset_revolution = |w: &mut Writer| {
        let line = w.line(v(2.0, 0.0, 0.0), v(2.0, 0.0, 1.0));
        let inner = w.revolution(&line);
        w.add(format!("OFFSET_SURFACE('',{inner},1.,.F.)"))
    };
    drum(extruded_down, false);
    drum(offset_revolution, true);
}

#[test]
fn closed_faces_are_halved() {
    type Make = fn(&mut Writer) -> String;
    let turned = |w: &mut Writer, centre: f64, trim: &str| {
        let circle = w.framed("CIRCLE", meridian(centre), ",2.");
        let arc = w.add(format!(
            "TRIMMED_CURVE('',{circle},(PARAMETER_VALUE(-{trim})),(PARAMETER_VALUE({trim})),.T.,.PARAMETER.)"
        ));
        w.revolution(&arc)
    };
    let check = |make: &dyn Fn(&mut Writer) -> String, major: f64, edges: usize, height: f64| {
        let text = part(|w| {
            let surface = make(w);
            w.whole_face(&surface, v(major + 2.0, 0.0, 0.0), true)
        });
        let solid = read(&text).solid;
        assert_eq!((solid.faces.len(), solid.edges.len()), (2, edges));
        assert!(solid.faces.iter().all(|face| face.outward && face.label == solid.faces[0].label));
        let size = Vec3::from(StepFile::parse(text.as_bytes()).unwrap().solids()[0].size);
        assert!((size - v(2.0 * major + 4.0, 2.0 * major + 4.0, height)).norm() < 1e-9, "{size:?}");
    };
    let lemons: [Make; 2] = [
        |w| w.framed("DEGENERATE_TOROIDAL_SURFACE", Frame::world(), ",1.,2.,.F."),
        |w| w.framed("TOROIDAL_SURFACE", Frame::world(), ",-1.,2."),
    ];
    lemons.iter().for_each(|lemon| check(lemon, -1.0, 1, 12_f64.sqrt()));
    check(&|w| w.framed("SPHERICAL_SURFACE", Frame::world(), ",2."), 0.0, 1, 4.0);
    check(&|w| w.framed("TOROIDAL_SURFACE", Frame::world(), ",5.,2."), 5.0, 2, 4.0);
    check(&|w| turned(w, 0.0, "1.5707963267948966"), 0.0, 1, 4.0);
    check(&|w| turned(w, 5.0, "3.141592653589793"), 5.0, 2, 4.0);
}

#[test]
fn a_domed_block_has_its_volume() {
    let text = part(|w| {
        w.hexahedron(corners(Vec3::zeros(), v(10.0, 20.0, 5.0)), Writer::line, |w, face, quad| {
            let at =
                |i: i32, j: i32| v(f64::from(i) * 5.0, f64::from(j) * 10.0, if (i, j) == (1, 1) { 14.0 } else { 5.0 });
            let rows = [0, 1, 2].map(|i| w.points([0, 1, 2].map(|j| at(i, j)))).join(",");
            if face == 5 {
                w.add(format!("BEZIER_SURFACE('',2,2,({rows}),.UNSPECIFIED.,.F.,.F.,.F.)"))
            } else {
                w.plane(quad)
            }
        })
    });
    assert_close(volume(&read(text).solid), 10.0 * 20.0 * (5.0 + 9.0 / 9.0), 1e-10);
}

#[test]
fn straight_edges_may_be_written_in_any_way_and_either_direction() {
    let mut count = 0;
    let curve = |w: &mut Writer, a: Vec3, b: Vec3| {
        count += 1;
        let (points, line, ends) =
            (w.points([b + (b - a), b.lerp(&a, 0.3), a]), w.line(b, a), [w.point(a), w.point(b)]);
        let trimmed = w.add(format!("TRIMMED_CURVE('',{line},({}),({}),.F.,.CARTESIAN.)", ends[0], ends[1]));
        let segment = w.add(format!("COMPOSITE_CURVE_SEGMENT(.CONTINUOUS.,.F.,{trimmed})"));
        w.add(match count % 5 {
            0 => format!("POLYLINE('',{points})"),
            1 => {
                format!("B_SPLINE_CURVE_WITH_KNOTS('',2,{points},.UNSPECIFIED.,.F.,.F.,(3,3),(0.,1.E-7),.UNSPECIFIED.)")
            }
            2 => format!("QUASI_UNIFORM_CURVE('',1,{points},.UNSPECIFIED.,.F.,.F.)"),
            3 => format!("COMPOSITE_CURVE('',({segment}),.F.)"),
            _ => format!("SURFACE_CURVE('',{line},(#999999),.PCURVE_S1.)"),
        })
    };
    let solid =
        read(part(|w| w.hexahedron(corners(Vec3::zeros(), v(1.0, 2.0, 3.0)), curve, |w, _, quad| w.plane(quad)))).solid;
    assert!(solid.edges.len() == 12 && solid.edges.iter().all(|edge| edge.segment.is_line()));
}

#[test]
fn parabolas_and_hyperbolas_become_splines() {
    // A prism on the area between a conic and its chord at x = 2.
    let hyperbolic = 2.0 * 3_f64.sqrt() - 2_f64.acosh();
    for (kind, rest, half, area) in
        [("PARABOLA", ",0.5", 2.0, 16.0 / 3.0), ("HYPERBOLA", ",1.,1.", 3_f64.sqrt(), hyperbolic)]
    {
        let text = part(|w| {
            let at = [(-half, 0.0), (half, 0.0), (-half, 1.0), (half, 1.0)].map(|(y, z)| v(2.0, y, z));
            let vertices = at.map(|p| w.vertex(p));
            let conics = [0.0, 1.0].map(|z| w.framed(kind, Frame::world().at(v(0.0, 0.0, z)), rest));
            let [low, high] = [0, 1].map(|i| w.edge(&vertices[2 * i], &vertices[2 * i + 1], &conics[i]));
            let [floor, roof, left, right] =
                [(0, 1), (2, 3), (0, 2), (1, 3)].map(|(a, b)| w.edge(&vertices[a], &vertices[b], "$"));
            let up = w.vector(Vec3::z());
            let surfaces = [
                (w.add(format!("SURFACE_OF_LINEAR_EXTRUSION('',{},{up})", conics[0])), false),
                (w.plane([at[0], at[1], at[3], at[2]]), true),
                (w.framed("PLANE", Frame::world(), ""), false),
                (w.framed("PLANE", Frame::world().at(at[2]), ""), true),
            ];
            let rings = [
                w.ring(&[(&low, false), (&left, true), (&high, true), (&right, false)]),
                w.ring(&[(&floor, true), (&right, true), (&roof, false), (&left, false)]),
                w.ring(&[(&low, true), (&floor, false)]),
                w.ring(&[(&roof, true), (&high, false)]),
            ];
            rings.iter().zip(surfaces).map(|(ring, (surface, sense))| w.face(ring, &surface, sense)).collect()
        });
        assert_close(volume(&read(text).solid), area, 1e-6);
    }
}
