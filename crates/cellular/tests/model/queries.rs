//! The queries of Bidarra, de Kraker and Bronsvoort (1998), on parts like those of its figures.

use std::f64::consts::{PI, TAU};

use refeature_cellular::Nature::{Additive, Subtractive};
use refeature_cellular::{CellFace, CellId, CellularModel, Extent, ShapeId, ViewId};
use refeature_geometry::{BasicShape, Frame, Profile, ShapeFace, Sweep, Vec2, Vec3};

use crate::{counts, owners};

fn block(low: [f64; 3], high: [f64; 3]) -> [BasicShape; 1] {
    [BasicShape::block(Frame::world().at(low.into()), Vec3::from(high) - Vec3::from(low))]
}

fn cylinder(origin: [f64; 3], axis: Vec3, radius: f64, length: f64) -> [BasicShape; 1] {
    let profile = Profile::rectangle(Vec2::zeros(), Vec2::new(radius, length));
    [BasicShape::new(Sweep::About(Frame::about(origin.into(), axis)), profile, 0.0, TAU)]
}

fn plate() -> (CellularModel, ViewId, ShapeId) {
    let mut model = CellularModel::new(1e-5);
    let view = model.view("design");
    let base = model.insert(view, "base", Additive, &block([0.0; 3], [100.0, 60.0, 30.0])).unwrap();
    (model, view, base)
}

/// A block with two steps, and a hole across a slot.
fn seven_cells() -> (CellularModel, ViewId, [ShapeId; 5]) {
    let (mut model, view, base) = plate();
    let [step1, step2, slot, hole] = [
        ("step1", block([0.0, 0.0, 22.0], [20.0, 60.0, 30.0])),
        ("step2", block([85.0, 0.0, 22.0], [100.0, 60.0, 30.0])),
        ("slot", block([40.0, 0.0, 0.0], [65.0, 25.0, 30.0])),
        ("hole", cylinder([0.0, 12.0, 10.0], Vec3::x(), 5.0, 100.0)),
    ]
    .map(|(name, shape)| model.insert(view, name, Subtractive, &shape).unwrap());
    model.check().unwrap();
    (model, view, [base, step1, step2, slot, hole])
}

fn at(model: &CellularModel, p: [f64; 3]) -> CellId {
    model.cell_at(p.into()).unwrap()
}

#[track_caller]
fn assert_area(model: &CellularModel, sides: &[CellFace], wanted: f64) {
    let area: f64 = sides.iter().map(|side| model.face(side.face).region.measure.area).sum();
    assert!((area - wanted).abs() < 1e-6, "{area}, not {wanted}");
}

#[test]
fn a_cell_has_its_owners_and_the_nature_of_the_last() {
    let (model, view, _) = seven_cells();
    assert_eq!(model.cells().count(), 7);
    for (p, wanted, nature) in [
        ([50.0, 50.0, 15.0], &["base"][..], Additive),
        ([50.0, 12.0, 25.0], &["base", "slot"], Subtractive),
        ([50.0, 12.0, 11.0], &["base", "slot", "hole"], Subtractive),
        ([50.0, 12.0, 40.0], &[], Subtractive),
    ] {
        assert_eq!((&owners(&model, at(&model, p))[..], model.nature(at(&model, p), view)), (wanted, nature));
    }
}

#[test]
fn the_extent_of_a_shape_is_its_cells() {
    let (model, _, shapes) = seven_cells();
    assert_eq!(shapes.map(|shape| model.extent(shape).len()), [7, 1, 1, 2, 3]);
}

#[test]
fn a_face_lists_each_shape_face_that_it_lies_in() {
    let (model, view, [base, _, _, slot, _]) = seven_cells();
    let [mouth] = model.face_extent(slot, 0, ShapeFace::Side(0).label())[..] else { panic!("not one face") };
    let listed: Vec<_> = model.face_owner_list(mouth.face, view).map(|owner| (owner.shape, owner.label)).collect();
    assert_eq!(listed, [base, slot].map(|shape| (shape, ShapeFace::Side(0).label())));
    assert_eq!(
        (owners(&model, model.cell_of(mouth)), model.cell_of(mouth.partner())),
        (vec!["base", "slot"], CellId::OUTSIDE)
    );
    // Only the circles where the hole crosses the slot's walls lie in no shape's edge.
    assert_eq!(model.edges().filter(|(_, edge)| edge.owners.is_empty()).count(), 2);
    assert_eq!(model.wire(slot).len(), 12);
}

#[test]
fn the_boundary_is_where_natures_differ() {
    let (model, view, [.., slot, hole]) = seven_cells();
    let (disc, wall) = (PI * 25.0, PI * 10.0);
    assert_area(&model, &model.shape_boundary_where(hole, true), 75.0 * wall);
    assert_area(&model, &model.shape_boundary_where(hole, false), 25.0 * wall + 2.0 * disc);
    let planes = 2.0 * (6000.0 + 3000.0 + 1800.0) - 2.0 * 8.0 * 35.0 + 2.0 * 25.0 * (30.0 - 25.0);
    assert_area(&model, &model.boundary(view), planes - 4.0 * disc + 75.0 * wall);

    let meets = |side, on, how| {
        model.meets_boundary_condition(&model.face_extent(slot, 0, ShapeFace::Side(side).label()), view, on, how)
    };
    assert!(meets(0, false, Extent::Completely) && meets(2, true, Extent::Completely));
    assert!(meets(1, true, Extent::Partly) && meets(1, false, Extent::Partly) && !meets(1, true, Extent::Completely));
}

#[test]
fn shapes_overlap_and_are_adjacent() {
    let (model, _, [base, step1, step2, slot, hole]) = seven_cells();
    assert_eq!(model.overlapping_set(base), [step1, step2, slot, hole]);
    assert_eq!((model.overlapping_set(slot), model.overlapping_set(step1)), (vec![base, hole], vec![base]));
    assert!(model.adjacent_boundaries(slot, hole) && !model.adjacent_boundaries(step1, hole));
    assert!(model.no_overlap(step1, Subtractive) && !model.no_overlap(slot, Subtractive));
    let [left, middle, right] = [10.0, 50.0, 90.0].map(|x| at(&model, [x, 12.0, 11.0]));
    assert!(model.cells_are_adjacent(left, middle) && !model.cells_are_adjacent(left, right));
}

#[test]
fn removing_the_slot_makes_the_hole_one_cell_with_one_wall() {
    let (mut model, _, [base, step1, step2, slot, hole]) = seven_cells();
    model.remove(slot).unwrap();
    assert_eq!((model.extent(hole).len(), model.shape_boundary(hole).len()), (1, 3));
    [hole, step1, step2].into_iter().for_each(|shape| model.remove(shape).unwrap());
    assert_eq!(counts(&model), [1, 6, 12, 8]);
    model.remove(base).unwrap();
    assert_eq!(counts(&model), [0; 4]);
}

#[test]
fn disconnection_and_absorption_are_seen() {
    let (mut model, view, _) = plate();
    let hole = model.insert(view, "hole", Subtractive, &cylinder([50.0, 30.0, 20.0], Vec3::z(), 5.0, 10.0)).unwrap();
    assert!(!model.is_absorbed(hole));
    model.insert(view, "slot", Subtractive, &block([40.0, 0.0, 10.0], [60.0, 60.0, 30.0])).unwrap();
    assert!(model.is_absorbed(hole) && !model.is_disconnected(view));
    model.insert(view, "under", Subtractive, &block([45.0, 0.0, 0.0], [55.0, 60.0, 10.0])).unwrap();
    assert!(model.is_disconnected(view));
}

#[test]
fn a_hole_in_one_view_is_inconsistent_until_the_other_has_it() {
    let (mut model, design, _) = plate();
    model.insert(design, "rib1", Additive, &block([0.0, 0.0, 30.0], [20.0, 60.0, 40.0])).unwrap();
    model.insert(design, "rib2", Additive, &block([80.0, 0.0, 30.0], [100.0, 60.0, 40.0])).unwrap();
    let shop = model.view("manufacturing");
    model.insert(shop, "stock", Additive, &block([0.0; 3], [100.0, 60.0, 40.0])).unwrap();
    assert_eq!(model.inconsistent_cells(design, shop).collect::<Vec<_>>(), [at(&model, [50.0, 30.0, 35.0])]);
    model.insert(shop, "slot", Subtractive, &block([20.0, 0.0, 30.0], [80.0, 60.0, 40.0])).unwrap();
    assert!(model.is_consistent() && model.cells().count() == 4);

    let hole = cylinder([50.0, 30.0, 0.0], Vec3::z(), 5.0, 30.0);
    model.insert(design, "hole", Subtractive, &hole).unwrap();
    let inconsistent: Vec<_> = model.inconsistent_cells(design, shop).map(|cell| owners(&model, cell)).collect();
    assert_eq!(inconsistent, [["base", "stock", "hole"]]);
    model.insert(shop, "drilled", Subtractive, &hole).unwrap();
    assert!(model.is_consistent() && model.cells().count() == 5);
}

#[test]
fn regions_that_meet_along_an_edge_are_separate_cells() {
    let (mut model, view, _) = plate();
    model.insert(view, "tangent", Subtractive, &cylinder([50.0, 30.0, 0.0], Vec3::z(), 30.0, 30.0)).unwrap();
    assert_eq!((model.cells_of_nature(Additive, view).count(), model.is_disconnected(view)), (2, true));
}

#[test]
fn a_failed_transaction_leaves_the_model_as_it_was() {
    let (mut model, view, [.., slot, _]) = seven_cells();
    let before = counts(&model);
    let failed = model.transaction(|model| {
        model.remove(slot)?;
        model.insert(view, "flat", Subtractive, &block([10.0; 3], [20.0, 20.0, 10.0]))
    });
    assert_eq!((failed.unwrap_err().shape.as_str(), counts(&model), model.extent(slot).len()), ("flat", before, 2));
    model.check().unwrap();
}
