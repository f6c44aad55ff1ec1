//! An edit in one of two views: a written design, and its manufacturing view.

use refeature_carrying::{Failure, OpenView, Views};
use refeature_fixtures::{PLATE, Reading, batch, design, view};
use refeature_modelling::{Design, Entity, IfInvalid, Model, Strength, adopt};

const FEATURES: &str = "add cavity rectangular_pocket top=base.top x=30 y=30 length=30 width=20 depth=8
    add dowel blind_hole top=base.top x=70 y=30 diameter=6 depth=10";

fn views() -> Views {
    let (written, [own, other]) = (design(&format!("{PLATE}; {FEATURES}")), ["design", "manufacturing"].map(view));
    let found = adopt(&other.library, &Reading::new(&written, &other).features(), &Design::new(), written.tolerance());
    let open = [(own, written, true), (other, found.unwrap(), false)].map(|(view, model, written)| {
        let (name, library) = (view.name.clone(), view.library.clone());
        OpenView { name, model, library, recogniser: Some(view), written, strength: Strength::Medium }
    });
    Views::new(open.into(), None)
}

fn model<'a>(views: &'a Views, name: &str) -> &'a Model {
    &views.iter().find(|view| view.name == name).unwrap().model
}

#[track_caller]
fn accept(views: &mut Views, view: &str, text: &str) {
    views.apply(view, &batch(text), IfInvalid::Refuse).unwrap();
    let [a, b] = ["design", "manufacturing"].map(|name| model(views, name).volume());
    assert!((a - b).abs() < 1e-6 * a, "{a} and {b}");
}

fn setting(views: &Views, view: &str, feature: &str, key: &str) -> String {
    let Some(Entity::Feature(declared)) = model(views, view).entity(feature) else { panic!("no {feature}") };
    declared.settings[key].clone()
}

#[test]
fn a_size_is_followed_in_either_direction() {
    let mut views = views();
    accept(&mut views, "design", "set cavity.depth=11");
    accept(&mut views, "manufacturing", "set hole1.diameter=7");
    assert_eq!(setting(&views, "manufacturing", "pocket1", "depth"), "11");
    assert_eq!(setting(&views, "design", "dowel", "diameter"), "7");
}

#[test]
fn a_constraint_in_the_other_view_refuses_and_changes_nothing() {
    let mut views = views();
    accept(&mut views, "design", "constrain floor 'base.height - cavity.depth >= 10'");
    let before: Vec<Design> = views.iter().map(|view| view.model.design()).collect();
    let refused = views.apply("manufacturing", &batch("set pocket1.depth=15"), IfInvalid::Refuse);
    assert!(matches!(refused, Err(Failure::Refused(refusal)) if refusal.view == "design"));
    assert!(views.iter().map(|view| view.model.design()).eq(before));
}

#[test]
fn a_view_that_is_recognised_afresh_keeps_names_and_expressions() {
    let mut views = views();
    accept(&mut views, "manufacturing", "define pin=6; set hole1.diameter=pin hole1.depth='pocket1.depth + 2'");
    let vent =
        "add vent blind_hole top=stock.top x='85 from stock.left' y='10 from stock.front' diameter='pin / 2' depth=4";
    accept(&mut views, "manufacturing", vent);
    // It needs taller stock.
    accept(&mut views, "design", "add boss boss bottom=base.top x=85 y=45 diameter=10 height=6");
    let kept = [("hole1", "diameter"), ("hole1", "depth"), ("vent", "diameter")];
    assert_eq!(
        kept.map(|(name, key)| setting(&views, "manufacturing", name, key)),
        ["pin", "pocket1.depth + 2", "pin / 2"]
    );
}
