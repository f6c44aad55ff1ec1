//! Which conflicts are a constraint rightly giving way, and which make the model overconstrained.

use std::sync::Arc;

use refeature_constraints::Conflict;

use super::demands::{Demand, Source, Wish};
use super::system::{Round, System, Verdict};
use crate::design::listed;
use crate::form::Solved;
use crate::rule::NONE;
use crate::state::Declared;
use crate::{Kind, Operation, Strength, Violation};

impl<'a> Demand<'a> {
    fn setting(&self) -> Option<(usize, &'a str)> {
        match self.source {
            Source::Attach(member, key) | Source::Size(member, key) | Source::Position(member, key) => {
                Some((member, key))
            }
            _ => None,
        }
    }

    fn is_model(&self) -> bool {
        matches!(self.source, Source::Model(..))
    }
}

impl System<'_> {
    pub(super) fn judge(&self, round: Round) -> Verdict {
        let (mut violations, mut unmet) = (Vec::new(), Vec::new());
        let mut overruled = vec![Vec::new(); self.members.len()];
        for conflict in &round.conflicts {
            let by_model = conflict.with.iter().any(|&other| self.demands[other].is_model());
            match self.demands[conflict.unmet].source {
                Source::Default => {}
                Source::Model(id, strength) if strength != Strength::Required => unmet.push(id),
                Source::Size(member, key) | Source::Position(member, key) if by_model && !self.insists(member, key) => {
                    overruled[member].push(key.to_owned());
                }
                _ => match self.superseded(conflict) {
                    Some((member, key)) => return Verdict::Superseded(self.members[member].id, key.to_owned()),
                    None => violations.push(self.overconstrained(conflict)),
                },
            }
        }
        // A constraint that could not even turn its feature has left freedom that is not worth a message.
        if round.conflicts.len() == round.solution.conflicts.len() || violations.is_empty() {
            violations.extend(self.underconstrained(&round));
        }
        if !violations.is_empty() {
            return Verdict::Invalid(violations);
        }
        let mut features = Vec::new();
        for (((member, form), axes), overruled) in self.members.iter().zip(round.forms).zip(round.axes).zip(overruled) {
            let (instance, values) = (member.instance.clone(), form.values.clone());
            let frames = vec![axes.at(member.origin(&round.solution.values))];
            features.push((member.id, Solved { instance, values, form: Arc::new(form), frames, first: 0, overruled }));
        }
        Verdict::Solved { features, unmet }
    }

    fn insists(&self, member: usize, key: &str) -> bool {
        self.state.insisted.iter().any(|(id, insisted)| *id == self.members[member].id && insisted == key)
    }

    fn involved(&self, conflict: &Conflict) -> impl DoubleEndedIterator<Item = &Demand<'_>> + Clone {
        conflict.with.iter().chain([&conflict.unmet]).map(|&index| &self.demands[index]).collect::<Vec<_>>().into_iter()
    }

    /// The weakest plain size in a conflict that is older than another setting of its feature there.
    fn superseded(&self, conflict: &Conflict) -> Option<(usize, &str)> {
        let edited = |(member, key): (usize, &str)| self.members[member].instance.declaration.edited.get(key).copied();
        let older = |own @ (member, _): (usize, &str)| {
            self.involved(conflict)
                .filter_map(Demand::setting)
                .any(|other @ (of, _)| of == member && edited(other) > edited(own))
        };
        let plain = |demand: &&Demand| matches!(demand.wish, Wish::Value(_, _, formula) if formula.names().is_empty());
        let sizes = self.involved(conflict).rev().filter(plain).filter_map(Demand::setting);
        sizes.filter(|_| !self.involved(conflict).any(Demand::is_model)).find(|&size| older(size))
    }

    fn overconstrained(&self, conflict: &Conflict) -> Violation {
        let own = self.describe(&self.demands[conflict.unmet]);
        let others = listed(conflict.with.iter().map(|&index| self.describe(&self.demands[index])));
        let message =
            if others.is_empty() { format!("{own} cannot be met") } else { format!("{own} conflicts with {others}") };
        let weakest_first = self.involved(conflict).rev();
        let features = weakest_first.clone().filter_map(|demand| self.owner(demand)).map(str::to_owned);
        Violation::new(Kind::Overconstrained, features, message)
            .try_each(weakest_first.filter_map(|one| self.withdraw(one)))
    }

    pub(super) fn owner(&self, demand: &Demand) -> Option<&str> {
        match demand.source {
            Source::Model(id, _) => Some(&self.state[id].name),
            Source::Class(member) => Some(self.members[member].name),
            _ => Some(self.members[demand.setting()?.0].name),
        }
    }

    /// A constraint as its user wrote it.
    pub(super) fn describe(&self, demand: &Demand) -> String {
        let owner = self.owner(demand).unwrap_or_default();
        match (demand.setting(), demand.wish, self.state.declared(owner)) {
            (Some((member, key)), ..) => {
                format!("`{owner}.{key} = {}`", self.members[member].instance.declaration.settings[key])
            }
            (_, _, Some(Declared::Constraint(constraint, _))) => format!("{owner} (`{}`)", constraint.rule),
            (_, Wish::Zero(_, equation), _) => format!("`{}` of {owner}'s class", equation.text),
            _ => "a default".to_owned(),
        }
    }

    /// The operation that takes a constraint away, unless it is a class's.
    pub(super) fn withdraw(&self, demand: &Demand) -> Option<Operation> {
        let owner = self.owner(demand)?;
        demand
            .is_model()
            .then(|| Operation::remove(owner))
            .or_else(|| Some(Operation::set(owner, demand.setting()?.1, NONE)))
    }
}
