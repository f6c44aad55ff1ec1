//! Units, encodings and syntax.

use std::io::Write;

use refeature_geometry::{Frame, Surface, Vec3};

use crate::writer::{MILLIMETRE, RADIAN, Writer, block};
use crate::{assert_box, assert_close, read, v, volume};

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_block_keeps_its_name_size_and_face_numbers() {
    let text = block();
    let imported = read(&text);
    assert_eq!((imported.name.as_str(), imported.warnings.len()), ("part", 0));
    assert_close(volume(&imported.solid), 6000.0, 1e-12);
    assert_close(imported.tolerance, 1e-7 * 1400_f64.sqrt(), 1e-12);
    assert!(imported.solid.faces.iter().all(|face| text.contains(&format!("#{}=ADVANCED_FACE", face.label))));
}

#[test]
fn lengths_become_millimetres() {
    let inch = |w: &mut Writer| w.converted("LENGTH", 2.54, &MILLIMETRE.replace("MILLI", "CENTI"));
    type Unit<'a> = &'a dyn Fn(&mut Writer) -> String;
    let units: [(Unit, f64); 4] = [
        (&|_| MILLIMETRE.replace(".MILLI.", "$"), 1000.0),
        (&|_| MILLIMETRE.replace("MILLI", "CENTI"), 10.0),
        (&inch, 25.4),
        (
            &|w| {
                let inch = inch(w);
                w.converted("LENGTH", 12.0, &inch)
            },
            304.8,
        ),
    ];
    for (unit, scale) in units {
        let mut w = Writer::default();
        let faces = w.block(Vec3::zeros(), v(1.0, 2.0, 3.0));
        let (solid, unit) = (w.solid(&faces), unit(&mut w));
        w.representation(&[solid], &unit, RADIAN);
        assert_box(&read(w.text()).solid, Vec3::zeros(), v(1.0, 2.0, 3.0) * scale);
    }
}

#[test]
fn a_missing_unit_is_assumed_with_a_warning() {
    let imported = read(block().replace("GLOBAL_UNIT_ASSIGNED", "OTHER"));
    assert!(imported.warnings[0].contains("millimetres are assumed"));
}

#[test]
fn a_cone_is_the_same_in_degrees_and_radians() {
    for degrees in [false, true] {
        let mut w = Writer::default();
        let top = Frame::world().at(v(0.0, 0.0, 2.0));
        let rims = [w.framed("CIRCLE", Frame::world(), ",3."), w.framed("CIRCLE", top, ",5.")];
        let cone =
            w.framed("CONICAL_SURFACE", Frame::world(), if degrees { ",3.,45." } else { ",3.,0.785398163397448" });
        let faces = w.drum(rims, [v(3.0, 0.0, 0.0), v(5.0, 0.0, 2.0)], &cone, true);
        let angle = if degrees { w.converted("PLANE_ANGLE", 0.0174533, RADIAN) } else { RADIAN.into() };
        let solid = w.solid(&faces);
        w.representation(&[solid], MILLIMETRE, &angle);
        let Surface::Cone { frame, half_angle } = read(w.text()).solid.faces[0].surface else { panic!() };
        assert_close(half_angle.to_degrees(), 45.0, 1e-12);
        assert!((frame.origin - v(0.0, 0.0, -3.0)).norm() < 1e-9 && frame.z == Vec3::z());
    }
}

#[test]
fn encodings_and_layouts_change_nothing() {
    let text = block();
    let wide =
        |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let folded: Vec<&[u8]> = text.as_bytes()[13..].chunks(17).collect();
    let variants: [Vec<u8>; 10] = [
        format!("\u{feff}{text}").into(),
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
        gzip(text.as_bytes()),
        gzip(&wide(u16::to_le_bytes)),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("/* made by hand */\n{}", text.replace(',', " /* it's; #1=(a) */ , ").replace('=', "\t= ")).into(),
        text.replace("_POINT(''", "_POINT('a;b/*c'',(#9'").into(),
        [b"ISO-10303-21;", &folded.join(&b'\n')[..]].concat(),
    ];
    let wanted = format!("{:?}", read(&text));
    for variant in variants {
        assert_eq!(format!("{:?}", read(variant)), wanted);
    }
}

#[test]
fn names_are_decoded() {
    let cases: [(&[u8], &str); 7] = [
        (br"Geh\X2\00E4\X0\use \X2\96F64EF6\X0\", "Gehäuse 零件"),
        (br"\X4\0001F529\X0\ \X2\D83DDD29\X0\", "🔩 🔩"),
        (br"\X\D8 10 \PA\\S\d \S\' 2", "Ø 10 ä § 2"),
        (br"it''s a\\b \X2\zz", r"it's a\b \X2\zz"),
        (b"Geh\xe4use \x80", "Gehäuse €"),
        ("Gehäuse".as_bytes(), "Gehäuse"),
        (br"a\X\0Ab", "a b"),
    ];
    let text = block();
    let (before, after) = text.split_once("part").unwrap();
    for (written, wanted) in cases {
        assert_eq!(read([before.as_bytes(), written, after.as_bytes()].concat()).name, wanted);
    }
}
