//! Entity storage with an undo journal, so that a failed operation costs only what it touched.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

pub(crate) trait Id: Copy {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

/// Ids are never used twice, so a stale one is an error and not another entity.
#[derive(Clone, Debug)]
pub(crate) struct Arena<I, T> {
    slots: Vec<Option<Arc<T>>>,
    /// What each changed slot held before.
    journal: Vec<(usize, Option<Arc<T>>)>,
    /// For each slot, the length of the journal just after it was last entered there.
    entered: Vec<usize>,
    /// Where the innermost transaction starts in the journal.
    floor: usize,
    id: PhantomData<I>,
}

/// A state of an arena to go back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    journal: usize,
    floor: usize,
}

impl<I: Id, T: Clone> Arena<I, T> {
    pub fn new() -> Self {
        Self { slots: Vec::new(), journal: Vec::new(), entered: Vec::new(), floor: 0, id: PhantomData }
    }

    pub fn of_slots(slots: Vec<Option<Arc<T>>>) -> Self {
        Self { entered: vec![0; slots.len()], slots, ..Self::new() }
    }

    pub fn into_slots(self) -> Vec<Option<Arc<T>>> {
        self.slots
    }

    /// One more than the greatest index ever used.
    pub fn capacity(&self) -> usize {
        self.slots.len()
    }

    pub fn get(&self, id: I) -> Option<&T> {
        self.slots.get(id.index())?.as_deref()
    }

    pub fn iter(&self) -> impl Iterator<Item = (I, &T)> {
        self.slots.iter().enumerate().filter_map(|(index, slot)| Some((I::new(index), slot.as_deref()?)))
    }

    fn record(&mut self, index: usize) {
        if self.entered[index] <= self.floor {
            self.journal.push((index, self.slots[index].clone()));
            self.entered[index] = self.journal.len();
        }
    }

    pub fn add(&mut self, value: T) -> I {
        let index = self.slots.len();
        self.slots.push(None);
        self.entered.push(0);
        self.record(index);
        self.slots[index] = Some(Arc::new(value));
        I::new(index)
    }

    pub fn remove(&mut self, id: I) {
        self.record(id.index());
        self.slots[id.index()] = None;
    }

    pub fn begin(&mut self) -> Mark {
        let mark = Mark { journal: self.journal.len(), floor: self.floor };
        self.floor = mark.journal;
        mark
    }

    pub fn changed_since(&self, mark: Mark) -> impl Iterator<Item = I> {
        self.journal[mark.journal..].iter().map(|&(index, _)| I::new(index))
    }

    /// Keeps or undoes the changes since `mark`. An enclosing transaction can still undo those that are kept.
    pub fn end(&mut self, mark: Mark, keep: bool, outermost: bool) {
        if !keep || outermost {
            for (index, before) in self.journal.drain(mark.journal..).rev() {
                self.entered[index] = 0;
                if !keep {
                    self.slots[index] = before;
                }
            }
        }
        self.floor = mark.floor;
    }
}

impl<I: Id, T: Clone> Index<I> for Arena<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        self.slots[id.index()].as_deref().expect("the entity is in the model")
    }
}

impl<I: Id, T: Clone> IndexMut<I> for Arena<I, T> {
    fn index_mut(&mut self, id: I) -> &mut T {
        self.record(id.index());
        Arc::make_mut(self.slots[id.index()].as_mut().expect("the entity is in the model"))
    }
}
