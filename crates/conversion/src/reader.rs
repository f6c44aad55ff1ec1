//! Reading a volume that is known already as another class, or a piece of one as the class that suits it.

use std::cell::OnceCell;

use refeature_cellular::Extent;
use refeature_features::{Class, Feature, Kind, Outline};
use refeature_geometry::{BasicShape, Sweep, Vec2};

use crate::candidate::{Contact, kind_of};
use crate::identify::Pose;
use crate::measures::Measures;
use crate::strips::Strips;
use crate::{Part, Stock, View, ViewError, value_of};

pub struct Reader<'a> {
    pub(crate) view: &'a dyn View,
    pub(crate) part: &'a Part,
    pub(crate) stock: Stock,
    pub(crate) strips: Strips,
    /// The part's complement and its strips, for what adds material.
    pub(crate) complement: OnceCell<(Part, Strips)>,
}

impl<'a> Reader<'a> {
    pub fn new(view: &'a dyn View, part: &'a Part) -> Result<Self, ViewError> {
        let stock = view.bases(part)?.into_iter().next().ok_or(ViewError::Base("the view has no base".to_owned()))?;
        Ok(Self { view, part, stock, strips: Strips::new(part), complement: OnceCell::new() })
    }

    /// A shape as an instance of a class that can draw it, whatever that class asks of its place in the part.
    pub fn as_class(&self, shape: &BasicShape, class: &Class) -> Option<Feature> {
        self.nearest(shape, class).map(|(_, feature)| feature)
    }

    /// A shape as an instance of the strategy's first class of a family whose conditions it meets.
    pub fn in_family(&self, shape: &BasicShape, family: &str) -> Option<Feature> {
        let entries = self.view.strategy().stages.iter().flat_map(|stage| &stage.entries);
        let own = entries.filter(|entry| entry.class.family == family && entry.class.kind == kind_of(&shape.sweep));
        own.filter_map(|entry| self.nearest(shape, &entry.class)).find(|(broken, _)| *broken == 0).map(|it| it.1)
    }

    /// The instance that breaks the fewest of the class's conditions, and how many that is.
    fn nearest(&self, shape: &BasicShape, class: &Class) -> Option<(usize, Feature)> {
        let tolerance = self.part.tolerance;
        let sweeps = [vec![shape.clone()], shape.by_other_sweeps(tolerance)].concat();
        let whole = sweeps.iter().filter(|it| it.is_closed() || kind_of(&it.sweep) == Kind::Extrude);
        let shapes = whole.filter(|it| kind_of(&it.sweep) == class.kind).flat_map(|it| [it.clone(), it.flipped()]);
        let poses = shapes.map(from_its_mouth).map(|shape| Pose { contact: Contact::new(self.part, &shape), shape });
        let fitted = poses.flat_map(|pose| match (&class.outline, &pose.shape.profile.loops[..]) {
            (Outline::Drawn(template), [sides]) => {
                let fits = template.fits(sides, class.kind == Kind::Extrude, tolerance);
                fits.into_iter().map(|fit| (pose.fitted(&fit), fit.sizes)).collect()
            }
            (Outline::Drawn(_), _) => Vec::new(),
            (Outline::Bore, _) if !pose.shape.profile.sides().any(|it| pose.shape.is_on_axis(it, tolerance)) => vec![],
            _ => vec![(pose, Vec::new())],
        });
        fitted.filter_map(|(pose, sizes)| self.instance(class, pose, &sizes)).min_by_key(|(broken, _)| *broken)
    }

    /// `drawn` are the sizes of the class's own profile.
    fn instance(&self, class: &Class, Pose { shape, contact }: Pose, drawn: &[f64]) -> Option<(usize, Feature)> {
        let names = class.template().into_iter().flat_map(|template| &template.sizes).map(String::as_str);
        let height = class.height.as_deref().filter(|_| class.kind == Kind::Extrude).map(|name| (name, shape.travel));
        let sizes = Vec::from_iter(names.zip(drawn.iter().copied()).chain(height));
        let Self { part, stock, strips, .. } = self;
        let measures = Measures { part, stock, strips, shape: &shape, contact: &contact };
        let measure = |name: &str| if name == "faces" { Some(contact.pairs.len() as f64) } else { measures.get(name) };
        let complete = |class: &Class| class.complete(&|name| value_of(&sizes, name), &measure);
        let is_broken = |&(face, name): &(_, &str)| {
            let is_on = contact.touches(face);
            class
                .boundary
                .get(name)
                .is_some_and(|it| if it.on { !is_on } else { is_on && it.extent == Extent::Completely })
        };
        let (strict, broken) = (complete(class), class.faces().filter(is_broken).count());
        let broken = broken + usize::from(strict.is_none());
        let parameters = strict.or_else(|| complete(&class.out_of_place()))?;
        Some((broken, class.feature(parameters, vec![shape])))
    }
}

/// A bore is measured from z = 0.
pub(crate) fn from_its_mouth(shape: BasicShape) -> BasicShape {
    let Sweep::About(frame) = shape.sweep else { return shape };
    let (low, _) = shape.profile.span(Vec2::y());
    let profile = shape.profile.moved(0.0, -low * Vec2::y());
    BasicShape { sweep: Sweep::About(frame.at(frame.origin + frame.z * low)), profile, ..shape }
}
