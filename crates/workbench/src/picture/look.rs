//! How each face is drawn, which the owner lists of the cells on its two sides decide. `page/look.js` has the same
//! rules, with more that only a pointer needs.

use super::Panel;
use crate::Scene;
use crate::palette::{self, Colour};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Finish {
    Solid,
    /// It hides lines, but is not seen itself.
    Lines,
    Glass,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Paint {
    pub finish: Finish,
    pub colour: Colour,
    /// One past the last feature for what is unexplained.
    pub feature: usize,
}

pub(super) struct Look {
    /// For each face of the scene.
    pub paints: Vec<Option<Paint>>,
}

impl Look {
    pub fn new(scene: &Scene, panel: &Panel) -> Self {
        let view = &scene.views[panel.view];
        let made = |cell: &crate::scene::Cell| -> Vec<usize> {
            cell.owners[panel.view].iter().copied().filter(|feature| !panel.unmade.contains(feature)).collect()
        };
        let owners: Vec<Vec<usize>> = scene.cells.iter().map(made).collect();
        let adds = |feature: &usize| view.features[*feature].additive;
        let filled = |cell: usize| owners[cell].last().is_some_and(adds);
        let solid = |cell: usize| if panel.unmade.is_empty() { scene.cells[cell].material } else { filled(cell) };
        let only = |ours: usize, theirs: usize| {
            let (ours, theirs) = (&owners[ours], &owners[theirs]);
            ours.iter().copied().filter(move |feature| !theirs.contains(feature))
        };
        let unexplained = |finish| Paint { finish, colour: palette::UNEXPLAINED, feature: view.features.len() };

        let boundary = |inside: usize, outside: usize| {
            let makers = || only(inside, outside).filter(adds).chain(only(outside, inside).filter(|one| !adds(one)));
            if let Some(feature) = makers().find(|feature| panel.chosen.contains(feature)) {
                return Paint { finish: Finish::Solid, colour: palette::CHOSEN, feature };
            }
            let finish = if panel.lines { Finish::Lines } else { Finish::Solid };
            let known = makers().min().map(|feature| Paint { finish, colour: view.colour(feature), feature });
            known.unwrap_or(unexplained(Finish::Solid))
        };
        // What a cell of air is shown as, if at all. The greater of two neighbours colours the face between them.
        let glass = |cell: usize| {
            let cuts = || owners[cell].iter().copied().rev().take_while(|feature| !adds(feature));
            let paint = |colour, feature| Paint { finish: Finish::Glass, colour, feature };
            let removed = panel.removals && owners[cell].iter().any(adds);
            match (cuts().find(|feature| panel.chosen.contains(feature)), cuts().last()) {
                _ if solid(cell) => None,
                _ if filled(cell) => Some((3, unexplained(Finish::Glass))),
                (_, Some(first)) if removed && cuts().count() > 1 => Some((2, paint(palette::INTERACTION, first))),
                (Some(chosen), _) => Some((1, paint(palette::CHOSEN, chosen))),
                (_, first) => first.filter(|_| removed).map(|first| (0, paint(view.colour(first), first))),
            }
        };
        let paint = |&[behind, front]: &[usize; 2]| match (solid(behind), solid(front)) {
            (true, false) => Some(boundary(behind, front)),
            (false, true) => Some(boundary(front, behind)),
            (true, true) => None,
            (false, false) => {
                let sides = [glass(behind), glass(front)];
                let greater = sides.into_iter().flatten().max_by_key(|&(rank, _)| rank);
                greater.filter(|_| sides[0] != sides[1]).map(|(_, paint)| paint)
            }
        };
        Self { paints: scene.faces.iter().map(|face| paint(&face.cells)).collect() }
    }
}
