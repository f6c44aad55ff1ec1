//! Why faces cannot move so, in the words of a view.

use indexmap::IndexSet;
use refeature_features::{Feature, Interaction};
use refeature_tweak::{Cause, Obstacle};

use super::Failure;
use super::faces::Moves;

impl Moves<'_> {
    pub(super) fn refusal(&self, Obstacle { cause, faces }: &Obstacle) -> Failure {
        let owner = |&face: &usize| self.features.iter().find(|it| self.part.faces_of(it).contains(&face));
        let features = Vec::from_iter(faces.iter().filter_map(owner).map(|feature| feature.name.clone()));
        let names: IndexSet<String> = faces.iter().map(|face| self.describe(*face, owner(face))).collect();
        let names = Vec::from_iter(names);
        let (kind, message) = match (cause, &names[..]) {
            (Cause::Collided, [first, .., last]) => {
                (Interaction::BoundaryClearance, format!("{first} would run into {last}"))
            }
            (Cause::Vanished, [only]) => {
                (Interaction::Absorption, format!("{only} would shrink to nothing, or lose an edge"))
            }
            (Cause::Vanished, _) => {
                (Interaction::Topologic, format!("the edge between {} would vanish", names.join(" and ")))
            }
            _ => (Interaction::Topologic, format!("{} would no longer meet", names.join(" and "))),
        };
        Failure::because(self.view, kind, features, format!("{message}; make a smaller change, or change those too"))
    }

    /// Such as "the floor of pocket1".
    fn describe(&self, face: usize, owner: Option<&Feature>) -> String {
        let Some(owner) = owner else { return "a face that no feature explains".to_owned() };
        let class = self.library.class(&owner.class).filter(|_| owner.shapes.len() == 1);
        let made = self.made_by(&[owner]).into_iter().find(|&(own, _)| own == face);
        let name = class.zip(made).and_then(|(class, (_, maker))| class.face_name(maker.face));
        match name.filter(|name| !name.is_empty()) {
            Some(name) => format!("the {} of {}", name.replace('_', " "), owner.name),
            None if self.tweak.is_chamfer(face) => format!("a chamfer of {}", owner.name),
            None if self.tweak.supports(face) > 1 => format!("a blend of {}", owner.name),
            None => format!("a wall of {}", owner.name),
        }
    }
}
