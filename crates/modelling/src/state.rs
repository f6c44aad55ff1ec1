//! The feature dependency graph, with a journal so that taking an operation back costs only what it touched.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use petgraph::Direction::{self, Incoming, Outgoing};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use refeature_cellular::ShapeId;
use refeature_features::{Class, Formula, Library, did_you_mean};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::design::listed;
use crate::form::Solved;
use crate::instance::Instance;
use crate::rule::{Rule, Use, WORLD};
use crate::{Change, Constraint, Entity, Mistake};

pub(crate) type Id = NodeIndex;

/// An edge points at the entity that declares it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Link {
    Dependency,
    /// Precedence between independent features that overlap.
    Overlap,
}

#[derive(Clone, Debug)]
pub(crate) enum Declared {
    Parameter(Formula),
    Feature(Arc<Instance>),
    Constraint(Constraint, Arc<Rule>),
}

/// What was derived for an entity when the model was last evaluated.
#[derive(Clone, Debug, Default)]
pub(crate) struct Derived {
    /// Of a named parameter.
    pub value: Option<f64>,
    pub solved: Option<Arc<Solved>>,
    /// The shape in the cellular model of each of a feature's bodies.
    pub shapes: Arc<[ShapeId]>,
    /// The longest chain of features that precede it.
    pub level: usize,
    /// Of a model constraint: whether it gives way to stronger ones.
    pub unmet: bool,
}

/// A name. It outlives its entity, so that whatever still refers to it can be found.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub name: String,
    pub declared: Option<Declared>,
    pub derived: Derived,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub classes: IndexMap<String, Arc<Class>>,
    graph: DiGraph<Node, Link>,
    ids: FxHashMap<String, Id>,
    /// What has been declared anew since the model was last evaluated.
    pub dirty: BTreeSet<Id>,
    /// The settings that this operation gives. It is refused if they are overruled.
    pub insisted: Vec<(Id, String)>,
    /// Later than every `sequence` and `edited` in the design.
    pub clock: u64,
    /// The cells' tolerance is never less. Features that were recognised are only as exact as their part was.
    pub tolerance: f64,
    declared_before: BTreeMap<Id, Option<Declared>>,
    derived_before: BTreeMap<Id, Derived>,
}

impl Declared {
    pub fn instance(&self) -> Option<&Arc<Instance>> {
        if let Self::Feature(instance) = self { Some(instance) } else { None }
    }

    pub fn entity(&self) -> Entity {
        match self {
            Self::Parameter(formula) => Entity::Parameter(formula.text.clone()),
            Self::Feature(instance) => Entity::Feature(instance.declaration.clone()),
            Self::Constraint(constraint, _) => Entity::Constraint(constraint.clone()),
        }
    }

    /// All that it refers to, each with the key of the setting that does, if it has settings.
    pub fn uses(&self) -> Vec<(&str, Use<'_>)> {
        match self {
            Self::Parameter(formula) => Use::values(formula).map(|used| ("", used)).collect(),
            Self::Feature(instance) => instance.uses(),
            Self::Constraint(_, rule) => {
                let placing = if let Rule::Geometric(placing) = &**rule { Some(placing) } else { None };
                let elements = placing.into_iter().flat_map(|placing| [&placing.own, &placing.other]).map(Use::Element);
                elements.chain(rule.formula().into_iter().flat_map(Use::values)).map(|used| ("", used)).collect()
            }
        }
    }
}

impl std::ops::Index<Id> for State {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.graph[id]
    }
}

impl State {
    pub fn new(library: &Library) -> Self {
        Self {
            classes: library.classes().map(|class| (class.name.clone(), Arc::new(class.clone()))).collect(),
            graph: DiGraph::new(),
            ids: FxHashMap::default(),
            dirty: BTreeSet::new(),
            insisted: Vec::new(),
            clock: 1,
            tolerance: 0.0,
            declared_before: BTreeMap::new(),
            derived_before: BTreeMap::new(),
        }
    }

    pub fn id(&self, name: &str) -> Option<Id> {
        self.ids.get(name).copied()
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> + use<> {
        self.graph.node_indices()
    }

    fn intern(&mut self, name: &str) -> Id {
        self.id(name).unwrap_or_else(|| {
            let id = self.graph.add_node(Node { name: name.to_owned(), declared: None, derived: Derived::default() });
            self.ids.insert(name.to_owned(), id);
            id
        })
    }

    pub fn declared(&self, name: &str) -> Option<&Declared> {
        self[self.id(name)?].declared.as_ref()
    }

    pub fn instance(&self, id: Id) -> Option<&Arc<Instance>> {
        self[id].declared.as_ref()?.instance()
    }

    pub fn solved(&self, id: Id) -> Option<&Arc<Solved>> {
        self[id].derived.solved.as_ref()
    }

    pub fn solved_named(&self, name: &str) -> Option<&Arc<Solved>> {
        self.solved(self.id(name)?)
    }

    /// The value of a named parameter, or of `feature.parameter`.
    pub fn value(&self, name: &str) -> Option<f64> {
        match name.split_once('.') {
            Some((feature, parameter)) => self.solved_named(feature)?.values.get(parameter).copied(),
            None => self[self.id(name)?].derived.value,
        }
    }

    /// Features stand in the order of these: by the longest path to them, then as they were made.
    pub fn precedence(&self, id: Id) -> (usize, u64, &str) {
        let sequence = self.solved(id).map_or(0, |solved| solved.instance.declaration.sequence);
        (self[id].derived.level, sequence, &self[id].name)
    }

    pub fn class(&self, feature: &str, class: &str) -> Result<&Arc<Class>, Mistake> {
        self.classes.get(class).ok_or_else(|| {
            let last_word = class.rsplit('_').next().unwrap_or(class);
            let alike: Vec<&String> = self.classes.keys().filter(|name| name.contains(last_word)).collect();
            let advice = match alike.len() {
                1..=12 => format!("there are {}", listed(alike)),
                _ => "`refeature classes` lists them".to_owned(),
            };
            Mistake::new(
                &[feature, "class"],
                format!("there is no class `{class}`; {advice}{}", did_you_mean(class, self.classes.keys())),
            )
        })
    }

    /// What to add to a message about a name that stands for nothing. One that has just been removed is not misspelt.
    pub fn did_you_mean(&self, name: &str) -> String {
        let was_there = self.id(name).is_some_and(|id| self.declared_before.get(&id).is_some_and(Option::is_some));
        let known = self.graph.node_weights().filter(|node| node.declared.is_some() && !was_there);
        did_you_mean(name, known.map(|node| &node.name))
    }

    /// Declares an entity, or takes it away.
    pub fn put(&mut self, name: &str, entity: Option<Entity>) -> Result<Id, Mistake> {
        let mistake = |cause| Mistake::new(&[name], cause);
        let declared = match entity {
            None => None,
            Some(Entity::Parameter(text)) => Some(Declared::Parameter(Formula::parse(&text).map_err(mistake)?)),
            Some(Entity::Feature(declaration)) => {
                let latest = declaration.edited.values().fold(declaration.sequence, |a, b| a.max(*b));
                self.clock = self.clock.max(latest.saturating_add(1));
                let class = self.class(name, &declaration.class)?.clone();
                Some(Declared::Feature(Arc::new(Instance::new(name, declaration, class)?)))
            }
            Some(Entity::Constraint(constraint)) => {
                let rule = Rule::parse(&constraint.rule).map_err(mistake)?;
                Some(Declared::Constraint(constraint, Arc::new(rule)))
            }
        };
        let id = self.intern(name);
        // The features that a model constraint held must be solved again without it.
        if let Some(Declared::Constraint(..)) = self[id].declared {
            self.dirty.extend(self.neighbours(id, Incoming, Link::Dependency).collect::<Vec<_>>());
        }
        let before = self.relink(id, declared);
        self.declared_before.entry(id).or_insert(before);
        self.dirty.insert(id);
        Ok(id)
    }

    fn relink(&mut self, id: Id, declared: Option<Declared>) -> Option<Declared> {
        let mut links = BTreeSet::new();
        for (_, used) in declared.iter().flat_map(Declared::uses).filter(|(_, used)| used.entity() != WORLD) {
            let source = self.intern(used.entity());
            // A feature's sizes may be tied to each other; a named parameter that uses itself is a cycle.
            if source != id || !matches!(declared, Some(Declared::Feature(_))) {
                links.insert((source, Link::Dependency));
            }
        }
        if let Some(Declared::Feature(instance)) = &declared {
            links.extend(instance.after.iter().map(|name| (self.intern(name), Link::Overlap)));
        }
        let old = self.graph.edges_directed(id, Incoming).map(|edge| (edge.source(), *edge.weight()));
        if old.collect::<BTreeSet<_>>() != links {
            while let Some(edge) = self.graph.first_edge(id, Incoming) {
                self.graph.remove_edge(edge);
            }
            for (source, link) in links {
                self.graph.add_edge(source, id, link);
            }
        }
        std::mem::replace(&mut self.graph[id].declared, declared)
    }

    pub fn derive(&mut self, id: Id) -> &mut Derived {
        let derived = &mut self.graph[id].derived;
        self.derived_before.entry(id).or_insert_with(|| derived.clone());
        derived
    }

    /// What an entity was declared as before this operation.
    pub fn declared_before(&self, id: Id) -> Option<&Declared> {
        self.declared_before.get(&id).unwrap_or(&self[id].declared).as_ref()
    }

    pub fn derived_before(&self, id: Id) -> &Derived {
        self.derived_before.get(&id).unwrap_or(&self[id].derived)
    }

    /// The entities for which something has been derived anew.
    pub fn rederived(&self) -> impl Iterator<Item = Id> {
        self.derived_before.keys().copied()
    }

    pub fn take_back_derived(&mut self) {
        for (id, derived) in std::mem::take(&mut self.derived_before) {
            self.graph[id].derived = derived;
        }
    }

    pub fn take_back(&mut self) {
        self.take_back_derived();
        for (id, declared) in std::mem::take(&mut self.declared_before) {
            self.relink(id, declared);
        }
        self.insisted.clear();
    }

    pub fn commit(&mut self) -> Change {
        let mut change = Change::default();
        for (id, before) in std::mem::take(&mut self.declared_before) {
            let [before, after] = [&before, &self[id].declared].map(|declared| declared.as_ref().map(Declared::entity));
            if before != after {
                change.before.insert(self[id].name.clone(), before);
                change.after.insert(self[id].name.clone(), after);
            }
        }
        self.derived_before.clear();
        self.insisted.clear();
        change
    }

    pub fn neighbours(&self, id: Id, direction: Direction, link: Link) -> impl Iterator<Item = Id> {
        let edges = self.graph.edges_directed(id, direction).filter(move |edge| *edge.weight() == link);
        edges.map(move |edge| if direction == Outgoing { edge.target() } else { edge.source() })
    }

    pub fn dependencies(&self, id: Id) -> impl Iterator<Item = Id> {
        self.neighbours(id, Incoming, Link::Dependency)
    }

    pub fn dependents(&self, id: Id) -> impl Iterator<Item = Id> {
        self.neighbours(id, Outgoing, Link::Dependency)
    }

    /// Whether `later` depends on `earlier`, directly or not.
    pub fn depends_on(&self, later: Id, earlier: Id) -> bool {
        reaches(later, earlier, |id| self.dependencies(id).collect())
    }

    /// In order of name, which unlike that of ids does not depend on how the model came about.
    pub fn by_name(&self, ids: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let mut ids: Vec<Id> = ids.into_iter().collect();
        ids.sort_unstable_by_key(|&id| &self[id].name);
        ids.dedup();
        ids
    }
}

pub(crate) fn reaches(from: Id, to: Id, next: impl Fn(Id) -> Vec<Id>) -> bool {
    let (mut seen, mut queue) = (FxHashSet::default(), std::collections::VecDeque::from([from]));
    while let Some(id) = queue.pop_front() {
        for other in next(id) {
            if other == to {
                return true;
            }
            queue.extend(seen.insert(other).then_some(other));
        }
    }
    false
}

/// All that can be reached from some seeds, as strongly connected groups, each after those that lead to it.
pub(crate) fn groups(seeds: impl IntoIterator<Item = Id>, next: impl Fn(Id) -> Vec<Id>) -> Vec<Vec<Id>> {
    let mut ids: IndexSet<Id, FxBuildHasher> = seeds.into_iter().collect();
    let mut graph = DiGraph::<(), ()>::new();
    let mut edges = Vec::new();
    while let Some(&id) = ids.get_index(graph.node_count()) {
        let from = graph.add_node(());
        edges.extend(next(id).into_iter().map(|other| ids.insert_full(other)).map(|(to, _)| (from, Id::new(to))));
    }
    graph.extend_with_edges(edges);
    let groups = petgraph::algo::kosaraju_scc(&graph).into_iter().rev();
    groups.map(|group| group.into_iter().map(|node| ids[node.index()]).collect()).collect()
}
