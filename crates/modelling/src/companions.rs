//! A pattern of several features. It repeats the first itself, and has a companion for each of the others: a pattern
//! that takes its steps from it. So every copy has one nature, and stands in precedence as its original does.

use crate::state::{Id, State};
use crate::{Declaration, Entity, Mistake};

fn name_of(pattern: &str, seed: &str) -> String {
    format!("{pattern}_{seed}")
}

impl State {
    /// The pattern that a feature is a companion of.
    pub fn leader(&self, name: &str) -> Option<&str> {
        let seed = self.instance(self.id(name)?)?.seed.as_ref()?;
        let leader = self.id(name.strip_suffix(seed.as_str())?.strip_suffix('_')?)?;
        self.instance(leader)?.further.contains(seed).then_some(&self[leader].name)
    }

    /// Gives each pattern that has been declared anew the companions that it now needs, and no others.
    pub fn settle_companions(&mut self) -> Result<(), Mistake> {
        self.by_name(self.dirty.clone()).into_iter().try_for_each(|id| self.settle(id))
    }

    fn settle(&mut self, id: Id) -> Result<(), Mistake> {
        let (name, now) = (self[id].name.clone(), self.instance(id).cloned());
        let had = self.declared_before(id).and_then(|it| it.instance()).map(|it| it.further.clone());
        for seed in had.iter().flatten().filter(|seed| now.as_ref().is_none_or(|now| !now.further.contains(seed))) {
            let companion = name_of(&name, seed);
            self.declared(&companion).is_some().then(|| self.remove(&companion)).transpose()?;
        }
        let Some(leader) = now else { return Ok(()) };
        for seed in &leader.further {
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
