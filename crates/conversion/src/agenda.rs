//! The order of work in one round of a stage: the largest valid shape first.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use refeature_geometry::{BasicShape, map_in_parallel, map_slow_in_parallel, small};

use crate::candidate::Candidate;
use crate::find::{Lead, Scene, Searched};
use crate::identify::{Instance, identify};
use crate::strategy::{Rank, Stage};

/// On a part with more faces, one lead takes long enough to be worth another core.
const MANY_FACES: usize = 40;

/// Its measures are rounded, so that rounding errors, which differ with the pose of the part, never break a tie.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Size {
    faces: i64,
    hidden: Reverse<usize>,
    entry: Reverse<usize>,
    volume: i64,
}

enum Item {
    Instance(Box<Instance>),
    /// It stands for the largest instance that it could lead to.
    Lead(Lead),
}

pub(crate) struct Agenda<'a> {
    stage: &'a Stage,
    items: Vec<Option<Item>>,
    queue: BinaryHeap<(Size, Reverse<usize>)>,
}

impl<'a> Agenda<'a> {
    pub fn new(stage: &'a Stage, scene: &Scene) -> Self {
        let mut agenda = Self { stage, items: Vec::new(), queue: BinaryHeap::new() };
        scene.leads(stage).into_iter().for_each(|lead| agenda.add(scene, Item::Lead(lead)));
        agenda.add_candidates(scene, &scene.evident(stage));
        agenda
    }

    /// Takes out the instance to insert next: the largest, unless two smaller ones explain more than any pair with it.
    pub fn next(&mut self, scene: &Scene, searched: &mut Searched) -> Option<Instance> {
        let mut few: Vec<Instance> = (0..=self.stage.look_ahead).map_while(|_| self.largest(scene, searched)).collect();
        let together = |(a, b): (usize, usize)| {
            let both: BTreeSet<_> = few[a].covers.iter().chain(&few[b].covers).copied().collect();
            ((scene.targets.gain(&Vec::from_iter(both)) * 1e4).round() as i64, Reverse(a))
        };
        let pairs = (0..few.len()).flat_map(|a| (a + 1..few.len()).map(move |b| (a, b)));
        let first = pairs.max_by_key(|&pair| together(pair)).map_or(0, |(first, _)| first);
        let next = (!few.is_empty()).then(|| few.remove(first));
        few.into_iter().for_each(|other| self.add(scene, Item::Instance(Box::new(other))));
        next
    }

    /// Takes out the largest valid instance that still explains something.
    fn largest(&mut self, scene: &Scene, searched: &mut Searched) -> Option<Instance> {
        // Leads of one size come before all that they find, so they are followed together, on all cores.
        let (mut leads, mut their_size) = (Vec::new(), None);
        loop {
            if !leads.is_empty() && self.queue.peek().map(|&(size, _)| size) != their_size {
                let leads = std::mem::take(&mut leads);
                let follow = |lead| scene.follow(self.stage, lead, searched);
                let is_slow = scene.part.faces.len() > MANY_FACES;
                let found =
                    if is_slow { map_slow_in_parallel(&leads, follow) } else { map_in_parallel(&leads, follow) };
                let (candidates, places): (Vec<_>, Vec<_>) = found.into_iter().unzip();
                self.add_candidates(scene, &Vec::from_iter(candidates.into_iter().flatten()));
                searched.extend(places.into_iter().flatten());
            }
            let (queued, Reverse(index)) = self.queue.pop()?;
            // A size only falls as others are inserted, so it is enough to check the best.
            let now = self.items[index].as_ref().and_then(|item| self.size(scene, item));
            if now != Some(queued) {
                if let (None, Some(Item::Instance(lost))) = (now, &self.items[index]) {
                    let why = || "those that ranked higher have explained its faces".to_owned();
                    scene.watch.tell("lost", &lost.feature.class, &lost.feature.shapes, why);
                }
                self.queue.extend(now.map(|now| (now, Reverse(index))));
                continue;
            }
            match self.items[index].take()? {
                Item::Instance(instance) => return Some(*instance),
                Item::Lead(lead) => {
                    if leads.is_empty() {
                        their_size = Some(queued);
                    }
                    leads.push(lead);
                }
            }
        }
    }

    fn add_candidates(&mut self, scene: &Scene, candidates: &[Candidate]) {
        let identify = |candidate| identify(scene, self.stage, candidate);
        // A trace keeps its order.
        let is_traced = scene.watch.trace.is_some();
        let found =
            if is_traced { candidates.iter().map(identify).collect() } else { map_in_parallel(candidates, identify) };
        for instance in found.into_iter().flatten() {
            self.add(scene, Item::Instance(Box::new(instance)));
        }
    }

    fn add(&mut self, scene: &Scene, item: Item) {
        if let Some(size) = self.size(scene, &item) {
            self.queue.push((size, Reverse(self.items.len())));
            self.items.push(Some(item));
        } else if let Item::Instance(lost) = item {
            let why = || format!("it explains only {:.2} faces", scene.targets.gain(&lost.covers));
            scene.watch.tell("lost", &lost.feature.class, &lost.feature.shapes, why);
        }
    }

    fn size(&self, scene: &Scene, item: &Item) -> Option<Size> {
        let (gain, hidden, entry, volume) = match item {
            Item::Lead(lead) => {
                (lead.patches.iter().map(|&patch| scene.targets.patches[patch].open_weight()).sum(), 0, 0, f64::MAX)
            }
            Item::Instance(instance) => {
                let volume: f64 = instance.feature.shapes.iter().map(BasicShape::swept_volume).sum();
                (scene.targets.gain(&instance.covers), instance.hidden, instance.entry, volume)
            }
        };
        let faces = (gain * 1e4).round() as i64;
        let volume = (volume / scene.part.bounds.diagonal().powi(3) * 1e9).round() as i64;
        (faces > 0 && gain >= self.stage.least - small::SAME).then_some(Size {
            faces: if self.stage.rank == Rank::Faces { faces } else { 0 },
            hidden: Reverse(hidden),
            entry: Reverse(entry),
            volume,
        })
    }
}
