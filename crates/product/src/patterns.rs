//! Setting the numbers of a pattern that was only recognised. It is no feature, so that moves, adds and removes members.

use refeature_features::{Feature, Formula};
use refeature_modelling::{Model, Operation};

use crate::state::State;
use crate::{Result, ViewDocument};

/// What stands before a size of all the members, as in `grid1.each.diameter`.
const EACH: &str = "each.";

impl ViewDocument {
    /// What operations call each of its patterns: its name, or else its kind and its place, as in `grid2`.
    pub fn pattern_names(&self) -> Vec<String> {
        let unnamed = |number: usize, kind: &str| format!("{kind}{number}");
        (1..).zip(&self.patterns).map(|(at, it)| it.name.clone().unwrap_or_else(|| unnamed(at, &it.kind))).collect()
    }

    /// The features that are in no declared pattern.
    pub(crate) fn loose(&self) -> Vec<&Feature> {
        let declared = self.patterns.iter().filter(|pattern| pattern.name.is_some());
        let members: rustc_hash::FxHashSet<&String> = declared.flat_map(|pattern| &pattern.members).collect();
        self.features.iter().filter(|feature| !members.contains(&feature.name)).collect()
    }
}

impl State {
    /// The operations that some settings come to, if any is of a recognised pattern.
    pub fn on_members(&self, view: &str, model: &mut Model, settings: &[(String, String)]) -> Result<Vec<Operation>> {
        let document = self.document(view)?;
        let (loose, names) = (document.loose(), document.pattern_names());
        let found = refeature_planning::patterns(&loose);
        let (mut operations, mut rest) = (Vec::new(), settings.to_vec());
        for (pattern, name) in found.iter().zip(&names[names.len() - found.len()..]) {
            let mistake = |cause: String| self.error(format!("{name}: {cause}"));
            let own = |(key, _): &mut (String, String)| key.split_once('.').is_some_and(|(own, _)| own == name);
            let (mut numbers, mut sizes) = (Vec::new(), Vec::new());
            for (key, value) in rest.extract_if(.., own).collect::<Vec<_>>() {
                let key = key[name.len() + 1..].to_owned();
                if let Some(size) = key.strip_prefix(EACH) {
                    sizes.push((size.to_owned(), value));
                    continue;
                }
                let known = Vec::from_iter(pattern.numbers().into_iter().map(|(name, _)| name));
                if !known.contains(&key.as_str()) {
                    let known = known.join(", ");
                    return Err(mistake(format!("it has {known}; for its members' own, write {name}.{EACH}{key}")));
                }
                let number = Formula::parse(&value).map_err(mistake)?.evaluate(&|name| model.value(name));
                number.is_finite().then_some(()).ok_or_else(|| mistake(format!("`{value}` is not a number")))?;
                numbers.push((key, number));
            }
            let mut members = Vec::from_iter(pattern.members.iter().map(|&index| loose[index].name.clone()));
            if !numbers.is_empty() {
                let given = |name: &str| numbers.iter().find(|(key, _)| key == name).map(|&(_, value)| value);
                let places = pattern.rearranged(&loose, &given).map_err(mistake)?;
                let places = Vec::from_iter(places.into_iter().map(|place| (place.member, place.motion)));
                let is_taken = |name: &str| document.features.iter().any(|feature| feature.name == name);
                operations.extend(model.rearrangement(&mut members, &places, &is_taken).map_err(mistake)?);
            }
            let sized =
                |member: &String| Vec::from_iter(sizes.iter().map(|(key, it)| (format!("{member}.{key}"), it.clone())));
            rest.extend(members.iter().flat_map(sized));
        }
        match operations.last_mut() {
            Some(Operation::Set(moves)) => moves.extend(rest),
            _ => operations.extend((!rest.is_empty()).then_some(Operation::Set(rest))),
        }
        Ok(operations)
    }

    pub fn names_a_pattern(&self, view: &str, settings: &[(String, String)]) -> bool {
        let is_feature = |name: &str| self.outline(view).is_ok_and(|it| it.features.iter().any(|it| it.name == name));
        let is_pattern = |name: &str| {
            let Ok(document) = self.document(view) else { return false };
            document.patterns.iter().zip(document.pattern_names()).any(|(it, own)| it.name.is_none() && own == name)
        };
        let mut names = settings.iter().filter_map(|(key, _)| Some(key.split_once('.')?.0));
        names.any(|name| !name.starts_with('#') && !is_feature(name) && is_pattern(name))
    }
}
