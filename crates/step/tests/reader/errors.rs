//! Files that cannot be used get one line that says where and why.

use refeature_geometry::{Frame, Vec3};
use refeature_step::StepFile;

use crate::assemblies::brick;
use crate::files::gzip;
use crate::writer::{Writer, block, corners, part};

fn outcome(bytes: &[u8]) -> Result<(), String> {
    StepFile::parse(bytes).and_then(|file| file.solid(0)).map(drop).map_err(|error| error.to_string())
}

#[track_caller]
fn refused(bytes: impl AsRef<[u8]>, wanted: &str) {
    let message = outcome(bytes.as_ref()).unwrap_err();
    assert!(message.contains(wanted) && !message.contains('\n'), "{message}");
}

fn only(entity: &str) -> String {
    let mut w = Writer::default();
    w.add(entity);
    w.text()
}

/// A block whose edges all have the curve that `curve` writes.
fn with_curve(curve: impl Fn(&mut Writer) -> String) -> String {
    part(|w| w.hexahedron(corners(Vec3::zeros(), Vec3::repeat(1.0)), |w, _, _| curve(w), |w, _, quad| w.plane(quad)))
}

#[test]
fn other_kinds_of_file_are_named() {
    refused(" \n", "empty");
    refused("Dear shop,", "not a STEP file");
    refused(format!("{:72}S{:7}\n", "a bracket", 1), "IGES");
    refused("solid a\nfacet normal 0 0 1\n", "an STL mesh");
    refused([&[0; 80][..], &[1, 0, 0, 0], &[0; 50]].concat(), "binary STL");
    refused("# cube\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", "OBJ");
    refused("PK\x03\x04....3D/3dmodel.model", "3MF");
    refused("PK\x03\x04....part.step", "zip");
    refused(only("TESSELLATED_SOLID('',(),$)"), "tessellated mesh");
    refused(only("SHELL_BASED_SURFACE_MODEL('',())"), "surface model");
    refused(only("GEOMETRIC_CURVE_SET('',())"), "wireframe");
    refused(only("PRODUCT('','','',())"), "no solid");
}

#[test]
fn damaged_files_are_located() {
    let text = block();
    refused(text.lines().take(20).collect::<Vec<_>>().join("\n"), "line 20: the file is cut off");
    refused(&gzip(text.as_bytes())[..200], "gzip");
    refused(text.replacen("#2=", "#2 ", 1), "line 7: expected an entity");
    refused(text.replacen("#2=", "#1=DIRECTION('',(1.,0.,0.));\n#2=", 1), "used twice");
    refused(text.replacen("#1=", "#0=", 1), "line 7, #2: refers to #1, which is not in the file");
    refused(text.replacen("DATA;", "DATA;/*", 1), "never closed");
    for number in ["NaN", "1.E999", "inf", "1..2"] {
        refused(text.replacen("0.000000000000000", number, 1), "line 6, #1: expected a finite number");
    }
    refused(text.replacen("(0.000000000000000", &"(".repeat(100_000), 1), "line 6, #1: expected");
}

#[test]
fn unusable_geometry_is_named() {
    refused(with_curve(|w| w.add("CLOTHOID('',$,1.)")), "CLOTHOID is not supported as a curve");
    let spline = |degree: &'static str, repeats: &'static str| {
        with_curve(move |w| {
            let points = w.points([Vec3::zeros(), Vec3::x()]);
            w.add(format!("B_SPLINE_CURVE_WITH_KNOTS('',{degree},{points},$,.F.,.F.,({repeats}),(0.,1.),$)"))
        })
    };
    refused(spline("4000000000", "2,2"), "expected a count");
    refused(spline("1", "2,99999999999"), "expected a count");
    refused(spline("1", "1,2"), "do not fit");
    refused(part(|w| w.block(Vec3::zeros(), Vec3::repeat(1.0))[1..].into()), "the shell is open");
    refused(block().replacen("ORIENTED_EDGE('',*,*,#21,.T.)", "ORIENTED_EDGE('',*,*,#21,.F.)", 1), "closed loops");
    let text = block();
    let bound = text.lines().find(|line| line.contains("FACE_OUTER_BOUND")).unwrap();
    let healed =
        StepFile::parse(text.replace(bound, &bound.replace(".T.", ".F.")).as_bytes()).unwrap().solid(0).unwrap();
    assert_eq!(healed.warnings.len(), 1, "a loop that runs backwards is turned, and that is said");
}

#[test]
fn cycles_and_explosions_are_bounded() {
    let own_basis = |w: &mut Writer| {
        let last: usize = w.point(Vec3::zeros())[1..].parse().unwrap();
        w.add(format!("SURFACE_CURVE('',#{},(),.CURVE_3D.)", last + 1))
    };
    refused(with_curve(own_basis), "cyclic reference");
    refused(gzip(&vec![b' '; 17 << 20]), "too large");

    let tower = |levels: usize, closed: bool| {
        let mut w = Writer::default();
        let solid = brick(&mut w);
        let mut stack = vec![w.product("brick", &[solid]).representation];
        for level in 0..levels {
            stack.push(if closed && level == levels - 1 {
                stack[0].clone()
            } else {
                w.product("", &[]).representation
            });
            for _ in 0..2 {
                w.relate((&stack[level], Frame::world()), (&stack[level + 1], Frame::world()));
            }
        }
        w.text()
    };
    refused(tower(3, true), "cyclic reference");
    refused(tower(60, false), "too large");
}

#[test]
fn no_cut_or_changed_byte_causes_a_panic() {
    let text = block().replace("00000000000000", "").into_bytes();
    for at in (0..text.len() - 3).step_by(5) {
        assert!(outcome(&text[..at]).is_err());
        let mut changed = text.clone();
        changed[at] = b"()',;#$9-"[at % 9];
        let _ = outcome(&changed);
    }
}
