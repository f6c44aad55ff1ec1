//! Who hears how opening a view goes.

use std::sync::atomic::AtomicUsize;

use refeature_geometry::BasicShape;

#[derive(Default)]
pub struct Watch<'a> {
    /// Hears the share of the part's faces that are explained so far.
    pub progress: Option<&'a (dyn Fn(f64) + Sync)>,
    /// Hears why each candidate won or lost, a line at a time.
    pub trace: Option<&'a (dyn Fn(&str) + Sync)>,
    /// When to stop looking for features, and leave the rest unexplained.
    pub deadline: Option<std::time::Instant>,
    /// How many candidates have been matched with classes.
    pub candidates: AtomicUsize,
}

impl Watch<'_> {
    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| std::time::Instant::now() >= deadline)
    }

    pub(crate) fn say(&self, line: impl FnOnce() -> String) {
        self.trace.into_iter().zip([line]).for_each(|(trace, line)| trace(&line()));
    }

    /// A line about one candidate, which is known by the box round it.
    pub(crate) fn tell(&self, verdict: &str, what: &str, shapes: &[BasicShape], why: impl FnOnce() -> String) {
        self.say(|| {
            let bounds = refeature_geometry::Bounds::around(shapes.iter().map(BasicShape::bounds));
            let [size, centre] = [bounds.max - bounds.min, bounds.centre()].map(|it| {
                it.iter().map(|value| ((value * 100.0).round() / 100.0 + 0.0).to_string()).collect::<Vec<_>>()
            });
            format!("  {verdict:4}  {what}, {} at ({}): {}", size.join(" x "), centre.join(", "), why())
        });
    }
}
