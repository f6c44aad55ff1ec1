//! Features that take up the same cells as others: one of another class, one for several, or several for one.

use refeature_conversion::Reader;
use refeature_features::{Class, Feature, Library, Outline, did_you_mean};
use refeature_geometry::{BasicShape, Profile, Side, Sweep, Vec3, joint_span, small};
use refeature_planning::wishes::{THREAD, direction_name, read_choice, read_direction};

type Outcome<T> = Result<T, String>;

pub(super) struct Reshaper<'a> {
    pub reader: Reader<'a>,
    pub library: &'a Library,
    pub tolerance: f64,
}

/// Towards the spindle.
fn mouth(feature: &Feature) -> Vec3 {
    let planned = feature.machining.as_ref().and_then(|it| it.directions.first()).map(|&it| Vec3::from(it));
    planned.or(feature.shapes.first().map(|shape| shape.sweep.frame().z)).unwrap_or(Vec3::z())
}

/// A bare depth with the side that it counts from, which a later plan may not make it from.
pub(super) fn anchored(feature: &Feature, at: &str) -> String {
    if at.parse::<f64>().is_ok() { format!("{at} from {}", direction_name(&mouth(feature).into())) } else { at.into() }
}

fn span(feature: &Feature, direction: Vec3) -> (f64, f64) {
    joint_span(feature.shapes.iter().map(|shape| shape.span(direction)))
}

/// Its one shape, if a class can be matched with that.
fn plain_shape(feature: &Feature) -> Option<&BasicShape> {
    let [shape] = &feature.shapes[..] else { return None };
    (shape.clip.is_empty() && !feature.is_bounded()).then_some(shape)
}

/// An old feature in the place of a new one: what a person has said of it, and its faces until they are surveyed.
fn in_place_of(old: &Feature, new: Feature) -> Feature {
    let mut feature = old.clone();
    (feature.class, feature.family, feature.extends) = (new.class, new.family, new.extends);
    (feature.parameters, feature.shapes) = (new.parameters, new.shapes);
    (feature.placement, feature.expressions, feature.sections) = Default::default();
    feature
}

/// The same volume under a class, with those of its parameters that the class has.
fn relabelled(old: &Feature, class: &Class) -> Feature {
    let parameters = old.parameters.iter().filter(|(name, _)| class.parameters.contains_key(name)).cloned().collect();
    let mut new = class.feature(parameters, Vec::new());
    new.shapes = old.shapes.clone();
    in_place_of(old, new)
}

impl Reshaper<'_> {
    /// Its class and the ancestors of that.
    fn line<'a>(&'a self, feature: &'a Feature) -> impl Iterator<Item = &'a Class> {
        [&feature.class].into_iter().chain(&feature.extends).filter_map(|name| self.library.class(name))
    }

    /// The same under the most general class of its line and family that says nothing of its profile.
    fn loosened(&self, feature: &Feature) -> Feature {
        let is_free = |class: &&Class| class.template().is_none() && class.family == feature.family;
        let free = self.line(feature).filter(is_free).last();
        free.map_or_else(|| feature.clone(), |class| relabelled(feature, class))
    }

    fn as_class(&self, old: &Feature, class: &Class) -> Option<Feature> {
        let own = self.library.class(&old.class).filter(|own| own.nature == class.nature)?;
        match plain_shape(old).filter(|_| own.kind != refeature_features::Kind::Chain) {
            Some(shape) => self.reader.as_class(shape, class).map(|new| in_place_of(old, new)),
            None => {
                let can_hold = !matches!(class.outline, Outline::Drawn(_)) || old.extends.contains(&class.name);
                (own.kind == class.kind && can_hold).then(|| relabelled(old, class))
            }
        }
    }

    pub fn reclassified(&self, old: &Feature, name: &str) -> Outcome<Feature> {
        let names = self.library.classes().map(|class| &class.name);
        let class =
            self.library.class(name).ok_or_else(|| format!("there is no class {name}{}", did_you_mean(name, names)))?;
        let new = if old.class == name { Some(old.clone()) } else { self.as_class(old, class) };
        new.ok_or_else(|| {
            let others = self.library.classes().filter(|it| it.name != old.class && self.as_class(old, it).is_some());
            let others = Some(Vec::from_iter(others.map(|it| it.name.as_str())).join(", ")).filter(|it| !it.is_empty());
            let others =
                others.map_or("no other class has that".to_owned(), |all| format!("these classes have: {all}"));
            format!("no {name} has its shape; {others}")
        })
    }

    /// It has the parameters that all of them agree on.
    pub fn merged(&self, members: &[Feature]) -> Outcome<Feature> {
        let [first, others @ ..] = members else { return Err("it names no feature".to_owned()) };
        let is_twice = |(place, it): (usize, &Feature)| members[..place].iter().any(|other| other.name == it.name);
        if others.is_empty() || members.iter().enumerate().any(is_twice) {
            return Err("a merge takes two or more features, each once".to_owned());
        }
        let axis = |it: &Feature| it.shapes.first().filter(|shape| shape.is_closed()).map(|shape| *shape.sweep.frame());
        let axes = Vec::from_iter(members.iter().filter(|it| it.parameter("diameter").is_some()).filter_map(axis));
        let is_off = |it: &refeature_geometry::Frame| {
            axes[0].meridian(it.origin).x.max(axes[0].meridian(it.origin + it.z).x) > 20.0 * self.tolerance
        };
        if axes.iter().any(is_off) {
            return Err("holes on different axes stay apart, or no drill could make them".to_owned());
        }
        let mut merged = self.loosened(first);
        for other in others {
            let agrees = |(name, value): &(String, f64)| {
                other.parameter(name).is_some_and(|own| (own - value).abs() <= 4.0 * self.tolerance)
            };
            merged.parameters.retain(agrees);
            merged.shapes.extend(other.shapes.iter().cloned());
            merged.shapes.bounded.extend(&other.shapes.bounded);
            merged.faces.extend(&other.faces);
            merged.made_faces.extend_from_slice(&other.made_faces);
            let said = other.attributes.iter().filter(|(key, _)| merged.attribute(key).is_none());
            merged.attributes.extend(Vec::from_iter(said.cloned()));
        }
        Ok(merged)
    }

    pub fn split(&self, old: &Feature, at: Option<&str>) -> Outcome<Vec<Feature>> {
        if old.is_bounded() {
            return Err("it ends on the part's own faces and has no formula, so it cannot be split".to_owned());
        }
        let pieces = match at {
            Some(at) => self.plane(old, at).map(|(normal, level)| self.layers(old, normal, &[level]))?,
            None => Some(self.at_shoulders(old)).filter(|it| it.len() > 1).unwrap_or_else(|| self.apart(old)),
        };
        let whole = "it is in one piece, with no shoulder; give a depth, or a plane such as x=40";
        if pieces.len() > 1 { Ok(pieces) } else { Err(whole.to_owned()) }
    }

    /// The normal and the level of `10 from +Z`, or of `x=40`.
    fn plane(&self, old: &Feature, at: &str) -> Outcome<(Vec3, f64)> {
        let wrong = || format!("`{at}` is neither a depth, such as 10 or \"10 from -Z\", nor a plane, such as x=40");
        let (depth, coordinate) = (at.split_once(" from "), at.split_once('=').map(|(axis, level)| (level, axis)));
        let (number, side) = depth.or(coordinate).ok_or_else(wrong)?;
        let (number, given) = (number.trim().parse::<f64>().map_err(|_| wrong())?, read_direction(side)?);
        // A tilted direction is printed to three decimals.
        let axes = old.shapes.iter().flat_map(|shape| shape.sweep.frame().axes()).flat_map(|axis| [axis, -axis]);
        let normal = axes.into_iter().find(|axis| (axis - given).norm() < 5.0 * small::COARSE).unwrap_or(given);
        let (low, high) = span(old, normal);
        let (level, (from, to)) =
            if depth.is_some() { (high - number, (0.0, high - low)) } else { (number, (low, high)) };
        let is_within = (low + 4.0 * self.tolerance..high - 4.0 * self.tolerance).contains(&level);
        is_within.then_some((normal, level)).ok_or_else(|| format!("{at} is not within it, from {from:.3} to {to:.3}"))
    }

    /// A revolution is divided wherever it has a flat step.
    fn at_shoulders(&self, old: &Feature) -> Vec<Feature> {
        let Some(shape) = plain_shape(old).filter(|shape| shape.is_closed()) else { return Vec::new() };
        let (frame, slack) = (shape.sweep.frame(), 4.0 * self.tolerance);
        let normal = frame.z * frame.z.dot(&mouth(old)).signum();
        let is_flat = |side: &&Side| side.is_line() && (side.from().y - side.to().y).abs() <= slack;
        let level = |side: &Side| (frame.origin + frame.z * side.from().y).dot(&normal);
        let mut levels = Vec::from_iter(shape.profile.sides().filter(is_flat).map(level));
        levels.sort_by(|a, b| b.total_cmp(a));
        self.layers(old, normal, &levels)
    }

    /// The pieces between some levels, the highest first.
    fn layers(&self, old: &Feature, normal: Vec3, levels: &[f64]) -> Vec<Feature> {
        let ((low, high), slack) = (span(old, normal), 4.0 * self.tolerance);
        let ends = [&[high], levels, &[low]].concat();
        let layer = |ends: &[f64]| {
            let between = |it: &BasicShape| it.under(normal, ends[0], slack)?.under(-normal, -ends[1], slack);
            let mut piece = self.piece(old, old.shapes.iter().filter_map(between).collect())?;
            // What cannot be measured on it has the old sizes, but for the one that was divided.
            let is_divided = |(_, value): &&mut (String, f64)| (*value - (high - low)).abs() <= slack;
            if plain_shape(&piece).is_none() {
                let is_depth = normal.cross(&mouth(old)).norm() < small::COARSE;
                let sizes = piece.parameters.iter_mut().filter(is_divided);
                sizes
                    .min_by_key(|(name, _)| (name == "depth") != is_depth)
                    .into_iter()
                    .for_each(|it| it.1 = ends[0] - ends[1]);
            }
            Some(piece)
        };
        ends.windows(2).filter(|ends| ends[0] - ends[1] > slack).filter_map(layer).collect()
    }

    /// The pieces whose boxes do not touch, such as the characters of a text.
    fn apart(&self, old: &Feature) -> Vec<Feature> {
        let mut groups: Vec<Vec<BasicShape>> = Vec::new();
        for shape in old.shapes.iter().flat_map(outlines) {
            let reach = shape.bounds().grown(4.0 * self.tolerance);
            let touching = groups.extract_if(.., |group| group.iter().any(|other| other.bounds().overlaps(&reach)));
            let group = touching.flatten().chain([shape]).collect();
            groups.push(group);
        }
        let mut pieces = Vec::from_iter(groups.into_iter().filter_map(|shapes| self.piece(old, shapes)));
        let unmeasured = pieces.iter_mut().filter(|piece| plain_shape(piece).is_none());
        unmeasured.for_each(|piece| {
            piece.parameters.retain(|(name, _)| !name.ends_with("length") && !name.ends_with("count"))
        });
        pieces
    }

    /// Some of a feature's volume, as the class of its family that suits it, or else the nearest in its line.
    fn piece(&self, old: &Feature, shapes: Vec<BasicShape>) -> Option<Feature> {
        let piece = old.clone().with_shapes(Some(shapes).filter(|shapes| !shapes.is_empty())?);
        let read = plain_shape(&piece).filter(|_| plain_shape(old).is_some()).and_then(|shape| {
            let in_line = || self.line(old).find_map(|class| self.reader.as_class(shape, class));
            self.reader.in_family(shape, &old.family).or_else(in_line)
        });
        let mut piece = read.map_or_else(|| self.loosened(&piece), |new| in_place_of(old, new));
        // A counterbore does not take its hole's thread along.
        let is_tapped = piece.attribute(THREAD).is_some_and(|thread| read_choice(&piece, THREAD, thread).is_ok());
        piece.attributes.retain(|(key, _)| key != THREAD || is_tapped);
        Some(piece)
    }
}

/// A shape for each outer loop of an extrusion, with the islands in it.
fn outlines(shape: &BasicShape) -> Vec<BasicShape> {
    let loops = Vec::from_iter(shape.profile.loops.iter().map(|sides| Profile::single(sides.clone())));
    let holds = |outer: &Profile, inner: &Profile| outer != inner && outer.contains(inner.loops[0][0].at(0.37));
    let with_islands = |outer: &Profile| {
        let inner = loops.iter().filter(|inner| holds(outer, inner));
        let profile = Profile { loops: [outer].into_iter().chain(inner).flat_map(|it| it.loops.clone()).collect() };
        BasicShape { profile, ..shape.clone() }
    };
    match shape.sweep {
        Sweep::Along(_) => {
            loops.iter().filter(|own| !loops.iter().any(|it| holds(it, own))).map(with_islands).collect()
        }
        Sweep::About(_) => vec![shape.clone()],
    }
}
