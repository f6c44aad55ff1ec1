//! One of the features that are solved together, and its unknowns.

use std::sync::Arc;

use refeature_features::{Formula, Parameters};
use refeature_geometry::Vec3;

use crate::instance::Instance;
use crate::state::Id;

pub(super) struct Member<'a> {
    pub id: Id,
    pub name: &'a str,
    pub instance: &'a Arc<Instance>,
    /// The index of its first unknown.
    pub first: usize,
    pub sizes: Vec<&'a str>,
}

impl Member<'_> {
    pub fn variable(&self, size: &str) -> Option<usize> {
        Some(self.first + 3 + self.sizes.iter().position(|known| *known == size)?)
    }

    pub fn size_variables(&self) -> std::ops::Range<usize> {
        self.first + 3..self.first + 3 + self.sizes.len()
    }

    pub fn origin(&self, x: &[f64]) -> Vec3 {
        Vec3::from_column_slice(&x[self.first..self.first + 3])
    }

    /// A base stands in the world's frame unless it is placed otherwise.
    pub fn is_grounded(&self) -> bool {
        self.instance.class.attach.is_empty() && self.instance.class.position.is_empty()
    }

    /// Its sizes, and what its class derives from them.
    pub fn values(&self, x: &[f64]) -> Parameters {
        let size = |name: &str| Some(x[self.variable(name)?]);
        let mut values = Parameters::new();
        for (name, parameter) in &self.instance.class.parameters {
            let derive = |is: &Formula| is.evaluate(&|name| size(name).or_else(|| values.get(name).copied()));
            let value = size(name).or_else(|| parameter.is.as_ref().map(derive));
            values.extend(value.filter(|value| value.is_finite()).map(|value| (name.clone(), value)));
        }
        values
    }

    pub fn value(&self, name: &str, x: &[f64]) -> Option<f64> {
        self.variable(name).map(|variable| x[variable]).or_else(|| self.values(x).get(name).copied())
    }

    pub fn variables(&self, name: &str) -> std::ops::Range<usize> {
        self.variable(name).map_or(self.size_variables(), |variable| variable..variable + 1)
    }
}
