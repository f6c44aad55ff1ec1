//! What a geometric constraint asks of directions, and then of origins and sizes.

use std::cmp::Reverse;

use refeature_cellular::Nature;
use refeature_constraints::{Bearing, Conflict, Equation, Orientation, Relation as Aim, Solution, orient};
use refeature_features::{DATUMS, Kind as ShapeKind};
use refeature_geometry::{Frame, Vec3, perpendicular, small};

use super::demands::{Demand, Source, Wish};
use super::system::{Round, System};
use crate::element::{Element, Sort};
use crate::rule::{Placing, Reference, Relation};
use crate::{Kind, Violation};

/// One end of a geometric constraint, in the world's directions.
#[derive(Clone)]
struct Site {
    /// For a member, measured from its origin.
    element: Element,
    /// The axes and the nature of its feature. A datum has no nature.
    axes: Frame,
    nature: Option<Nature>,
    /// The index of a member's first unknown.
    origin: Option<usize>,
    /// One for each size that it moves with.
    rates: Vec<Rate>,
}

/// How fast a site's point and radius change with one unknown, from its nominal value.
#[derive(Clone)]
struct Rate {
    variable: usize,
    nominal: f64,
    point: Vec3,
    radius: f64,
}

impl Site {
    fn point(&self, x: &[f64]) -> Vec3 {
        let origin = self.origin.map_or(Vec3::zeros(), |first| Vec3::from_column_slice(&x[first..first + 3]));
        self.rates
            .iter()
            .fold(origin + self.element.point, |point, rate| point + rate.point * (x[rate.variable] - rate.nominal))
    }

    fn radius(&self, x: &[f64]) -> f64 {
        self.rates
            .iter()
            .fold(self.element.radius, |radius, rate| radius + rate.radius * (x[rate.variable] - rate.nominal))
    }

    fn variables(&self) -> impl Iterator<Item = usize> {
        self.origin.into_iter().flat_map(|first| first..first + 3).chain(self.rates.iter().map(|rate| rate.variable))
    }
}

/// What a placing comes to, for the sorts of its two ends.
#[derive(Clone, Copy, PartialEq)]
enum Contact {
    /// The own point is so far behind the other's plane.
    BehindOther,
    /// The other's point is so far behind the own plane.
    BehindOwn,
    /// The own plane touches the other's cylinder.
    Tangent,
    Coaxial,
    /// Coaxial, with one radius.
    Sleeve,
    /// So far from the other's axis.
    Radial,
    Coincident,
    Angle,
}

fn contact(relation: &Relation, own: &Element, other: &Element) -> Option<Contact> {
    Some(match (relation, own.sort, other.sort) {
        (Relation::Angle(_), Sort::Point, _) | (Relation::Angle(_), _, Sort::Point) => return None,
        (Relation::Angle(_), ..) => Contact::Angle,
        (Relation::Coaxial, sort, _) => return (sort != Sort::Plane && other.has_axis()).then_some(Contact::Coaxial),
        (_, _, Sort::Plane) => Contact::BehindOther,
        (Relation::On | Relation::Flush, Sort::Plane, Sort::Cylinder) => Contact::Tangent,
        (Relation::On | Relation::Flush, Sort::Cylinder, Sort::Cylinder) => Contact::Sleeve,
        (Relation::On, Sort::Point, Sort::Point) => Contact::Coincident,
        (Relation::Distance { .. }, Sort::Plane, _) => Contact::BehindOwn,
        (Relation::On | Relation::Flush, Sort::Plane, _) | (_, _, Sort::Point) => return None,
        (Relation::Distance { .. }, ..) => Contact::Radial,
        (Relation::On | Relation::Flush, ..) => Contact::Coaxial,
    })
}

/// 1 if two attached faces face the same way, as they do where one feature is cut into the other, else -1.
fn facing(placing: &Placing, own: &Site, other: &Site) -> Option<f64> {
    let natures = own.nature.zip(other.nature).filter(|_| matches!(placing.relation, Relation::On));
    natures.map(|(own, other)| if own == other { -1.0 } else { 1.0 })
}

impl<'a> System<'a> {
    /// Members that `round` has not turned yet stand in their own directions.
    fn site(&self, reference: &Reference, round: &Round) -> Option<Site> {
        let nature = |nature| Some(nature).filter(|_| !DATUMS.contains(&reference.element.as_str()));
        let Some(&index) = self.index.get(reference.feature.as_str()) else {
            let (element, solved) = (self.state.element(reference)?, self.state.solved_named(&reference.feature));
            let axes = solved.map_or(Frame::world(), |solved| solved.frames[reference.member]);
            let nature = solved.and_then(|solved| nature(solved.form.nature()));
            return Some(Site { element, axes, nature, origin: None, rates: Vec::new() });
        };
        let (form, axes) = (&round.forms[index], round.axes[index]);
        let element = form.element(&reference.element).filter(|_| form.instance.seed.is_none())?.placed(&axes);
        let (nature, origin) = (nature(form.nature()), Some(self.members[index].first));
        Some(Site { element, axes, nature, origin, rates: Vec::new() })
    }

    fn refuse(&self, demand: &Demand, placing: &Placing, cause: &str) -> Violation {
        let message = format!("{} cannot be met: {cause}", self.describe(demand));
        let features = self.owner(demand).into_iter().chain([placing.other.feature.as_str()]).map(str::to_owned);
        Violation::new(Kind::Dependency, features, message).try_each(self.withdraw(demand))
    }

    fn sites(&self, demand: &Demand, placing: &Placing, round: &Round) -> Result<(Site, Site, Contact), Violation> {
        let refuse = |cause: String| self.refuse(demand, placing, &cause);
        let site = |end: &Reference| self.site(end, round).ok_or_else(|| refuse(format!("there is no {end} to go by")));
        let (own, other) = (site(&placing.own)?, site(&placing.other)?);
        let sort = |site: &Site| match site.element.sort {
            Sort::Point => "a point",
            Sort::Plane => "flat",
            Sort::Cylinder => "a cylinder",
            Sort::Axis => "round",
        };
        match contact(&placing.relation, &own.element, &other.element) {
            Some(contact) => Ok((own, other, contact)),
            None => Err(refuse(format!("{} is {} and {} is {}", placing.own, sort(&own), placing.other, sort(&other)))),
        }
    }

    /// Turns the members one by one. A constraint between two of them turns the later.
    pub(super) fn orient(&self, nominal: &[f64]) -> Result<Round, Violation> {
        let count = self.members.len();
        let mut round = Round {
            forms: self.members.iter().map(|member| self.form(member, nominal, false)).collect(),
            axes: vec![Frame::world(); count],
            spins: vec![None; count],
            conflicts: Vec::new(),
            solution: Solution { values: Vec::new(), conflicts: Vec::new(), freedoms: Vec::new() },
        };
        let mut lists: Vec<Vec<(usize, &Placing)>> = vec![Vec::new(); count];
        for (index, demand) in self.demands.iter().enumerate() {
            if let Wish::Place(placing) = demand.wish {
                let ends = [&placing.own, &placing.other].map(|end| self.index.get(end.feature.as_str()).copied());
                let idle = || self.refuse(demand, placing, "it has no feature to move; a pattern's copies follow it");
                lists[ends[0].max(ends[1]).ok_or_else(idle)?].push((index, placing));
            }
        }
        for (index, list) in lists.iter().enumerate() {
            let mut turned = self.turn(index, list, &round, nominal)?;
            // Three attach faces fix a handedness, which a designer should not have to work out.
            let class = &self.members[index].instance.class;
            let at_end = |demand: usize| {
                list.iter().any(|(index, one)| *index == demand && class.ends.contains(&one.own.element))
            };
            let faults = |turned: &Orientation| {
                (turned.conflicts.len(), turned.contrary.iter().copied().find(|&demand| at_end(demand)).map(Reverse))
            };
            let handed =
                class.kind == ShapeKind::Extrude && class.attach.len() > 2 && !class.ends.contains(&class.attach[0]);
            if handed && self.members[index].instance.axes.is_none() && faults(&turned) != (0, None) {
                round.forms[index].mirrored = true;
                let mirrored = self.turn(index, list, &round, nominal)?;
                round.forms[index].mirrored = faults(&mirrored) < faults(&turned);
                turned = if round.forms[index].mirrored { mirrored } else { turned };
            }
            (round.axes[index], round.spins[index]) = (turned.frame, turned.spin);
            round.conflicts.extend(turned.conflicts);
        }
        Ok(round)
    }

    fn turn(
        &self,
        member: usize,
        list: &[(usize, &Placing)],
        round: &Round,
        nominal: &[f64],
    ) -> Result<Orientation, Violation> {
        let (mut required, mut owners, mut preferred, mut up) = (Vec::new(), Vec::new(), [None; 4], None);
        for &(index, placing) in list {
            let (own, other, contact) = self.sites(&self.demands[index], placing, round)?;
            let (a, b) = (own.element, other.element);
            if let (Source::Attach(..), Sort::Plane, Some(nature)) = (self.demands[index].source, b.sort, other.nature)
            {
                up = up.or(Some(if nature == Nature::Additive { b.direction } else { -b.direction }));
            }
            // `x`, `y` and `z` lay the axis of that name along their distance, whichever side that is measured from.
            if let (Source::Position(_, key), Sort::Plane) = (self.demands[index].source, b.sort)
                && let Some(axis) = ["x", "y", "z"].iter().position(|name| *name == key)
            {
                let seen = other.axes.local_direction(b.direction);
                let world = b.direction * seen[seen.iamax()].signum();
                preferred[1 + axis] = Some(Bearing { local: Vec3::ith(axis, 1.0), world, relation: Aim::Parallel });
            }
            // With no face to turn on, `turn` is about the z axis.
            if matches!(self.demands[index].source, Source::Position(_, "turn")) && up.is_none() {
                preferred[0] = Some(Bearing { local: Vec3::z(), world: other.axes.z, relation: Aim::Parallel });
            }
            let reversed = placing.own.feature != self.members[member].name;
            let square = Aim::Angle { degrees: 90.0, about: Vec3::zeros() };
            let (sign, relation) = match (&placing.relation, contact) {
                _ if a.sort == Sort::Point || b.sort == Sort::Point => continue,
                (Relation::Angle(amount), _) => {
                    let (degrees, about) = (self.evaluate(amount, nominal), up.unwrap_or(other.axes.z));
                    let degrees = if a.has_axis() == b.has_axis() { degrees } else { 90.0 - degrees };
                    match degrees.rem_euclid(360.0) {
                        0.0 => (1.0, Aim::Same),
                        180.0 => (-1.0, Aim::Same),
                        _ => (1.0, Aim::Angle { degrees, about: if reversed { -about } else { about } }),
                    }
                }
                _ if a.has_axis() != b.has_axis() => (1.0, square),
                (Relation::Distance { beyond: true, .. }, Contact::BehindOther) => (-1.0, Aim::Parallel),
                (_, Contact::BehindOther) => {
                    facing(placing, &own, &other).map_or((1.0, Aim::Parallel), |s| (s, Aim::Same))
                }
                _ => (1.0, Aim::Parallel),
            };
            let (local, world) = if reversed { (b, a) } else { (a, b) };
            required.push(Bearing { local: local.direction, world: world.direction * sign, relation });
            owners.push(index);
        }
        let given =
            self.members[member].instance.axes.iter().flat_map(|axes| [(Vec3::z(), axes.z), (Vec3::x(), axes.x)]);
        let given = given.map(|(local, world)| Bearing { local, world, relation: Aim::Same });
        let mut preferred: Vec<Bearing> = given.chain(preferred.into_iter().flatten()).collect();
        if self.members[member].is_grounded() {
            let upright = |axis| Bearing { local: axis, world: axis, relation: Aim::Parallel };
            preferred.extend([Vec3::z(), Vec3::x(), Vec3::y()].map(upright));
        }
        let mut turned = orient(&required, &preferred);
        for Conflict { unmet, with } in &mut turned.conflicts {
            std::iter::once(unmet).chain(with).for_each(|bearing| *bearing = owners[*bearing]);
        }
        turned.contrary.iter_mut().for_each(|bearing| *bearing = owners[*bearing]);
        Ok(turned)
    }

    /// How an element of a member moves with each of its sizes.
    fn rates(&self, reference: &Reference, here: &Element, round: &Round, nominal: &[f64]) -> Vec<Rate> {
        let index =
            self.index.get(reference.feature.as_str()).filter(|_| !DATUMS.contains(&reference.element.as_str()));
        let Some(&index) = index else { return Vec::new() };
        let (member, mut x) = (&self.members[index], nominal.to_vec());
        let rate = |variable: usize| {
            x[variable] += 1.0;
            let there = self.form(member, &x, round.forms[index].mirrored).element(&reference.element);
            x[variable] = nominal[variable];
            let there = there?.placed(&round.axes[index]);
            Some(Rate {
                variable,
                nominal: nominal[variable],
                point: there.point - here.point,
                radius: there.radius - here.radius,
            })
        };
        member
            .size_variables()
            .filter_map(rate)
            .filter(|rate| rate.point.norm() + rate.radius.abs() > small::ROUNDING)
            .collect()
    }

    pub(super) fn equations<'s>(
        &'s self,
        demand: &Demand,
        placing: &'s Placing,
        round: &Round,
        nominal: &[f64],
    ) -> Result<Vec<Equation<'s>>, Violation> {
        let (mut own, mut other, contact) = self.sites(demand, placing, round)?;
        own.rates = self.rates(&placing.own, &own.element, round, nominal);
        other.rates = self.rates(&placing.other, &other.element, round, nominal);
        let of_amount = placing.amount().map(|amount| self.variables(amount)).unwrap_or_default();
        let variables: Vec<usize> = own.variables().chain(other.variables()).chain(of_amount).collect();
        let amount = move |x: &[f64]| match &placing.relation {
            Relation::Distance { amount, beyond } => self.evaluate(amount, x) * if *beyond { -1.0 } else { 1.0 },
            _ => 0.0,
        };
        // An equation in the vector from the other's point to the own, and the two radii.
        let equation = |residual: Box<dyn Fn(Vec3, [f64; 2], f64) -> f64 + 's>| {
            let (own, other) = (own.clone(), other.clone());
            let residual =
                move |x: &[f64]| residual(own.point(x) - other.point(x), [own.radius(x), other.radius(x)], amount(x));
            Equation::new(variables.clone(), residual)
        };
        let level = |direction: Vec3| equation(Box::new(move |gap, _, _| gap.dot(&direction)));
        let (normal, axis) = (own.element.direction, other.element.direction);
        let across = || vec![level(perpendicular(axis)), level(axis.cross(&perpendicular(axis)))];
        let side = facing(placing, &own, &other).unwrap_or(1.0);
        Ok(match contact {
            Contact::BehindOther => vec![equation(Box::new(move |gap, _, amount| gap.dot(&axis) + amount))],
            Contact::BehindOwn => vec![equation(Box::new(move |gap, _, amount| gap.dot(&normal) - amount))],
            Contact::Tangent => vec![equation(Box::new(move |gap, radii, _| gap.dot(&normal) - side * radii[1]))],
            Contact::Coaxial => across(),
            Contact::Radial if amount(nominal) == 0.0 => across(),
            Contact::Radial => vec![equation(Box::new(move |gap, _, amount| gap.cross(&axis).norm() - amount.abs()))],
            Contact::Sleeve => {
                across().into_iter().chain([equation(Box::new(|_, radii, _| radii[0] - radii[1]))]).collect()
            }
            Contact::Coincident => [Vec3::x(), Vec3::y(), Vec3::z()].map(level).into(),
            Contact::Angle => Vec::new(),
        })
    }
}
