//! Dimension constraints: limits of parameters, a class's requirements, and limits between features.

use refeature_features::{Class, Formula};
use refeature_geometry::{BasicShape, Bounds, Side, Sweep, Vec2, small};

use crate::design::{listed, number};
use crate::form::{Form, Solved};
use crate::rule::{Rule, Use};
use crate::state::{Declared, Id, State};
use crate::{Kind, Operation, Strength, Violation};

/// In millimetres. Between these, the tolerance of the cellular model still means something.
const SMALLEST: f64 = small::SAME;
const LARGEST: f64 = 1e7;

/// Why a form is no solid, if it is none.
pub(crate) fn flaw(form: &Form) -> Option<&'static str> {
    let class = form.class();
    let classes = std::iter::once(class).filter(|_| class.parts.is_empty()).chain(class.parts.iter().map(|p| &p.class));
    form.shapes.iter().zip(classes).find_map(|(shape, class)| flaw_of_basic(shape, class))
}

fn flaw_of_basic(shape: &BasicShape, class: &Class) -> Option<&'static str> {
    let (profile, turned) = (&shape.profile, matches!(shape.sweep, Sweep::About(_)));
    let reversed = |(side, drawn): (&Side, &refeature_features::TemplateSide)| {
        side.length() > SMALLEST && drawn.direction.is_some_and(|direction| direction.dot(&side.tangent(0.0)) < 0.0)
    };
    let [low, high] = profile.corners();
    if !profile.area().is_finite() || !shape.travel.is_finite() {
        Some("has a size that is not a number")
    } else if shape.travel < SMALLEST || (high - low).min() < SMALLEST {
        Some("has no volume")
    } else if class.template().is_some_and(|template| profile.sides().zip(&template.sides).any(reversed)) {
        Some("is turned inside out")
    } else if turned && matches!(profile.span(Vec2::x()), (inner, _) if inner < -SMALLEST) {
        Some("crosses its own axis")
    } else {
        None
    }
}

/// "a is 1 and b is 2", for the names in a formula.
fn evidence(formula: &Formula, value: &dyn Fn(&str) -> Option<f64>) -> String {
    listed(formula.names().into_iter().filter_map(|name| Some(format!("{name} is {}", number(value(name)?)))))
}

pub(crate) fn check_feature(name: &str, solved: &Solved) -> Vec<Violation> {
    let (class, values) = (&solved.instance.class, &solved.values);
    let violation = |message| Violation::new(Kind::Dimension, [name.to_owned()], message);
    let mut violations = Vec::new();
    for (key, parameter) in &class.parameters {
        let Some(&value) = values.get(key) else { continue };
        let below = parameter.min.filter(|min| value < min - small::EXACT).map(|min| ("at least", min));
        if let Some((words, limit)) =
            below.or(parameter.max.filter(|max| value > max + small::EXACT).map(|max| ("at most", max)))
        {
            let (found, wanted) = (number(value), number(limit));
            let message = format!("{name}.{key} is {found}, but that of a {} is {words} {wanted}", class.name);
            let remedies = [Some(limit), parameter.default.filter(|_| limit == 0.0)].into_iter().flatten();
            violations
                .push(violation(message).try_each(remedies.map(|value| Operation::set(name, key, number(value)))));
        }
    }
    if !violations.is_empty() {
        return violations;
    }
    let value = |name: &str| values.get(name).copied();
    // Conditions on measures are the recogniser's, which has a part to measure against.
    let checkable = |condition: &&Formula| condition.names().iter().all(|name| values.contains_key(*name));
    for condition in class.requires.iter().filter(checkable).filter(|condition| !condition.holds(&value)) {
        let (text, found) = (&condition.text, evidence(condition, &value));
        violations.push(violation(format!("{name} is a {}, which needs {text}, but {found}", class.name)));
    }
    let bounds = || Bounds::around(solved.members().flat_map(|member| solved.shapes(member)).map(|one| one.bounds()));
    let far = || {
        Some(bounds())
            .filter(|bounds| !solved.members().is_empty() && bounds.min.amax().max(bounds.max.amax()) > LARGEST)
    };
    let own_flaw = flaw(&solved.form).or_else(|| solved.form.dressed()?.err()).filter(|_| solved.first == 0);
    if let Some(flaw) = own_flaw.or_else(|| far().map(|_| "reaches beyond 10 km")).filter(|_| violations.is_empty()) {
        let sizes = listed(values.iter().map(|(key, value)| format!("{key} {}", number(*value))));
        let with = if sizes.is_empty() { String::new() } else { format!(", with {sizes}") };
        violations.push(violation(format!("{name} {flaw}{with}")));
    }
    violations
}

/// A model constraint that is an inequality.
pub(crate) fn check_limit(state: &mut State, id: Id) -> Option<Violation> {
    let Some(Declared::Constraint(constraint, rule)) = state[id].declared.clone() else { return None };
    let Rule::Limit(limit) = &*rule else { return None };
    let unmet = !limit.holds(&|name| state.value(name));
    state.derive(id).unmet = unmet;
    (unmet && constraint.strength == Strength::Required).then(|| {
        let name = &state[id].name;
        let message = format!("{name} needs {}, but {}", limit.text, evidence(limit, &|name| state.value(name)));
        let features = Use::values(limit).map(|used| used.entity().to_owned());
        Violation::new(Kind::Dimension, std::iter::once(name.clone()).chain(features), message)
            .or_else(Operation::remove(name))
    })
}
