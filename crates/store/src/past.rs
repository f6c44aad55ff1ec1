//! Reading formats 1 to 3. They kept each view as it was recognised and as it was declared, and in each operation what it
//! changed in those. Going along that log gives the product at each point of it.

use std::collections::BTreeMap;
use std::sync::Arc;

use refeature_modelling::{Change, Constraint, Design, Entity};
use refeature_product::{
    Decided, FaceKey, Held, KeptPart, Past, Product, Record, StoredPart, ViewDocument, fingerprint,
};
use rusqlite::Row;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::read::{json, strength};
use crate::{Result, StoreError, Transaction};

#[derive(Clone, Default, Deserialize)]
struct Standing {
    /// The view whose design makes the part, once it has one.
    keeper: String,
    views: BTreeMap<String, View>,
}

#[derive(Clone, Default, Deserialize)]
struct View {
    recognised: Option<Arc<ViewDocument>>,
    /// The fingerprints of the keeper and of the solid that it was recognised on.
    made_from: String,
    design: Arc<Design>,
}

struct Step {
    /// The designs that it started with, by declaring views that were only recognised.
    declared: BTreeMap<String, Design>,
    marks: Vec<Mark>,
    restart: Option<Restart>,
    decisions: Vec<Decision>,
}

#[derive(Clone, Deserialize)]
#[serde(untagged)]
enum Key {
    Entity(u64),
    Made(String),
}

#[derive(Deserialize)]
struct Mark {
    point: [f64; 3],
    keys: Vec<Key>,
}

/// A solid that took the place of the source, and on which every view was recognised again.
#[derive(Deserialize)]
struct Restart {
    solid: Vec<f64>,
    tolerance: f64,
    keys: Vec<Vec<Key>>,
    fingerprint: String,
    before: Standing,
    after: Standing,
}

#[derive(Deserialize)]
struct Decision {
    operation: String,
    faces: Vec<Vec<Key>>,
}

fn keys(keys: &[Key]) -> Vec<FaceKey> {
    let key = |key: &Key| match key.clone() {
        Key::Entity(number) => FaceKey::Entity(number),
        Key::Made(name) => FaceKey::Made(name),
    };
    keys.iter().map(key).collect()
}

impl View {
    fn is_declared(&self) -> bool {
        self.design.values().any(|entity| matches!(entity, Entity::Feature(_)))
    }
}

impl Standing {
    /// Does a step, or takes it back.
    fn go(&mut self, step: &Step, changes: &BTreeMap<String, Change>, is_forward: bool) {
        if let Some(Restart { before, after, .. }) = &step.restart {
            let there = if is_forward { after } else { before };
            self.keeper.clone_from(&there.keeper);
            self.views.extend(there.views.clone());
        }
        for (name, view) in &mut self.views {
            let design = Arc::make_mut(&mut view.design);
            if let Some(declared) = step.declared.get(name).filter(|_| is_forward) {
                design.clone_from(declared);
            }
            for (name, entity) in
                changes.get(name).into_iter().flat_map(|it| if is_forward { &it.after } else { &it.before })
            {
                design.remove(name);
                design.extend(entity.clone().map(|entity| (name.clone(), entity)));
            }
            if step.declared.contains_key(name) && !is_forward {
                design.clear();
            }
        }
    }

    /// The past of a valid state, on the solid of a restart or else on the source.
    fn past(&self, record: &Record, solid: Option<(&Restart, &Arc<KeptPart>)>) -> Result<Past> {
        let keeper = record.views.iter().find(|it| it.name == self.keeper && self.views[&it.name].is_declared());
        let mut made_from = String::new();
        if let Some(keeper) = keeper {
            let design = serde_json::to_vec(&self.views[&keeper.name].design)?;
            made_from = fingerprint(keeper.choices.files.iter().map(|file| &*file.content).chain([&design[..]]));
        }
        made_from.extend(solid.map(|(restart, _)| restart.fingerprint.as_str()));
        let (mut recognised, mut designs) = (BTreeMap::new(), BTreeMap::new());
        for (name, view) in &self.views {
            recognised.extend(view.recognised.clone().map(|it| (name.clone(), (it, view.made_from == made_from))));
            designs.extend(view.is_declared().then(|| (name.clone(), view.design.clone())));
        }
        let (solid, keeper) = (solid.map(|(_, part)| part.clone()), keeper.map(|keeper| keeper.name.clone()));
        Ok(Past { solid, keeper, recognised, designs, marks: Vec::new(), decisions: Vec::new(), held: None })
    }
}

impl Transaction<'_> {
    /// `record` has all but the snapshots.
    pub(crate) fn past_product(&self, name: &str, record: Record) -> Result<Product> {
        let (mut standing, steps) = (self.standing()?, self.steps()?);
        let last_keeper = standing.keeper.clone();
        for (step, own) in steps.iter().zip(&record.log).take(record.done).rev() {
            standing.go(step, &own.changes, false);
        }
        let mut all = vec![standing.past(&record, None)?];
        let mut solid = None;
        for (step, own) in steps.iter().zip(&record.log) {
            standing.go(step, &own.changes, true);
            // No step says which view it made the keeper. The edited one will do, where the file does not.
            if standing.keeper.is_empty() && !step.declared.is_empty() {
                standing.keeper =
                    if step.declared.contains_key(&last_keeper) { &last_keeper } else { &own.view }.clone();
            }
            if let Some(restart @ Restart { solid: numbers, tolerance, .. }) = &step.restart {
                let keys = restart.keys.iter().map(|own| keys(own)).collect();
                solid = Some((
                    restart,
                    KeptPart::of_stored(StoredPart { numbers: numbers.clone(), tolerance: *tolerance, keys }),
                ));
            }
            let mut past = all[all.len() - 1].clone();
            if own.valid {
                let marks = step.marks.iter().map(|mark| (mark.point, keys(&mark.keys))).collect();
                let solid = solid.as_ref().map(|(restart, part)| (*restart, part));
                past = Past { marks, decisions: past.decisions, ..standing.past(&record, solid)? };
            } else {
                let design = standing.views.get(&own.view).map(|view| view.design.clone()).unwrap_or_default();
                past.held = Some(Held { view: own.view.clone(), design });
            }
            for Decision { operation, faces } in &step.decisions {
                let faces = faces.iter().map(|own| keys(own)).collect();
                past.decisions.push(Decided { view: own.view.clone(), operation: operation.clone(), faces });
            }
            all.push(past);
        }
        Product::of_past(name, record, &all).map_err(|error| StoreError::Unusable(error.cause(name).to_owned()))
    }

    fn standing(&self) -> Result<Standing> {
        let views = self.select("SELECT * FROM views", [], |row| {
            let name: String = row.get("name")?;
            let mut view =
                View { made_from: row.get("made_from")?, design: self.design(&name)?.into(), recognised: None };
            if !row.get::<_, bool>("written")? {
                let query = "SELECT definition FROM recognised WHERE view = ?1 ORDER BY sequence";
                let mut document: ViewDocument = json(row, "summary")?;
                document.features = self.select(query, [&name], |row| json(row, "definition"))?;
                view.recognised = Some(document.into());
            }
            Ok((name, view))
        })?;
        Ok(Standing { keeper: self.product_row(|row| Ok(row.get("keeper")?))?, views: views.into_iter().collect() })
    }

    fn design(&self, view: &str) -> Result<Design> {
        let rows = |table: &str, read: fn(&Row) -> Result<Entity>| {
            let query = format!("SELECT * FROM {table} WHERE view = ?1");
            self.select(&query, [view], |row| Ok((row.get("name")?, read(row)?)))
        };
        let constraint =
            |row: &Row| Ok(Entity::Constraint(Constraint { rule: row.get("rule")?, strength: strength(row)? }));
        let entities = [
            rows("parameters", |row| Ok(Entity::Parameter(row.get("value")?)))?,
            rows("constraints", constraint)?,
            rows("features", |row| json(row, "definition").map(Entity::Feature))?,
        ];
        Ok(entities.into_iter().flatten().collect())
    }

    fn steps(&self) -> Result<Vec<Step>> {
        /// Of a column that may be null, or younger than the file.
        fn optional<T: DeserializeOwned>(row: &Row, column: &str) -> Result<Option<T>> {
            let text =
                row.as_ref().column_index(column).map_or(Ok(None), |index| row.get::<_, Option<String>>(index))?;
            Ok(text.as_deref().map(serde_json::from_str).transpose()?)
        }
        self.select("SELECT * FROM operations ORDER BY number", [], |row| {
            Ok(Step {
                declared: json(row, "declared")?,
                marks: optional(row, "faces")?.unwrap_or_default(),
                restart: optional(row, "restart")?,
                decisions: optional(row, "decisions")?.unwrap_or_default(),
            })
        })
    }
}
