//! Points, directions and placements, converted to placed millimetres as they are read.

use refeature_geometry::{Frame, Vec3, small};

use super::units::Units;
use crate::error::Result;
use crate::syntax::{Entity, Value};

/// A thousand kilometres. Beyond it, doubles no longer resolve a part's tolerance.
const MAX_LENGTH: f64 = 1e12;

/// The coordinate space of one representation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Space {
    /// Its axes are left-handed where an assembly mirrors the part.
    pub placement: Frame,
    pub units: Units,
}

impl Space {
    pub fn unplaced(units: Units) -> Self {
        Self { placement: Frame::world(), units }
    }

    pub fn is_mirrored(&self) -> bool {
        self.placement.x.cross(&self.placement.y).dot(&self.placement.z) < 0.0
    }

    /// The frame of a conic. Its y axis is that of the file's curve, also in a mirror.
    pub fn curve_frame(&self, reference: Value) -> Result<Frame> {
        let frame = self.frame(reference)?;
        Ok(if self.is_mirrored() { Frame::new(frame.origin, frame.x, -frame.z) } else { frame })
    }

    pub fn scale(&self) -> f64 {
        self.units.length.unwrap_or(1.0)
    }

    pub fn length(&self, value: Value) -> Result<f64> {
        let length = value.real()? * self.scale();
        if length.abs() < MAX_LENGTH { Ok(length) } else { Err(value.error(format!("{length:e} mm is too long"))) }
    }

    pub fn radius(&self, value: Value) -> Result<f64> {
        let radius = self.length(value)?;
        if radius > 0.0 { Ok(radius) } else { Err(value.error(format!("a radius of {radius} is not positive"))) }
    }

    pub fn angle(&self, value: Value) -> Result<f64> {
        Ok(value.real()? * self.units.angle.unwrap_or(1.0))
    }

    pub fn point(&self, reference: Value) -> Result<Vec3> {
        let point = reference.entity()?.expect(&["CARTESIAN_POINT"], "a point")?;
        let local = coordinates(point)? * self.scale();
        if local.amax() < MAX_LENGTH { Ok(self.placement.point(local)) } else { Err(point.error("it is too far away")) }
    }

    pub fn direction(&self, reference: Value) -> Result<Vec3> {
        let direction = reference.entity()?.expect(&["DIRECTION"], "a direction")?;
        let unit = coordinates(direction)?.try_normalize(small::TINY_CUBE_ROOT);
        Ok(self.placement.direction(unit.ok_or_else(|| direction.error("the direction has no length"))?))
    }

    /// A vector's unit direction and its length.
    pub fn vector(&self, reference: Value) -> Result<(Vec3, f64)> {
        let [_, direction, length] = reference.entity()?.expect(&["VECTOR"], "a vector")?.take()?;
        Ok((self.direction(direction)?, self.length(length)?))
    }

    fn direction_or(&self, reference: Value, default: Vec3) -> Result<Vec3> {
        reference.given().map_or(Ok(default), |reference| self.direction(reference))
    }

    pub fn frame(&self, reference: Value) -> Result<Frame> {
        let placement = reference.entity()?;
        let world = &self.placement;
        match placement.name {
            b"AXIS2_PLACEMENT_3D" => {
                let [_, origin, z, x] = placement.take()?;
                Ok(Frame::new(self.point(origin)?, self.direction_or(x, world.x)?, self.direction_or(z, world.z)?))
            }
            b"AXIS1_PLACEMENT" => {
                let [_, origin, z] = placement.take()?;
                Ok(Frame::about(self.point(origin)?, self.direction_or(z, world.z)?))
            }
            _ => self.operator(placement),
        }
    }

    /// The frame to which a transformation operator takes the world's.
    pub fn operator(&self, operator: Entity) -> Result<Frame> {
        let values: Vec<Value> =
            operator.expect(&["CARTESIAN_TRANSFORMATION_OPERATOR_3D"], "a placement")?.values().collect();
        let [.., x, y, origin, scale, z] = values[..] else { return Err(operator.error("too few parameters")) };
        let world = &self.placement;
        let frame = Frame::new(self.point(origin)?, self.direction_or(x, world.x)?, self.direction_or(z, world.z)?);
        let scale = scale.given().map_or(Ok(1.0), |scale| scale.real())?;
        if (scale - 1.0).abs() > small::EXACT {
            return Err(operator.error("a placement that scales is not supported"));
        }
        Ok(Frame { y: frame.y * self.direction_or(y, frame.y)?.dot(&frame.y).signum(), ..frame })
    }
}

/// The world frame of `inner`, which is given in `outer`. Either may mirror.
pub(crate) fn placed(outer: &Frame, inner: &Frame) -> Frame {
    let frame = outer.place(inner);
    Frame { y: frame.y * frame.y.dot(&outer.direction(inner.y)).signum(), ..frame }
}

pub(super) fn inverse(frame: &Frame) -> Frame {
    let [x, y, z] = Frame::world().axes().map(|axis| frame.local_direction(axis));
    Frame { origin: frame.local(Vec3::zeros()), x, y, z }
}

fn coordinates(entity: Entity) -> Result<Vec3> {
    let [_, list] = entity.take()?;
    let mut values = list.list()?;
    let mut next = || values.next().ok_or_else(|| entity.error("expected three coordinates"))?.real();
    Ok(Vec3::new(next()?, next()?, next()?))
}
