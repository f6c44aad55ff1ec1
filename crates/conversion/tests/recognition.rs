//! What each view reads in a part that was designed.

use refeature_conversion::inherit_names;
use refeature_features::Feature;
use refeature_fixtures::{PLATE, Reading, design, view};

fn read(name: &str, features: &str) -> Vec<Feature> {
    let reading = Reading::new(&design(&format!("{PLATE}; {features}")), &view(name));
    assert!(reading.cells.agree(reading.source, reading.opened.view), "the cells are not consistent");
    reading.features()
}

/// Each wanted feature after the base is its class and some sizes, such as `blind_hole diameter=8`.
#[track_caller]
fn check(name: &str, features: &str, wanted: &[&str]) {
    let found = read(name, features);
    let is = |feature: &Feature, wanted: &str| {
        wanted.split(' ').all(|word| match word.split_once('=') {
            Some((key, size)) => {
                feature.parameter(key).is_some_and(|it| (it - size.parse::<f64>().unwrap()).abs() < 1e-6)
            }
            None => feature.class == word,
        })
    };
    let all: Vec<_> = found.iter().map(|feature| (&feature.class, &feature.parameters)).collect();
    assert_eq!(found.len(), wanted.len() + 1, "{all:?}");
    for wanted in wanted {
        assert!(found.iter().any(|feature| is(feature, wanted)), "no {wanted} in {all:?}");
    }
}

const POCKET: &str = "add pocket rectangular_pocket top=base.top x=30 y=30 length=30 width=20 depth=8";
const BOSS: &str = "add boss boss bottom=base.top x=70 y=30 diameter=16 height=6";

#[test]
fn a_hole_in_a_floor_is_measured_from_that_floor() {
    let hole = "add hole blind_hole top=pocket.floor x='30 from base.left' y='30 from base.front' diameter=6 depth=5";
    let wanted = ["rectangular_pocket length=30 width=20 depth=8", "blind_hole diameter=6 depth=5"];
    ["manufacturing", "design"].iter().for_each(|name| check(name, &format!("{POCKET}; {hole}"), &wanted));
}

#[test]
fn a_boss_is_added_in_a_design_and_left_standing_in_manufacturing() {
    check("design", BOSS, &["boss diameter=16 height=6"]);
    check("manufacturing", BOSS, &["clearing depth=6"]);
}

#[test]
fn a_feature_that_has_moved_or_grown_keeps_its_name_and_a_new_one_gets_its_own() {
    let hole = |name: &str, x: u32, diameter: u32| {
        format!("add {name} blind_hole top=base.top x={x} y=30 diameter={diameter} depth=5")
    };
    let mut old = read("manufacturing", &[hole("a", 20, 6), hole("b", 50, 8)].join("; "));
    for feature in &mut old[1..] {
        feature.name = format!("d{}", feature.parameter("diameter").unwrap().round());
    }
    let mut new = read("manufacturing", &[hole("a", 10, 6), hole("b", 50, 9), hole("c", 80, 4)].join("; "));
    inherit_names(&mut new.iter_mut().collect::<Vec<_>>(), &old, &|name| name.ends_with(['1', '2', '3']));
    new[1..].sort_by(|a, b| a.bounds().min.x.total_cmp(&b.bounds().min.x));
    assert_eq!(new.iter().map(|feature| &feature.name).collect::<Vec<_>>(), ["stock", "d6", "d8", "hole4"]);
}
