//! A shell: what is left of another feature's shape when each of its faces, but for the open ones, moves in by a wall.

use std::sync::Arc;

use refeature_cellular::Nature;
use refeature_features::NamedFace;
use refeature_geometry::{BasicShape, ShapeFace, Sweep, small};

use crate::design::{listed, number};
use crate::form::{Form, Solved};
use crate::instance::Instance;
use crate::state::State;
use crate::{Kind, Operation, Violation};

const THICKNESS: &str = "thickness";

pub(crate) fn hollow(state: &State, name: &str, solved: Solved) -> Result<Solved, Violation> {
    let refuse =
        |message| Violation::new(Kind::Dependency, [name.to_owned()], message).or_else(Operation::remove(name));
    let open = &solved.instance.lists[0];
    let (of, member) = (&open[0].feature, open[0].member);
    let host = state.solved_named(of).filter(|host| member < host.frames.len());
    let host = host.filter(|_| open.iter().all(|face| (&face.feature, face.member) == (of, member)));
    let host = host.ok_or_else(|| refuse(format!("{name}.open must name faces of one feature")))?;
    let (form, faces) = (&host.form, &host.form.instance.faces);
    let is_plain = form.nature() == Nature::Additive && form.dressed().is_none();
    let ([shape], true) = (&form.shapes[..], is_plain && !form.shapes.iter().any(|it| it.profile.has_splines())) else {
        return Err(refuse(format!("{name} needs one added shape of lines and arcs, without draft, and {of} is none")));
    };
    if let Some(unknown) = open.iter().find(|open| faces.iter().all(|face| face.name != open.element)) {
        let (unknown, known) = (&unknown.element, listed(faces.iter().map(|face| &face.name)));
        return Err(refuse(format!("{name}.open: {of} has no face `{unknown}`; it has {known}")));
    }
    let thickness = solved.values.get(THICKNESS).copied().unwrap_or_default();
    let wall = |own: ShapeFace| {
        let is_open = |face: &NamedFace| form.shape_face(face) == own && open.iter().any(|it| it.element == face.name);
        if faces.iter().any(is_open) { 0.0 } else { thickness }
    };
    let on_axis: Vec<bool> = shape.profile.sides().map(|side| shape.is_on_axis(side, small::EXACT)).collect();
    let inset = shape.profile.inset(|side| if on_axis[side] { 0.0 } else { wall(ShapeFace::Side(side)) });
    let (from, to) = match shape.sweep {
        Sweep::Along(_) => (wall(ShapeFace::Start), shape.travel - wall(ShapeFace::End)),
        Sweep::About(_) => (0.0, shape.travel),
    };
    let Some((profile, kept)) = inset.filter(|_| thickness > 0.0 && to > from) else {
        let message = format!("{name}.{THICKNESS} is {}, and {of} has no room for such a wall", number(thickness));
        let thinner = [0.5, 0.1].map(|share| Operation::set(name, THICKNESS, number(share * thickness)));
        return Err(Violation::new(Kind::Dimension, [name.to_owned(), of.clone()], message).try_each(thinner));
    };
    // Its faces are called as those that they lie under.
    let under = |face: &NamedFace| match face.face {
        ShapeFace::Side(side) => {
            Some(NamedFace { face: ShapeFace::Side(kept.iter().position(|&it| it == side)?), ..face.clone() })
        }
        _ => Some(face.clone()),
    };
    let instance = Arc::new(Instance { faces: faces.iter().filter_map(under).collect(), ..(*solved.instance).clone() });
    let shapes = vec![BasicShape::new(shape.sweep, profile, from, to)];
    let form = Arc::new(Form { instance, shapes, mirrored: form.mirrored, ..(*solved.form).clone() });
    Ok(Solved { form, frames: vec![host.frames[member]], ..solved })
}
