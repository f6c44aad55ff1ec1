//! Whether a view is consistent depends on the part alone.

use refeature_product::{Format, Subject};

use crate::*;

#[test]
fn a_document_that_leaves_regions_unexplained_is_exact_in_no_view() {
    let document = product(DENTED, &VIEWS).document(VIEWS[0]).unwrap().clone();
    let again = product(&serde_json::to_vec(&document).unwrap(), &VIEWS);
    // The dent is a bounded volume, of which a document holds no geometry.
    let document = again.document(VIEWS[0]).unwrap().clone();
    assert!(!document.consistent && document.unexplained.len() == 1);
    let mut again = product(&serde_json::to_vec(&document).unwrap(), &VIEWS);
    for edit in ["set hole1.diameter=9", "set hole1.diameter=7"] {
        for view in VIEWS.map(|view| again.document(view).unwrap()) {
            assert!(!view.consistent && view.unexplained == document.unexplained);
        }
        apply(&mut again, VIEWS[0], edit).unwrap();
    }
    assert!(again.export(VIEWS[0], &Subject::Part, Format::Step).is_err());
}

#[test]
fn the_order_of_opening_changes_no_view_and_no_cell() {
    for part in [HOUSING, DENTED] {
        let [one, other] = [VIEWS, [VIEWS[1], VIEWS[0]]].map(|order| product(part, &order));
        assert!(VIEWS.iter().all(|view| one.document(view) == other.document(view)));
        let [one, other] = [one, other].map(|product| {
            assert_eq!(product.cells().unwrap().left_out().count(), 0);
            cells(&product)
        });
        assert_eq!(one, other);
    }
}
