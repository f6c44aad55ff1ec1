//! What the search for drawn profiles needs to know of a class.

use std::sync::Arc;

use refeature_features::{Class, Kind, Outline, Template};

/// Classes that agree in this have the same matches.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub kind: Kind,
    pub template: Arc<Template>,
    /// For each side, whether it is attached to the stock or to another feature.
    pub open: Vec<bool>,
    pub hidden: usize,
    pub convex: bool,
    /// How many of the sides that are not open are lines, and how many are arcs.
    pub walls: [usize; 2],
}

/// Bores have a finder of their own.
pub(crate) fn is_bore(class: &Class) -> bool {
    class.outline == Outline::Bore || class.faces().any(|(_, name)| name == "axis")
}

impl Pattern {
    pub fn distinct<'a>(classes: impl Iterator<Item = &'a Arc<Class>>) -> Vec<Self> {
        let mut patterns: Vec<Self> = Vec::new();
        for class in classes.filter(|class| !is_bore(class)) {
            let Outline::Drawn(template) = &class.outline else { continue };
            let open: Vec<bool> = template.sides.iter().map(|side| class.is_attached_by(&side.face)).collect();
            let (kind, hidden) = (class.kind, class.hidden);
            let same =
                |it: &Self| (it.kind, it.hidden, &it.open) == (kind, hidden, &open) && it.template.is_like(template);
            if !patterns.iter().any(same) {
                let mut walls = [0; 2];
                for (side, _) in template.sides.iter().zip(&open).filter(|(_, open)| !**open) {
                    walls[usize::from(side.sweep != 0.0)] += 1;
                }
                patterns.push(Self {
                    kind,
                    template: template.clone(),
                    open,
                    hidden,
                    convex: template.is_convex(),
                    walls,
                });
            }
        }
        patterns
    }
}
