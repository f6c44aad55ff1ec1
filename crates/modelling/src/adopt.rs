//! Making recognised features full ones: attached to the faces that they lie on, and placed from the base.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use refeature_cellular::Nature;
use refeature_features::{Class, Feature, Interaction, Library};
use refeature_geometry::{BasicShape, Bounds, Frame, ShapeFace, Vec3};

use crate::element::{Element, Sort, agree};
use crate::given::{self, AXES, SHAPE};
use crate::{Declaration, Design, Entity, Kind, Mistake, Model};

/// Each try mends what the last found wrong, and mending one feature seldom upsets another.
const TRIES: usize = 12;

/// A flat face that others can be attached to or measured from.
struct Plane {
    feature: String,
    face: String,
    element: Element,
    nature: Nature,
    bounds: Bounds,
}

struct Adoption<'a> {
    library: &'a Library,
    known: Option<&'a Model>,
    features: &'a [Feature],
    tolerance: f64,
    /// The features that keep their shapes as they are, because their classes would draw them otherwise.
    fixed: BTreeSet<&'a str>,
    /// The interactions that each feature was found with.
    allowed: BTreeMap<&'a str, BTreeSet<&'static str>>,
}

/// The model that recognised features make, on top of a `known` one or with their base first. Interactions that they
/// are found with are allowed.
pub fn adopt(library: &Library, known: Option<&Model>, features: &[Feature], tolerance: f64) -> Result<Model, Mistake> {
    let is_drawn = |feature: &Feature| {
        let class = library.class(&feature.class).filter(|class| class.kind != refeature_features::Kind::Chain);
        class.is_some() && matches!(&feature.shapes[..], [shape] if shape.clip.is_empty())
    };
    let fixed = features.iter().filter(|feature| !is_drawn(feature)).map(|feature| feature.name.as_str()).collect();
    let mut adoption = Adoption { library, known, features, tolerance, fixed, allowed: BTreeMap::new() };
    let mut tries = 0..TRIES;
    loop {
        let built = Model::build(library, &adoption.design());
        if !adoption.mend(&built) || tries.next().is_none() {
            return built;
        }
    }
}

fn bounds(shapes: &[BasicShape]) -> Bounds {
    Bounds::around(shapes.iter().map(BasicShape::bounds))
}

/// Enough digits that faces which were flush stay so.
pub(crate) fn exact(value: f64) -> String {
    ((value * 1e9).round() / 1e9 + 0.0).to_string()
}

/// What is left of a direction without its parts along some square unit ones.
fn beyond(taken: &[Vec3], direction: Vec3) -> Vec3 {
    taken.iter().fold(direction, |left, taken| left - taken * left.dot(taken))
}

/// The faces of a shape with their names. The sides of a free profile are numbered.
fn faces(class: &Class, shape: &BasicShape) -> Vec<(String, ShapeFace)> {
    let free = (0..shape.profile.sides().count()).filter(|_| class.template().is_none());
    let free = free.map(|index| (format!("side{}", index + 1), ShapeFace::Side(index)));
    class.faces().map(|(face, name)| (name.to_owned(), face)).chain(free).collect()
}

impl<'a> Adoption<'a> {
    /// Gives way wherever a model differs from the features or is invalid. False if there is no way left to give.
    fn mend(&mut self, built: &Result<Model, Mistake>) -> bool {
        let features = self.features;
        let own = |name: Option<&String>| {
            features.iter().find(|feature| Some(&feature.name) == name).map(|feature| feature.name.as_str())
        };
        let model = match built {
            Ok(model) => model,
            Err(mistake) => return own(mistake.path.first()).is_some_and(|name| self.fixed.insert(name)),
        };
        let mut mended = false;
        for feature in features {
            let Some(shapes) = model.state.solved_named(&feature.name).map(|solved| solved.shapes(0)) else { continue };
            let (old, new) = (bounds(&feature.shapes), bounds(&shapes));
            let moved = (old.min - new.min).amax().max((old.max - new.max).amax()) > 10.0 * self.tolerance;
            mended |= moved && self.fixed.insert(&feature.name);
        }
        for violation in model.violations().iter().filter(|_| !mended).collect::<Vec<_>>() {
            let Some(name) = own(violation.features.first()) else { continue };
            mended |= match violation.kind {
                Kind::Interaction(kind)
                    if kind != Interaction::Topologic && self.allowed.entry(name).or_default().insert(kind.name()) =>
                {
                    true
                }
                _ => self.fixed.insert(name),
            };
        }
        mended
    }

    fn class(&self, feature: &Feature) -> Option<&'a Class> {
        self.library.class(&feature.class).filter(|_| !self.fixed.contains(feature.name.as_str()))
    }

    fn planes(&self) -> Vec<Plane> {
        let mut planes = Vec::new();
        for known in self.known.iter().flat_map(|model| model.features()) {
            let Some(solved) = self.known.and_then(|model| model.state.solved_named(&known.feature.name)) else {
                continue;
            };
            let (nature, bounds) = (known.feature.nature, bounds(&known.feature.shapes));
            let plane = |(face, element): (&str, _)| Plane {
                feature: known.feature.name.clone(),
                face: face.to_owned(),
                element,
                nature,
                bounds,
            };
            planes.extend(solved.planes(0).into_iter().map(plane));
        }
        for (feature, class) in self.features.iter().filter_map(|feature| Some((feature, self.class(feature)?))) {
            let (mut names, bounds) = (BTreeSet::new(), bounds(&feature.shapes));
            for (face, own) in faces(class, &feature.shapes[0]).into_iter().filter(|face| names.insert(face.0.clone()))
            {
                // Nothing stands on the open face of a cut.
                let element = Element::of_face(&feature.shapes[0], own)
                    .filter(|element| element.sort == Sort::Plane && !class.is_attached_by(&face));
                planes.extend(element.map(|element| Plane {
                    feature: feature.name.clone(),
                    face,
                    element,
                    nature: feature.nature,
                    bounds,
                }));
            }
        }
        planes
    }

    fn design(&self) -> Design {
        let (mut design, planes) = (self.known.map(Model::design).unwrap_or_default(), self.planes());
        let mut earlier: Vec<Feature> =
            self.known.iter().flat_map(|model| model.features()).map(|known| known.feature).collect();
        let known_base = self
            .known
            .zip(earlier.first())
            .and_then(|(model, base)| Some(model.state.solved_named(&base.name)?.frames[0]));
        let sequence = |entity: &Entity| if let Entity::Feature(feature) = entity { feature.sequence } else { 0 };
        let (first, mut hosts) = (design.values().map(sequence).max().unwrap_or(0) + 1, BTreeMap::new());
        for (feature, sequence) in self.features.iter().zip(first..) {
            let frame = *feature.shapes[0].sweep.frame();
            let (mut settings, mut taken) = (IndexMap::new(), Vec::new());
            match self.class(feature) {
                Some(class) => self.draw(feature, class, &planes, &mut hosts, &mut settings, &mut taken),
                None => drop(settings.insert(SHAPE.to_owned(), fixed_shape(feature))),
            }
            match earlier.first() {
                Some(base) => place(
                    frame.origin,
                    (&base.name, known_base.unwrap_or(*base.shapes[0].sweep.frame())),
                    &planes,
                    taken,
                    &mut settings,
                ),
                None => settings.extend(
                    ["x", "y", "z"].into_iter().zip(&frame.origin).map(|(key, at)| (key.to_owned(), exact(*at))),
                ),
            }
            settings.insert(AXES.to_owned(), given::write_axes(&frame));
            let reach = bounds(&feature.shapes);
            let under = earlier.iter().filter(|cut| {
                feature.nature == Nature::Additive && cut.nature != feature.nature && !cut.name.ends_with(']')
            });
            let under = under.filter(|cut| bounds(&cut.shapes).overlaps(&reach)).map(|cut| cut.name.as_str());
            let allowed = self.allowed.get(feature.name.as_str()).into_iter().flatten().copied();
            let lists = [("after", under.collect::<Vec<_>>()), ("allow", allowed.collect())];
            settings.extend(
                lists
                    .into_iter()
                    .filter(|list| !list.1.is_empty())
                    .map(|(key, items)| (key.to_owned(), items.join(", "))),
            );
            let declaration =
                Declaration { class: feature.class.clone(), sequence, settings, ..Declaration::default() };
            design.insert(feature.name.clone(), Entity::Feature(declaration));
            earlier.push(feature.clone());
        }
        design
    }

    /// Attaches a feature, and gives it the sizes that do not follow from that. `taken` gets the directions in
    /// which it is then held; `hosts` has what each feature is attached to.
    fn draw(
        &self,
        feature: &Feature,
        class: &Class,
        planes: &[Plane],
        hosts: &mut BTreeMap<String, Vec<String>>,
        settings: &mut IndexMap<String, String>,
        taken: &mut Vec<Vec3>,
    ) {
        let (shape, reach) = (&feature.shapes[0], bounds(&feature.shapes).grown(4.0 * self.tolerance));
        let mut sizes: IndexMap<&str, f64> = feature
            .parameters
            .iter()
            .filter(|size| class.is_size(size.0))
            .map(|(name, value)| (name.as_str(), *value))
            .collect();
        let order = |name: &str| self.features.iter().position(|other| other.name == name);
        let mut attached: Vec<(ShapeFace, Vec3)> = Vec::new();
        for (name, face) in faces(class, shape).into_iter().filter(|face| class.is_attached_by(&face.0)) {
            let Some(own) = Element::of_face(shape, face).filter(|own| own.sort == Sort::Plane) else { continue };
            let fits = |plane: &&Plane| {
                let same = plane.nature == feature.nature;
                agree(plane.element.direction, if same { -own.direction } else { own.direction })
                    && (plane.element.point - own.point).dot(&own.direction).abs() <= 4.0 * self.tolerance
                    && plane.bounds.overlaps(&reach)
                    && (same && plane.nature == Nature::Subtractive || order(&plane.feature) < order(&feature.name))
                    && !stands_on(hosts, &plane.feature, &feature.name)
            };
            let Some(host) = planes.iter().find(fits).filter(|_| !settings.contains_key(&name)) else { continue };
            match attached.iter().find(|other| agree(other.1, -own.direction)) {
                Some(&(other, _)) => {
                    let Some(size) = sizes.keys().copied().find(|size| spans(class, feature, size, [face, other]))
                    else {
                        continue;
                    };
                    sizes.shift_remove(size);
                }
                None => match beyond(taken, own.direction).try_normalize(0.3) {
                    Some(direction) => taken.push(direction),
                    None => continue,
                },
            }
            attached.push((face, own.direction));
            settings.insert(name, format!("{}.{}", host.feature, host.face));
            hosts.entry(feature.name.clone()).or_default().push(host.feature.clone());
        }
        settings.extend(sizes.into_iter().map(|(name, value)| (name.to_owned(), exact(value))));
        if class.needs_profile() {
            let corner = |[a, b, bulge]: &[f64; 3]| {
                format!("[{}, {}, {}]", exact(*a), exact(*b), exact(4.0 * bulge.atan().to_degrees()))
            };
            let list = |items: Vec<String>| format!("[{}]", items.join(", "));
            let loops =
                shape.profile.to_vertices().iter().map(|corners| list(corners.iter().map(corner).collect())).collect();
            settings.insert("profile".to_owned(), list(loops));
        }
    }
}

fn stands_on(hosts: &BTreeMap<String, Vec<String>>, feature: &str, other: &str) -> bool {
    feature == other || hosts.get(feature).is_some_and(|under| under.iter().any(|host| stands_on(hosts, host, other)))
}

/// Whether a size is the distance between two opposite faces.
fn spans(class: &Class, feature: &Feature, size: &str, faces: [ShapeFace; 2]) -> bool {
    let gap = |more: f64| {
        let value =
            |name: &str| feature.parameters.get(name).map(|value| value + if name == size { more } else { 0.0 });
        let shapes = class.shapes(&value, Some(&feature.shapes[0].profile));
        let [a, b] = faces.map(|face| Element::of_face(shapes.first()?, face));
        Some((a?.point - b?.point).dot(&a?.direction))
    };
    gap(1.0).zip(gap(0.0)).is_some_and(|(after, before)| (after - before - 1.0).abs() < 1e-6)
}

fn fixed_shape(feature: &Feature) -> String {
    let frame = feature.shapes[0].sweep.frame();
    let back =
        Frame::new(frame.local(Vec3::zeros()), frame.local_direction(Vec3::x()), frame.local_direction(Vec3::z()));
    given::write_shape(&feature.parameters, &feature.shapes.iter().map(|shape| shape.placed(&back)).collect::<Vec<_>>())
}

/// Measures an origin from the base's sides or datums, in each direction that is not `taken` yet.
fn place(
    origin: Vec3,
    (base, frame): (&str, Frame),
    planes: &[Plane],
    mut taken: Vec<Vec3>,
    settings: &mut IndexMap<String, String>,
) {
    let mut wanted = [false; 3];
    while taken.len() < 3 {
        let free = frame.axes().map(|axis| beyond(&taken, axis));
        let best = Vec3::from(free.map(|left| left.norm())).imax();
        wanted[best] = true;
        taken.push(free[best].normalize());
    }
    for (axis, (key, datum)) in
        [("x", "yz"), ("y", "xz"), ("z", "xy")].into_iter().enumerate().filter(|key| wanted[key.0])
    {
        let along = frame.axes()[axis];
        let side = planes.iter().find(|plane| plane.feature == base && agree(plane.element.direction, -along));
        let (face, point) = side.map_or((datum, frame.origin), |side| (side.face.as_str(), side.element.point));
        settings.insert(key.to_owned(), format!("{} from {base}.{face}", exact((origin - point).dot(&along))));
    }
}
