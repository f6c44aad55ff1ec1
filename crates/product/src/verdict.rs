//! The one place that says whether a view is `consistent`.

use std::collections::BTreeSet;

use refeature_cellular::{CellFace, CellId};

use crate::overlay::Overlay;
use crate::part::Part;
use crate::{FaceKey, Unexplained, ViewDocument};

/// What there is to compare a view with.
#[derive(Clone, Copy)]
pub(crate) enum Evidence<'a> {
    /// The part's cells, with the view over them.
    Cells(&'a Part, &'a Overlay),
    /// Nothing, since the part is whatever its features make.
    Definition,
    /// Nothing, since it holds an invalid state, and so there is no part.
    Invalid,
    /// Nothing, since it has yet to follow the last edits.
    Stale,
}

/// Judges a view, and tells its features which faces are theirs. `given` is the view document that the product came
/// from, if it did: it has no geometry for what it leaves unexplained, so no view can do better.
pub(crate) fn judge(document: &mut ViewDocument, evidence: Evidence, given: Option<&ViewDocument>) {
    document.stale = matches!(evidence, Evidence::Stale);
    let is_compared = match evidence {
        Evidence::Cells(part, overlay) => {
            survey(document, part, overlay);
            true
        }
        Evidence::Definition => true,
        Evidence::Invalid | Evidence::Stale => false,
    };
    document.unexplained.extend(given.filter(|_| is_compared).into_iter().flat_map(|given| given.unexplained.clone()));
    document.consistent = is_compared && document.unexplained.is_empty() && given.is_none_or(|given| given.consistent);
}

pub(crate) fn survey(document: &mut ViewDocument, part: &Part, Overlay { model, source, view, shapes }: &Overlay) {
    let keys = |sides: &mut dyn Iterator<Item = CellFace>| -> BTreeSet<FaceKey> {
        sides
            .filter(|side| model.on_boundary(side.face, *source))
            .flat_map(|side| part.keys(model, side.face))
            .collect()
    };
    for (feature, &shape) in document.features.iter_mut().zip(shapes) {
        let keys = keys(&mut model.shape_boundary(shape).into_iter());
        feature.faces = keys.iter().filter_map(FaceKey::number).collect();
        feature.made_faces = keys.into_iter().filter_map(FaceKey::into_name).collect();
    }
    let region = |cells: Vec<CellId>| {
        let keys = keys(&mut cells.iter().flat_map(|&cell| model.cell(cell).boundary.iter().copied()));
        let volume = cells.iter().map(|&cell| model.cell(cell).volume).sum();
        Unexplained { volume, faces: keys.iter().filter_map(FaceKey::number).collect() }
    };
    let regions = model.components(model.inconsistent_cells(*source, *view).collect());
    document.unexplained = regions.into_iter().map(region).collect();
}
