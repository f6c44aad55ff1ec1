//! Transmutation: a feature that breaks its own boundary conditions has the imprint of another class.

use std::sync::Arc;

use refeature_features::{Class, Interaction, Kind, NamedFace, Parameters};
use refeature_geometry::{BasicShape, Frame, ShapeFace, Sweep, Vec3, small};

use super::Subject;
use super::boundary::{Broken, broken};
use crate::Violation;
use crate::declare::Recast;
use crate::design::listed;

/// The same volume in each frame that a class might draw it in.
fn poses(shape: &BasicShape) -> Vec<BasicShape> {
    let mut poses = vec![shape.clone()];
    let ([low, high], frame) = (shape.profile.corners(), shape.sweep.frame());
    let size = (high - low).push(shape.travel);
    if matches!(shape.sweep, Sweep::Along(_)) && (shape.profile.area() / (size.x * size.y) - 1.0).abs() < small::EXACT {
        let corner = frame.point(low.push(0.0));
        poses.push(BasicShape::block(Frame::new(corner, frame.y, frame.x), Vec3::new(size.y, size.z, size.x)));
        poses.push(BasicShape::block(Frame::new(corner, frame.z, frame.y), Vec3::new(size.z, size.x, size.y)));
    }
    poses.iter().flat_map(|pose| [pose.clone(), pose.flipped()]).collect()
}

/// Each frame and set of sizes with which a class has just this shape.
fn fits(class: &Class, pose: &BasicShape, tolerance: f64) -> Vec<(Frame, Parameters)> {
    let (frame, extruded) = (pose.sweep.frame(), matches!(pose.sweep, Sweep::Along(_)));
    let template = class.template().filter(|_| extruded == (class.kind == Kind::Extrude));
    let (Some(template), [sides]) = (template, &pose.profile.loops[..]) else { return Vec::new() };
    let place = |fit: refeature_features::Fit| {
        let frame = match extruded {
            true => Frame::new(frame.point(fit.shift.push(0.0)), frame.radial(fit.angle), frame.z),
            false => frame.at(frame.origin + frame.z * fit.shift.y),
        };
        let height = class.height.iter().filter(|_| extruded).map(|name| (name.clone(), pose.travel));
        (frame, template.sizes.iter().cloned().zip(fit.sizes).chain(height).collect())
    };
    template.fits(sides, extruded, tolerance).into_iter().map(place).collect()
}

impl Subject<'_> {
    /// The feature as one of another class, if its faces are on and off the boundary as that class demands.
    fn recast(&self, class: &Arc<Class>, poses: &[BasicShape]) -> Option<Recast> {
        let (model, form, own_frame) = (self.scene.model, &self.solved.form, self.solved.frames[self.body.member]);
        let holds = |faces: &[NamedFace], labels: &[Option<ShapeFace>]| {
            broken(class, faces, &self.patches, |index, face| labels[index] == Some(face.face)).is_empty()
        };
        let complete = |sizes: &Parameters| {
            let size = |name: &str| {
                sizes.get(name).copied().or(class.parameters.get(name)?.default).filter(|_| class.is_size(name))
            };
            class.complete(&size, &|_| None)
        };
        let mut found: Vec<_> = poses.iter().flat_map(|pose| fits(class, pose, model.tolerance())).collect();
        let alignment = |frame: &Frame| 2.0 * frame.z.dot(&own_frame.z) + frame.x.dot(&own_frame.x);
        found.sort_by(|(a, _), (b, _)| alignment(b).total_cmp(&alignment(a)));
        let fitted = found.into_iter().find_map(|(frame, sizes)| {
            let values = complete(&sizes)?;
            let shape = class.shapes(&|name| values.get(name).copied(), None).first()?.placed(&frame);
            let label = |patch: &super::Patch| {
                let (face, tolerance) = (model.face(patch.face), model.tolerance());
                let p = face.region.inner_point();
                let inward = face.region.surface.normal(p) * if face.cells[1] == patch.inner { 1.0 } else { -1.0 };
                shape.face_at(p, inward, tolerance)
            };
            let labels: Vec<_> = self.patches.iter().map(label).collect();
            holds(&class.named_faces(), &labels).then(|| Recast { class: class.clone(), values, frame })
        });
        // A class that is drawn with the same sides will do even where the shapes differ, as by a drill's point.
        fitted.or_else(|| {
            let sides = |class: &Class| {
                class.template().map(|drawn| drawn.sides.iter().map(|side| side.face.clone()).collect::<Vec<_>>())
            };
            (class.kind == form.class().kind && sides(class) == sides(form.class())).then_some(())?;
            let free = form
                .instance
                .faces
                .iter()
                .filter(|face| class.needs_profile() && matches!(face.face, ShapeFace::Side(_)));
            let faces: Vec<NamedFace> = class.named_faces().into_iter().chain(free.cloned()).collect();
            let labels: Vec<_> = self.patches.iter().map(|patch| Some(patch.label)).collect();
            let has = |face: &String| faces.iter().any(|known| known.name == *face);
            (class.attach.iter().all(has) && holds(&faces, &labels)).then_some(())?;
            let height = class.height.iter().map(|name| (name.clone(), form.shapes[0].travel));
            let values = complete(&form.values.clone().into_iter().chain(height).collect())?;
            Some(Recast { class: class.clone(), values, frame: own_frame })
        })
    }

    pub(super) fn transmutation(&self, own: &[Broken]) -> Option<Violation> {
        let (scene, state, form) = (self.scene, self.scene.state, &self.solved.form);
        let [shape] = &self.solved.shapes(self.body.member)[..] else { return None };
        let poses = poses(shape);
        let mut classes: Vec<&Arc<Class>> = state.classes.values().collect();
        // A class that demands nothing of its faces has no imprint to know it by.
        classes.retain(|class| {
            matches!(class.kind, Kind::Extrude | Kind::Revolve)
                && class.nature == form.nature()
                && !class.boundary.is_empty()
                && class.boundary != form.class().boundary
        });
        classes.sort_by_key(|class| class.family != form.class().family);
        let recast = classes.into_iter().find_map(|class| self.recast(class, &poses))?;

        let neighbours = scene.model.overlapping_set(state.shape_of(self.body)?);
        let neighbours = scene.ranked(neighbours.into_iter().map(|shape| scene.owners.bodies[&shape]));
        let (replacement, exits) = recast.replacing(state, self.body, &neighbours);
        let (opened, closed): (Vec<&Broken>, Vec<&Broken>) = own.iter().partition(|one| one.condition.on);
        let mut causes = self.obstructions(&closed);
        let mut effects = Vec::new();
        if !closed.is_empty() {
            effects.push(format!("is closed at {} by {}", self.faces_of(&closed), scene.names(&causes)));
        }
        if !opened.is_empty() {
            causes.extend(self.intruders(opened.iter().flat_map(|one| one.patches.iter().copied())));
            effects.push(match listed(exits) {
                exits if exits.is_empty() => format!("loses {}", self.faces_of(&opened)),
                exits => format!("breaks through {exits}"),
            });
        }
        let (name, effects) = (&self.name, effects.join(", "));
        let message = format!("{name} {effects}, and turns from a {} into a {}", form.class().name, recast.class.name);
        let mut violation = self.violation(Interaction::Transmutation, &causes, message);
        // What was covered is likelier to want a new face than a new class; what broke through, the reverse.
        let place = if closed.is_empty() { 0 } else { violation.remedies.len() };
        violation.remedies.splice(place..place, replacement);
        Some(violation)
    }
}
