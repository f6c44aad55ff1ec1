//! A library as bytes, with all that its classes inherit, for building into a binary. It is not a stored format: only
//! the build that wrote the bytes reads them.

use refeature_cellular::{Extent, Nature};
use refeature_geometry::{Frame, Vec2, Vec3};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::linear::UNKNOWNS;
use crate::{DataError, Interaction, Library, Row};

impl Library {
    pub fn to_bytes(&self) -> Result<Vec<u8>, String> {
        postcard::to_allocvec(self).map_err(|error| error.to_string())
    }

    pub fn from_bytes(view: &str, bytes: &[u8]) -> Result<Self, DataError> {
        let file = || format!("the built-in classes of the {view} view");
        postcard::from_bytes(bytes).map_err(|error| DataError { file: file(), line: None, cause: error.to_string() })
    }
}

/// A type that knows nothing of serde, and the plain value that stands for it.
pub(crate) trait Plain: Sized {
    type Value: Serialize + for<'a> Deserialize<'a>;
    fn to_plain(&self) -> Self::Value;
    fn from_plain(value: Self::Value) -> Self;
}

pub(crate) fn serialize<T: Plain, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    value.to_plain().serialize(serializer)
}

pub(crate) fn deserialize<'a, T: Plain, D: Deserializer<'a>>(deserializer: D) -> Result<T, D::Error> {
    T::Value::deserialize(deserializer).map(T::from_plain)
}

impl Plain for Nature {
    type Value = bool;

    fn to_plain(&self) -> Self::Value {
        *self == Self::Additive
    }

    fn from_plain(adds: Self::Value) -> Self {
        if adds { Self::Additive } else { Self::Subtractive }
    }
}

impl Plain for Extent {
    type Value = bool;

    fn to_plain(&self) -> Self::Value {
        *self == Self::Partly
    }

    fn from_plain(partly: Self::Value) -> Self {
        if partly { Self::Partly } else { Self::Completely }
    }
}

impl Plain for Vec<Interaction> {
    type Value = [bool; Interaction::OPTIONAL.len()];

    fn to_plain(&self) -> Self::Value {
        Interaction::OPTIONAL.map(|one| self.contains(&one))
    }

    fn from_plain(listed: Self::Value) -> Self {
        Interaction::OPTIONAL.into_iter().zip(listed).filter_map(|(one, listed)| listed.then_some(one)).collect()
    }
}

impl Plain for Frame {
    type Value = [[f64; 3]; 4];

    fn to_plain(&self) -> Self::Value {
        [self.origin, self.x, self.y, self.z].map(Into::into)
    }

    fn from_plain(columns: Self::Value) -> Self {
        let [origin, x, y, z] = columns.map(Vec3::from);
        Self { origin, x, y, z }
    }
}

impl Plain for Option<Vec2> {
    type Value = Option<[f64; 2]>;

    fn to_plain(&self) -> Self::Value {
        self.map(Into::into)
    }

    fn from_plain(vector: Self::Value) -> Self {
        vector.map(Vec2::from)
    }
}

impl Plain for [Row; 2] {
    type Value = [[f64; UNKNOWNS + 1]; 2];

    fn to_plain(&self) -> Self::Value {
        self.map(Into::into)
    }

    fn from_plain(rows: Self::Value) -> Self {
        rows.map(Row::from)
    }
}
