//! Saying what freedom an underconstrained feature has left, and guessing what would take it up.

use refeature_geometry::Vec3;

use super::member::Member;
use super::system::{Round, System};
use crate::design::{listed, number};
use crate::element::{Element, parallel};
use crate::form::Solved;
use crate::rule::Reference;
use crate::{Kind, Operation, Violation};

fn direction(vector: Vec3) -> String {
    let unit = vector.normalize();
    match (0..3).find(|&axis| parallel(unit, Vec3::ith(axis, 1.0))) {
        Some(axis) => ["x", "y", "z"][axis].to_owned(),
        None => format!("({:.3}, {:.3}, {:.3})", unit.x, unit.y, unit.z),
    }
}

impl System<'_> {
    /// One violation for each member that has freedom of its own.
    pub(super) fn underconstrained(&self, round: &Round) -> Vec<Violation> {
        let mut violations = Vec::new();
        for (index, member) in self.members.iter().enumerate() {
            let (mut sizes, mut moves, mut others) = (Vec::new(), Vec::new(), Vec::new());
            for freedom in &round.solution.freedoms {
                let owner = |variable: usize| self.members.partition_point(|member| member.first <= variable) - 1;
                let is_size = |variable: usize| variable >= self.members[owner(variable)].first + 3;
                let variables = || freedom.iter().map(|&(variable, _)| variable);
                let Some(lead) = variables().find(|&variable| is_size(variable)).or(variables().next()) else {
                    continue;
                };
                if owner(lead) != index {
                    continue;
                }
                others.extend(
                    variables().map(|variable| self.members[owner(variable)].name).filter(|n| *n != member.name),
                );
                let rate = |axis: usize| {
                    freedom
                        .iter()
                        .find(|&&(variable, _)| variable == member.first + axis)
                        .map_or(0.0, |&(_, rate)| rate)
                };
                if is_size(lead) {
                    sizes.push(member.sizes[lead - member.first - 3]);
                } else {
                    moves.push(Vec3::from_fn(|axis, _| rate(axis)).normalize());
                }
            }
            let round_about = |axis: &Vec3| round.forms[index].is_round_about(round.axes[index].local_direction(*axis));
            let spin = round.spins[index].filter(|axis| !round_about(axis));
            let mut left = Vec::new();
            left.extend((!sizes.is_empty()).then(|| format!("has no {}", listed(&sizes))));
            left.extend(
                (!moves.is_empty()).then(|| {
                    format!("can still move along the world's {}", listed(moves.iter().map(|v| direction(*v))))
                }),
            );
            left.extend(spin.map(|axis| format!("can still turn about the world's {}", direction(axis))));
            if !left.is_empty() {
                let with =
                    if others.is_empty() { String::new() } else { format!("; {} would follow", listed(&others)) };
                let message = format!("{} {}{with}", member.name, left.join(", and "));
                let features = std::iter::once(member.name).chain(others).map(str::to_owned);
                let violation = Violation::new(Kind::Underconstrained, features, message);
                let remedies = self.guesses(member, &sizes, &moves, spin.is_some());
                violations.push(violation.try_each(remedies).or_else(Operation::remove(member.name)));
            }
        }
        violations
    }

    /// Settings that each take up some of a member's freedom, against the features that it refers to already.
    fn guesses(&self, member: &Member, sizes: &[&str], moves: &[Vec3], turns: bool) -> Vec<Operation> {
        let (instance, class) = (member.instance, &member.instance.class);
        let hosts = self.state.by_name(self.state.dependencies(member.id));
        let hosts = hosts.into_iter().filter_map(|id| Some((&self.state[id].name, &**self.state.solved(id)?)));
        let mut planes: Vec<(Reference, Element, &Solved)> = Vec::new();
        for (name, solved) in hosts.filter(|(_, host)| host.first == 0) {
            planes
                .extend(solved.planes(0).into_iter().map(|(face, plane)| (Reference::new(name, face), plane, solved)));
        }
        let mut guesses = Vec::new();
        for face in class.attach.iter().filter(|face| !instance.placings.contains_key(*face)).take(1) {
            let attach = |(plane, ..): &(Reference, _, _)| vec![(format!("{}.{face}", member.name), plane.to_string())];
            guesses.extend(planes.iter().map(attach).map(Operation::Attach));
        }
        let default = |size: &&str| Some((format!("{}.{size}", member.name), number(class.parameters[*size].default?)));
        guesses.extend(sizes.iter().take(1).filter_map(default).map(|setting| Operation::Set(vec![setting])));
        // A position that is not set comes first, then one that is set but measures the wrong way.
        let mut keys: Vec<&str> = class.position.keys().rev().map(String::as_str).collect();
        keys.sort_by_key(|key| instance.placings.contains_key(*key).then_some(()).map_or((0, *key), |()| (1, "")));
        for (reference, plane, solved) in moves.iter().take(1).filter_map(|way| {
            planes
                .iter()
                .filter(|(_, plane, _)| parallel(plane.direction, *way))
                .min_by(|(_, a, _), (_, b, _)| a.direction.sum().total_cmp(&b.direction.sum()))
        }) {
            let far = solved
                .shapes(0)
                .iter()
                .map(|shape| shape.span(plane.direction))
                .fold(f64::INFINITY, |far, (low, _)| far.min(low));
            for share in [0.5, 0.25] {
                let phrase = format!("{} from {reference}", number((plane.point.dot(&plane.direction) - far) * share));
                guesses.extend(keys.iter().map(|key| Operation::set(member.name, key, &phrase)));
            }
        }
        let square = planes.iter().filter(|_| turns && moves.is_empty());
        guesses.extend(square.map(|(plane, ..)| Operation::set(member.name, "turn", format!("0 degrees to {plane}"))));
        guesses
    }
}
