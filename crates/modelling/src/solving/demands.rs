//! Every constraint on some features, strongest first.

use std::cmp::Reverse;

use refeature_features::Formula;

use super::member::Member;
use crate::Strength;
use crate::rule::{Placing, Rule};
use crate::state::{Declared, Id, State};

/// Whose constraint it is. Members are indices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source<'a> {
    Class(usize),
    Attach(usize, &'a str),
    Model(Id, Strength),
    Size(usize, &'a str),
    Position(usize, &'a str),
    /// What a member falls back on where nothing else decides.
    Default,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Wish<'a> {
    /// A member's parameter has a value.
    Value(usize, &'a str, &'a Formula),
    /// A formula is zero. Its names are a member's own parameters, or else those of the model.
    Zero(Option<usize>, &'a Formula),
    Place(&'a Placing),
    Stay(usize, f64),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Demand<'a> {
    pub source: Source<'a>,
    pub wish: Wish<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    Class,
    Model(Strength),
    Formula,
    Size,
    Position,
    Weak,
    Default,
}

/// What the model constraints of a group name first: `feature.parameter`, or the feature that is placed.
pub(super) fn followers<'a>(state: &'a State, group: &[Id]) -> Vec<&'a str> {
    let follower = |&id: &Id| {
        let Some(Declared::Constraint(_, rule)) = &state[id].declared else { return None };
        match &**rule {
            Rule::Geometric(placing) => Some(placing.own.feature.as_str()),
            _ => rule.formula()?.names().into_iter().find(|name| name.contains('.')),
        }
    };
    group.iter().filter_map(follower).collect()
}

pub(super) fn demands<'a>(state: &'a State, group: &[Id], members: &[Member<'a>]) -> Vec<Demand<'a>> {
    let followers = followers(state, group);
    let mut ranked = Vec::new();
    let mut add = |tier, edited: u64, follows: bool, source, wish| {
        ranked.push(((tier, Reverse(edited), follows), Demand { source, wish }));
    };
    for id in state.by_name(group.iter().copied()) {
        let Some(Declared::Constraint(constraint, rule)) = &state[id].declared else { continue };
        let tier = if constraint.strength == Strength::Weak { Tier::Weak } else { Tier::Model(constraint.strength) };
        let wish = match &**rule {
            Rule::Geometric(placing) => Wish::Place(placing),
            Rule::Equation(formula) => Wish::Zero(None, formula),
            Rule::Limit(_) => continue,
        };
        add(tier, 0, false, Source::Model(id, constraint.strength), wish);
    }
    for (index, member) in members.iter().enumerate() {
        let (instance, class) = (&**member.instance, &*member.instance.class);
        let edited = |key: &str| instance.declaration.edited.get(key).copied().unwrap_or(0);
        for equation in &class.equations {
            add(Tier::Class, 0, false, Source::Class(index), Wish::Zero(Some(index), equation));
        }
        for (key, placing) in &instance.placings {
            if instance.attachments().any(|(attached, _)| attached == key) {
                add(Tier::Class, 0, false, Source::Attach(index, key), Wish::Place(placing));
            } else {
                let follows = followers.contains(&member.name);
                add(Tier::Position, edited(key), follows, Source::Position(index, key), Wish::Place(placing));
            }
        }
        for (key, parameter) in &class.parameters {
            if let Some(formula) = instance.values.get(key) {
                let tier = if formula.names().is_empty() { Tier::Size } else { Tier::Formula };
                let follows = followers.iter().any(|name| name.split_once('.') == Some((member.name, key)));
                add(tier, edited(key), follows, Source::Size(index, key), Wish::Value(index, key, formula));
            }
            if let Some((variable, default)) =
                member.variable(key).zip(parameter.default).filter(|_| parameter.optional)
            {
                add(Tier::Default, 0, false, Source::Default, Wish::Stay(variable, default));
            }
        }
        if member.is_grounded() {
            (0..3).for_each(|axis| add(Tier::Default, 0, false, Source::Default, Wish::Stay(member.first + axis, 0.0)));
        }
    }
    ranked.sort_by_key(|&(rank, _)| rank);
    ranked.into_iter().map(|(_, demand)| demand).collect()
}
