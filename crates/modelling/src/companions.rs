//! A pattern of several features. It repeats the first itself, and has a companion for each of the others: a pattern
//! that takes its steps from it. So every copy has one nature, and stands in precedence as its original does.

use indexmap::IndexSet;

use crate::state::{Declared, Id, State, groups};
use crate::{Declaration, Entity, Mistake};

fn name_of(pattern: &str, seed: &str) -> String {
    format!("{pattern}_{seed}")
}

/// Patterns of patterns go no deeper. It also ends a cycle, which dependency analysis then reports.
const MAX_DEPTH: usize = 8;

impl State {
    /// What a pattern needs companions for, now or `before` this operation: its further seeds, and the companions of
    /// all its seeds.
    fn accompanied(&self, name: &str, before: bool, depth: usize) -> Vec<String> {
        let declared =
            self.id(name).and_then(|id| if before { self.declared_before(id) } else { self[id].declared.as_ref() });
        let Some(pattern) = declared.and_then(Declared::instance).filter(|_| depth < MAX_DEPTH) else {
            return Vec::new();
        };
        let mut seeds: IndexSet<String> = pattern.further.iter().cloned().collect();
        for seed in pattern.seed.iter().chain(&pattern.further) {
            seeds.extend(self.accompanied(seed, before, depth + 1).iter().map(|further| name_of(seed, further)));
        }
        seeds.into_iter().collect()
    }

    /// The pattern that a feature is a companion of.
    pub fn leader(&self, name: &str) -> Option<&str> {
        let seed = self.instance(self.id(name)?)?.seed.as_ref()?;
        let leader = &self[self.id(name.strip_suffix(seed.as_str())?.strip_suffix('_')?)?].name;
        self.accompanied(leader, false, 0).contains(seed).then_some(leader)
    }

    /// Gives each pattern that has been declared anew, and those of it, the companions that they now need and no others.
    pub fn settle_companions(&mut self) -> Result<(), Mistake> {
        let is_pattern =
            |declared: Option<&Declared>| declared.and_then(Declared::instance).is_some_and(|it| it.seed.is_some());
        let is_or_was = |&id: &Id| is_pattern(self[id].declared.as_ref()) || is_pattern(self.declared_before(id));
        let edited = self.by_name(self.dirty.iter().copied().filter(is_or_was));
        let patterns = groups(edited, |id| self.dependents(id).filter(is_or_was).collect());
        patterns.into_iter().flatten().try_for_each(|id| self.settle(id))
    }

    fn settle(&mut self, id: Id) -> Result<(), Mistake> {
        let name = self[id].name.clone();
        let [had, wanted] = [true, false].map(|before| self.accompanied(&name, before, 0));
        for companion in had.iter().filter(|seed| !wanted.contains(seed)).map(|seed| name_of(&name, seed)) {
            self.declared(&companion).is_some().then(|| self.remove(&companion)).transpose()?;
        }
        let Some(leader) = self.instance(id).cloned() else { return Ok(()) };
        for seed in &wanted {
            let (companion, mistake) = (name_of(&name, seed), |cause: String| Mistake::new(&[&name, "of"], cause));
            let ids = leader.seed.as_ref().and_then(|first| self.id(first)).zip(self.id(seed));
            let (first, own) = ids.ok_or_else(|| mistake(format!("there is no feature `{seed}`")))?;
            if self.depends_on(first, own) {
                return Err(mistake(format!("name {seed} first, since {} is built on it", self[first].name)));
            }
            let old = self.declared(&companion).map(|old| {
                let old = old.instance().filter(|old| old.seed.as_ref() == Some(seed));
                let taken = || mistake(format!("its copies of {seed} need the name {companion}, which is taken"));
                old.map(|old| old.declaration.clone()).ok_or_else(taken)
            });
            let (old, Declaration { class, sequence, .. }) = (old.transpose()?, leader.declaration.clone());
            let mut declaration = Declaration { class, sequence, ..Default::default() };
            let steps = leader.steps.iter().map(|(key, reference)| (key.clone(), reference.to_string()));
            let sizes = leader.class.parameters.keys().filter(|key| leader.class.is_size(key));
            let after = old.as_ref().and_then(|old| old.settings.get_key_value("after"));
            declaration.settings.extend([("of".to_owned(), seed.clone())].into_iter().chain(steps));
            declaration.settings.extend(sizes.map(|key| (key.clone(), format!("{name}.{key}"))));
            declaration.settings.extend(after.map(|(key, value)| (key.clone(), value.clone())));
            if old.is_none_or(|old| {
                (old.class, old.settings) != (declaration.class.clone(), declaration.settings.clone())
            }) {
                self.put(&companion, Some(Entity::Feature(declaration)))?;
            }
        }
        Ok(())
    }
}
