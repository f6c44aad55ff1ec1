//! A feature once it is solved: its shape in its own frame, and where that frame is.

use std::sync::Arc;

use refeature_cellular::Nature;
use refeature_features::{Class, NamedFace, Parameter, Parameters, measure};
use refeature_geometry::{BasicShape, Frame, ShapeFace, Side, Sweep, Vec3, small};

use crate::dressing::Dressing;
use crate::element::{Element, Sort, parallel};
use crate::instance::Instance;

/// The shape that a feature shares with the copies that patterns make of it.
#[derive(Clone, Debug)]
pub(crate) struct Form {
    /// The name of that feature.
    pub original: String,
    pub instance: Arc<Instance>,
    pub values: Parameters,
    /// Sharp and upright: what other features refer to.
    pub shapes: Vec<BasicShape>,
    /// Whether the two ends of the extrusion have changed places.
    pub mirrored: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Solved {
    pub instance: Arc<Instance>,
    pub values: Parameters,
    pub form: Arc<Form>,
    /// One frame; or for a pattern, those of what it repeats and then those of its copies.
    pub frames: Vec<Frame>,
    /// The index of the first frame that holds a body of its own.
    pub first: usize,
    /// Its own settings that give way to model constraints.
    pub overruled: Vec<String>,
}

impl Form {
    pub fn class(&self) -> &Class {
        &self.instance.class
    }

    /// Its values, with what can be measured on a drawn profile without a part.
    pub fn parameters(&self) -> Parameters {
        let Some(shape) = self.shapes.first().filter(|_| self.class().template().is_some()) else {
            return self.values.clone();
        };
        let value = |(name, parameter): (&String, &Parameter)| {
            let measured = || Some(parameter.is.as_ref()?.evaluate(&|used| measure(shape, used)));
            Some((name.clone(), self.values.get(name).copied().or_else(measured).filter(|value| value.is_finite())?))
        };
        self.class().parameters.iter().filter_map(value).collect()
    }

    fn dressing(&self) -> Option<Dressing> {
        let given = self.instance.dressing.keys().filter_map(|key| Some((key, *self.values.get(key)?)));
        Dressing::new(self.class(), given, self.mirrored)
    }

    /// Its shapes with their draft and floor radius, if it has any; or why they cannot have them.
    pub fn dressed(&self) -> Option<Result<Vec<BasicShape>, &'static str>> {
        Some(self.dressing()?.on(self.shapes.first()?))
    }

    pub fn nature(&self) -> Nature {
        self.class().nature
    }

    pub fn shape_face(&self, face: &NamedFace) -> ShapeFace {
        match face.face {
            ShapeFace::Start if self.mirrored => ShapeFace::End,
            ShapeFace::End if self.mirrored => ShapeFace::Start,
            face => face,
        }
    }

    /// A datum, or the first face of that name, in the form's own frame.
    pub fn element(&self, name: &str) -> Option<Element> {
        Element::datum(name).or_else(|| {
            let face = self.instance.faces.iter().find(|face| face.name == name)?;
            Element::of_face(self.shapes.get(face.basic)?, self.shape_face(face))
        })
    }

    /// Whether turning it about one of its own directions changes nothing.
    pub fn is_round_about(&self, axis: Vec3) -> bool {
        let round = |shape: &BasicShape| {
            let frame = shape.sweep.frame();
            let centred = |side: &Side| matches!(side, Side::Arc { centre, .. } if centre.norm() < small::EXACT);
            parallel(frame.z, axis)
                && frame.origin.cross(&axis).norm() < small::EXACT
                && (matches!(shape.sweep, Sweep::About(_)) || shape.profile.sides().all(centred))
        };
        self.shapes.iter().all(round)
    }
}

impl Solved {
    /// The members that are bodies of its own.
    pub fn members(&self) -> std::ops::Range<usize> {
        self.first..self.frames.len()
    }

    pub fn shapes(&self, member: usize) -> Vec<BasicShape> {
        let dressed = self.form.dressed().and_then(Result::ok);
        dressed.as_ref().unwrap_or(&self.form.shapes).iter().map(|shape| shape.placed(&self.frames[member])).collect()
    }

    pub fn element(&self, member: usize, name: &str) -> Option<Element> {
        Some(self.form.element(name)?.placed(self.frames.get(member)?))
    }

    /// Its flat faces, each name once.
    pub fn planes(&self, member: usize) -> Vec<(&str, Element)> {
        let names: indexmap::IndexSet<&str> = self.form.instance.faces.iter().map(|face| face.name.as_str()).collect();
        let elements = names.into_iter().filter_map(|name| Some((name, self.element(member, name)?)));
        elements.filter(|(_, face)| face.sort == Sort::Plane).collect()
    }

    /// Whether a member takes up the same space here as there, with the same nature.
    pub fn same_body(&self, other: &Self, member: usize) -> bool {
        other.members().contains(&member)
            && self.frames.get(member) == other.frames.get(member)
            && (Arc::ptr_eq(&self.form, &other.form)
                || (self.form.nature() == other.form.nature()
                    && self.form.shapes == other.form.shapes
                    && self.form.dressing() == other.form.dressing()))
    }
}
