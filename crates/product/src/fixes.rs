//! Fixes for findings. Each is made on a copy of the product, which is then planned again.

use std::collections::BTreeSet;

use refeature_features::{Finding, Fix};
use refeature_geometry::map_slow_in_parallel;
use refeature_modelling::Operation;
use refeature_planning::{self as planning, ProcessPlan, Remedy, Shop};

use crate::state::State;
use crate::{Product, Request, Result};

/// Fixes are sought for so many findings, the gravest first. Each takes an edit or several.
const MAX_FINDINGS: usize = 24;
/// Where no edit mends all of a finding's features, so many are tried singly.
const MAX_SINGLY: usize = 3;
/// Fewer minutes than this are within the error of an estimate.
const SAME_TIME: f64 = 0.05;

struct Trial<'a> {
    /// With no decision laid over it.
    state: &'a State,
    view: &'a str,
    shop: &'a Shop,
    plan: &'a ProcessPlan,
    was_consistent: bool,
}

impl Product {
    /// The findings of a plan, each with a fix if one works.
    pub(crate) fn fixed(&self, view: &str, shop: &Shop, plan: &ProcessPlan) -> Result<Vec<Finding>> {
        let seen = self.seen()?;
        let wanted = seen.as_subject(view, |subject, key| {
            let remedies = |found: &planning::Finding| {
                let names = found.features.iter().map(|&index| subject.features[index].1.name.clone());
                let words = |face| key(face).first().map(ToString::to_string);
                let (names, all) = (Vec::from_iter(names), planning::remedies(subject, shop, found, &words));
                Vec::from_iter(all.into_iter().map(|remedy| (names.clone(), remedy)))
            };
            let both = |found: &planning::Finding| {
                let singly = found.singly(subject).take(MAX_SINGLY).flat_map(|one| remedies(&one));
                (crate::plan::finding(found, subject, key), Vec::from_iter(remedies(found).into_iter().chain(singly)))
            };
            Vec::from_iter(planning::plan(subject).findings.iter().map(both).enumerate())
        })?;
        let trial = Trial { state: &self.state, view, shop, plan, was_consistent: seen.document(view)?.consistent };
        Ok(map_slow_in_parallel(&wanted, |(place, (finding, remedies))| {
            let (mut finding, remedies) = (finding.clone(), remedies.iter().filter(|_| *place < MAX_FINDINGS));
            finding.fix = remedies.into_iter().find_map(|(features, remedy)| trial.fix(&finding, features, remedy));
            finding
        }))
    }
}

/// Each kind of finding with each of its features.
fn troubles(findings: &[Finding]) -> BTreeSet<(&str, &str)> {
    findings.iter().flat_map(|it| it.features.iter().map(|name| (it.kind.as_str(), name.as_str()))).collect()
}

impl Trial<'_> {
    /// A remedy works if every view takes it, the finding goes for some `features`, and no other comes.
    fn fix(&self, finding: &Finding, features: &[String], Remedy { operation, change }: &Remedy) -> Option<Fix> {
        let (mut product, operations) =
            (Product::of_state(self.state.clone()), Operation::parse_batch(operation).ok()?);
        product.apply(&Request { operations, view: Some(self.view.to_owned()), ..Request::default() }).ok()?;
        let (old, new) = (self.plan, &product.plain_plan(self.view, self.shop).ok()?);
        let is_it =
            |it: &&Finding| it.kind == finding.kind && (it.kind != "thin_wall" || it.value <= finding.value + 1e-6);
        let stays = new.findings.iter().filter(is_it).any(|it| it.features.iter().any(|name| features.contains(name)));
        let is_sound =
            product.document(self.view).ok()?.consistent >= self.was_consistent && new.unmet.len() <= old.unmet.len();
        (is_sound && !stays && troubles(&new.findings).is_subset(&troubles(&old.findings))).then_some(())?;
        let tool = |kind: &str| {
            let operations = new.setups.iter().flat_map(|setup| &setup.operations);
            let own = operations.filter(|it| it.kind == kind && it.features.iter().any(|name| features.contains(name)));
            let diameters = own.filter_map(|it| new.tools.iter().find(|tool| tool.number == it.tool)?.diameter);
            diameters.reduce(f64::min).map(|diameter| (diameter * 1e3).round() / 1e3)
        };
        let them = match features {
            [only] => only.as_str(),
            _ => "them",
        };
        let effect = match (finding.kind.as_str(), tool("finish"), tool("drill")) {
            ("sharp_corner" | "deep_pocket", Some(cutter), _) => format!("lets a Ø{cutter} cutter finish {them}"),
            ("deep_hole" | "drill_size", _, Some(drill)) => format!("lets a Ø{drill} drill make {them}"),
            _ => format!("brings {them} within the limits"),
        };
        let mut fix = Fix::default();
        (fix.operation, fix.features) = (operation.clone(), features.to_vec());
        (fix.minutes_saved, fix.cost_saved) = (old.minutes - new.minutes, old.cost.each - new.cost.each);
        fix.message = format!("{change} {effect}{}", gains(old, new));
        Some(fix)
    }
}

/// Such as ", and saves 4 minutes and 1 tool".
fn gains(old: &ProcessPlan, new: &ProcessPlan) -> String {
    let fewer = |old: usize, new: usize| old as f64 - new as f64;
    let savings = [
        (old.minutes - new.minutes, "minute"),
        (fewer(old.tools.len(), new.tools.len()), "tool"),
        (fewer(old.setups.len(), new.setups.len()), "set-up"),
    ];
    let phrase = |(verb, sign, end): (&str, f64, &str)| {
        let counted = |&(amount, noun): &(f64, &str)| {
            let amount = (amount.abs() * 10.0).round() / 10.0;
            format!("{amount} {noun}{}", if amount == 1.0 { "" } else { "s" })
        };
        let own = Vec::from_iter(savings.iter().filter(|(amount, _)| amount * sign >= SAME_TIME).map(counted));
        (!own.is_empty()).then(|| format!(", {verb} {}{end}", own.join(" and ")))
    };
    [("and saves", 1.0, ""), ("but takes", -1.0, " more")].into_iter().filter_map(phrase).collect()
}
