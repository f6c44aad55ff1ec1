//! The features that are solved together. Each has three unknowns for its origin and one for each size.

use indexmap::IndexMap;
use refeature_constraints::{Conflict, Equation, Solution};
use refeature_features::Formula;
use refeature_geometry::{Frame, Vec3, small};
use rustc_hash::FxHashMap;

use super::demands::{Demand, Wish, demands, followers};
use super::member::Member;
use crate::design::listed;
use crate::dimensions::flaw;
use crate::form::{Form, Solved};

use crate::state::{Id, State, groups};
use crate::{Kind, Violation};

/// Faces that lean with a size need a few rounds; all others need two.
const MAX_ROUNDS: usize = 60;

pub(super) enum Verdict {
    /// A pattern comes with its values, but without its copies.
    Solved {
        features: Vec<(Id, Solved)>,
        unmet: Vec<Id>,
    },
    Invalid(Vec<Violation>),
    /// A size that a later setting of the same feature decides now.
    Superseded(Id, String),
}

pub(super) struct System<'a> {
    pub state: &'a State,
    /// Each after those that it depends on.
    pub members: Vec<Member<'a>>,
    pub index: FxHashMap<&'a str, usize>,
    pub demands: Vec<Demand<'a>>,
}

/// The outcome of one round: directions at given sizes, then origins and sizes in those directions.
pub(super) struct Round {
    pub forms: Vec<Form>,
    pub axes: Vec<Frame>,
    /// For each member, an axis that it can still turn about.
    pub spins: Vec<Option<Vec3>>,
    /// Between demands.
    pub conflicts: Vec<Conflict>,
    pub solution: Solution,
}

impl<'a> System<'a> {
    pub fn new(state: &'a State, group: &[Id]) -> Self {
        let mut depths: IndexMap<Id, usize> = group.iter().map(|&id| (id, 0)).collect();
        let within = |id| state.dependents(id).filter(|other| depths.contains_key(other)).collect();
        for id in if group.len() > 1 { groups(group.iter().copied(), within) } else { Vec::new() }.into_iter().flatten()
        {
            depths[&id] =
                state.dependencies(id).filter_map(|other| depths.get(&other)).max().map_or(0, |depth| depth + 1);
        }
        let followers = followers(state, group);
        let mut features: Vec<_> = group.iter().filter_map(|&id| Some((id, state.instance(id)?))).collect();
        features.sort_by_cached_key(|&(id, _)| {
            (depths[&id], followers.contains(&state[id].name.as_str()), &state[id].name)
        });
        let (mut members, mut first) = (Vec::new(), 0);
        for (id, instance) in features {
            let class = &instance.class;
            let sizes: Vec<&str> =
                class.parameters.keys().map(String::as_str).filter(|name| class.is_size(name)).collect();
            let next = first + 3 + sizes.len();
            members.push(Member { id, name: &state[id].name, instance, first, sizes });
            first = next;
        }
        let index = members.iter().enumerate().map(|(index, member)| (member.name, index)).collect();
        Self { state, demands: demands(state, group, &members), members, index }
    }

    fn member_of<'n>(&self, name: &'n str) -> Option<(&Member<'a>, &'n str)> {
        let (feature, parameter) = name.split_once('.')?;
        Some((&self.members[*self.index.get(feature)?], parameter))
    }

    pub fn evaluate(&self, formula: &Formula, x: &[f64]) -> f64 {
        formula.evaluate(&|name| self.value(name, x))
    }

    fn value(&self, name: &str, x: &[f64]) -> Option<f64> {
        self.member_of(name).map_or_else(|| self.state.value(name), |(member, parameter)| member.value(parameter, x))
    }

    pub fn variables(&self, formula: &Formula) -> Vec<usize> {
        let members = formula.names().into_iter().filter_map(|name| self.member_of(name));
        members.flat_map(|(member, parameter)| member.variables(parameter)).collect()
    }

    pub fn form(&self, member: &Member, x: &[f64], mirrored: bool) -> Form {
        let (instance, mut values) = (member.instance.clone(), member.values(x));
        values.extend(instance.dressing.iter().map(|(key, formula)| (key.clone(), self.evaluate(formula, x))));
        let profile = instance.profile.as_ref().map(|profile| profile.draw(&|name| self.value(name, x)));
        let shapes = instance
            .fixed
            .clone()
            .unwrap_or_else(|| instance.class.shapes(&|name| values.get(name).copied(), profile.as_ref()));
        Form { original: member.name.to_owned(), instance, values, shapes, mirrored }
    }

    /// The classes' defaults, and the same with the given values. No earlier solution comes into it.
    fn starts(&self) -> [Vec<f64>; 2] {
        let mut defaults = Vec::new();
        for member in &self.members {
            // Off every axis, since a distance from an axis has no slope on it.
            defaults.extend([0.375, 0.25, 0.125]);
            let parameters = &member.instance.class.parameters;
            defaults.extend(member.sizes.iter().map(|size| parameters[*size].default.unwrap_or(1.0)));
        }
        let mut given = defaults.clone();
        for member in &self.members {
            for (size, formula) in &member.instance.values {
                let value = self.evaluate(formula, &given);
                member.variable(size).filter(|_| value.is_finite()).into_iter().for_each(|at| given[at] = value);
            }
        }
        [defaults, given]
    }

    pub fn solve(&self) -> Verdict {
        let [defaults, mut start] = self.starts();
        let mut nominal = start.clone();
        // The faces of a shape that is inside out face the wrong way.
        for member in self.members.iter().filter(|member| flaw(&self.form(member, &start, false)).is_some()) {
            member.size_variables().for_each(|variable| nominal[variable] = defaults[variable]);
        }
        for _ in 0..MAX_ROUNDS {
            let mut round = match self.round(&nominal, &start) {
                Ok(round) => round,
                Err(violation) => return Verdict::Invalid(vec![violation]),
            };
            let x = &round.solution.values;
            let mut sizes = self.members.iter().flat_map(Member::size_variables);
            const STILL: f64 = small::EXACT / 10.0;
            let settled = sizes.all(|size| (x[size] - nominal[size]).abs() <= STILL * x[size].abs().max(1.0));
            for (member, form) in self.members.iter().zip(&mut round.forms) {
                *form = self.form(member, x, form.mirrored);
            }
            if settled || round.forms.iter().any(|form| flaw(form).is_some()) {
                return self.judge(round);
            }
            (nominal, start) = (x.clone(), x.clone());
        }
        let names = self.members.iter().map(|member| member.name.to_owned());
        let message = format!("the constraints on {} do not settle on one shape", listed(names.clone()));
        Verdict::Invalid(vec![Violation::new(Kind::Overconstrained, names, message)])
    }

    fn round(&self, nominal: &[f64], start: &[f64]) -> Result<Round, Violation> {
        let mut round = self.orient(nominal)?;
        let (mut equations, mut owners) = (Vec::new(), Vec::new());
        for (index, demand) in self.demands.iter().enumerate() {
            match demand.wish {
                _ if round.conflicts.iter().any(|conflict| conflict.unmet == index) => {}
                Wish::Stay(variable, value) => equations.push(Equation::stay(variable, value)),
                Wish::Value(member, key, formula) => {
                    let member = &self.members[member];
                    let variables = member.variables(key).chain(self.variables(formula)).collect();
                    let residual =
                        move |x: &[f64]| member.value(key, x).unwrap_or(f64::NAN) - self.evaluate(formula, x);
                    equations.push(Equation::new(variables, residual));
                }
                Wish::Zero(Some(member), formula) => {
                    let member = &self.members[member];
                    let residual = move |x: &[f64]| formula.evaluate(&|name| member.value(name, x));
                    equations.push(Equation::new(member.size_variables().collect(), residual));
                }
                Wish::Zero(None, formula) => {
                    equations.push(Equation::new(self.variables(formula), move |x| self.evaluate(formula, x)));
                }
                Wish::Place(placing) => equations.extend(self.equations(demand, placing, &round, nominal)?),
            }
            owners.resize(equations.len(), index);
        }
        round.solution = refeature_constraints::solve(start.to_vec(), &equations);
        for conflict in &round.solution.conflicts {
            let unmet = owners[conflict.unmet];
            let mut with: Vec<usize> =
                conflict.with.iter().map(|&row| owners[row]).filter(|&one| one != unmet).collect();
            with.dedup();
            if round.conflicts.iter().all(|known| known.unmet != unmet) {
                round.conflicts.push(Conflict { unmet, with });
            }
        }
        Ok(round)
    }
}
