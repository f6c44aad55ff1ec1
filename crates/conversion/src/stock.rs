//! Choosing stock: the block or bar that suits a part, or the one that the user gives.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use refeature_features::{Feature, Kind, Parameters};
use refeature_geometry::{BasicShape, Frame, Profile, Region, Side, Solid, Sweep, Vec2, Vec3};

use crate::Part;
use crate::base::{core, instance, is_turned};
use crate::envelope::{best_bar, best_block, block};
use crate::projection::{Range, union};
use crate::strategy::{Base, Holds};

#[derive(Clone, Debug, Default)]
pub enum StockForm {
    /// A block or a bar, whichever is smaller.
    #[default]
    Either,
    /// With its three sizes in any order, or as small as fits.
    Block(Option<[f64; 3]>),
    /// With its diameter and length, or as small as fits.
    Bar(Option<[f64; 2]>),
    /// A solid in the part's coordinates.
    Solid(Arc<Solid>),
}

#[derive(Clone, Debug, Default)]
pub struct StockChoice {
    pub form: StockForm,
    /// Left on every side of a block or bar that is fitted to the part.
    pub allowance: f64,
}

#[derive(Clone, Debug)]
pub struct Stock {
    pub feature: Feature,
    /// The layers between a block or a bar and the one that just fits. The fields below are of the one that fits.
    pub allowance: Vec<BasicShape>,
    /// The block round the base alone, where that does not hold the whole part.
    pub core: (Frame, Vec3),
    /// A corner of the block round it and the part, and the block's axes.
    pub frame: Frame,
    pub size: Vec3,
    /// For a bar, a frame on its axis, and its radius.
    pub bar: Option<(Frame, f64)>,
    /// The boundary of stock that is not a basic shape.
    pub solid: Option<Arc<Solid>>,
}

impl Stock {
    /// The least and the greatest of `direction · p` over the block round the stock.
    pub fn span(&self, direction: Vec3) -> Range {
        block_span((self.frame, self.size), direction)
    }

    /// The same over the core.
    pub fn core_span(&self, direction: Vec3) -> Range {
        block_span(self.core, direction)
    }

    /// Whether a shape's profile keeps within the block round the stock. A wall outside it was never there.
    pub fn spans(&self, shape: &BasicShape, tolerance: f64) -> bool {
        let across = self.frame.axes().into_iter().filter(|axis| axis.dot(&shape.sweep.frame().z).abs() < 1e-6);
        across
            .map(|axis| (self.span(axis), shape.span(axis)))
            .all(|(own, other)| other.0 > own.0 - 4.0 * tolerance && other.1 < own.1 + 4.0 * tolerance)
    }

    /// Whether a point is level with a side of the block.
    pub fn is_on_side(&self, p: Vec3, tolerance: f64) -> bool {
        let local = self.frame.local(p);
        local.abs().inf(&(local - self.size).abs()).min() <= 4.0 * tolerance
    }

    /// Whether a direction is that of an edge of the block.
    pub fn is_axis(&self, direction: Vec3) -> bool {
        self.frame.axes().iter().any(|axis| axis.cross(&direction).norm() < 1e-7)
    }

    /// Whether a frame's z axis is that of a bar.
    pub fn is_bar_axis(&self, axis: &Frame, tolerance: f64) -> bool {
        self.bar.is_some_and(|(bar, _)| {
            [0.0, self.size.z].iter().all(|&along| axis.meridian(bar.origin + bar.z * along).x <= 2.0 * tolerance)
        })
    }
}

fn block_span((frame, size): (Frame, Vec3), direction: Vec3) -> Range {
    let (base, edges) = (frame.origin.dot(&direction), frame.local_direction(direction).component_mul(&size));
    (base + edges.map(|edge| edge.min(0.0)).sum(), base + edges.map(|edge| edge.max(0.0)).sum())
}

impl StockChoice {
    pub(crate) fn stocks(&self, part: &Part, base: &Base) -> Result<Vec<Stock>, String> {
        let (frame, size) = best_block(part);
        let bar = match self.form {
            StockForm::Either => best_bar(part, true)
                .filter(|&(_, radius, length)| PI * radius * radius * length < size.product())
                .filter(|bar| base.holds == Holds::All || is_turned(part, &bar.0)),
            StockForm::Bar(_) => best_bar(part, true).or_else(|| best_bar(part, false)),
            _ => None,
        };
        let stock = |spare: f64| match (&self.form, bar) {
            (StockForm::Solid(solid), _) => given_solid(part, base, (frame, size), solid),
            (_, Some((axis, radius, length))) => self.bar(part, base, axis, [2.0 * radius, length], spare),
            (_, None) => self.block(part, base, (frame, size), spare),
        };
        // Stock that grazes a badly made part may not evaluate. With a little more all round, it touches nothing.
        [0.0, 1e-3 * part.bounds.diagonal()].into_iter().map(stock).collect()
    }

    fn block(&self, part: &Part, base: &Base, (frame, needed): (Frame, Vec3), spare: f64) -> Result<Stock, String> {
        let mut given: [f64; 3] = match self.form {
            StockForm::Block(Some(given)) => given,
            _ => needed.add_scalar(2.0 * self.allowance.max(spare)).into(),
        };
        given.sort_by(|a, b| b.total_cmp(a));
        check_fit(&given, needed.as_slice(), part.tolerance)?;
        let centred = |size: Vec3| (frame.at(frame.point((needed - size) / 2.0)), size);
        let (whole, (frame, size)) =
            (centred(given.into()), centred(needed.add_scalar(2.0 * spare).inf(&given.into())));
        let (core, drawn) = match base.holds {
            Holds::All => ((frame, size), whole),
            Holds::Core => [core(part, frame, size); 2].into(),
        };
        let allowance =
            if base.holds == Holds::All { layers((frame, size), whole, part.tolerance) } else { Vec::new() };
        let feature = base_feature(base, &BasicShape::block(drawn.0, drawn.1), part, "a block")?;
        Ok(Stock { feature, allowance, core, frame, size, bar: None, solid: None })
    }

    /// Sizes are a diameter and a length.
    fn bar(&self, part: &Part, base: &Base, axis: Frame, needed: [f64; 2], spare: f64) -> Result<Stock, String> {
        let given = match self.form {
            StockForm::Bar(Some(given)) => given,
            _ => needed.map(|size| size + 2.0 * self.allowance.max(spare)),
        };
        check_fit(&given, &needed, part.tolerance)?;
        let [diameter, length] = [0, 1].map(|k| given[k].min(needed[k] + 2.0 * spare));
        let middle = axis.at(axis.origin + axis.z * needed[1] / 2.0);
        let disc = |z: Vec3, from: f64| {
            let section = Profile::single(vec![Side::circle(Vec2::zeros(), given[0] / 2.0)]);
            BasicShape::new(Sweep::Along(Frame::new(middle.origin, axis.x, z)), section, from, given[1] / 2.0)
        };
        let mut allowance = Vec::new();
        if given[1] > length + 8.0 * part.tolerance {
            allowance.extend([axis.z, -axis.z].map(|z| disc(z, length / 2.0)));
        }
        if given[0] > diameter + 8.0 * part.tolerance {
            let skin = Profile::rectangle(Vec2::new(diameter, -length) / 2.0, Vec2::new(given[0], length) / 2.0);
            allowance.push(BasicShape::new(Sweep::About(middle), skin, 0.0, TAU));
        }
        let feature = base_feature(base, &disc(axis.z, -given[1] / 2.0), part, "a bar")?;
        let (axis, size) = (middle.at(middle.origin - axis.z * length / 2.0), Vec3::new(diameter, diameter, length));
        let frame = axis.at(axis.origin - (axis.x + axis.y) * diameter / 2.0);
        Ok(Stock {
            feature,
            allowance,
            core: (frame, size),
            frame,
            size,
            bar: Some((axis, diameter / 2.0)),
            solid: None,
        })
    }
}

/// The layers between a block and a larger one with the same axes: the largest first, and each as wide as what
/// the ones before it left.
fn layers((frame, size): (Frame, Vec3), outer: (Frame, Vec3), tolerance: f64) -> Vec<BasicShape> {
    let (mut low, mut layers) = (frame.local(outer.0.origin), Vec::new());
    let mut high = low + outer.1;
    for k in [2, 1, 0] {
        let (i, j, axes) = ((k + 1) % 3, (k + 2) % 3, frame.axes());
        for (sign, from, to) in [(1.0, size[k], high[k]), (-1.0, 0.0, -low[k])]
            .into_iter()
            .filter(|layer| layer.2 > layer.1 + 4.0 * tolerance)
        {
            let (a, b) = (Vec2::new(low[i], low[j] * sign), Vec2::new(high[i], high[j] * sign));
            let sweep = Sweep::Along(Frame::new(frame.origin, axes[i], axes[k] * sign));
            layers.push(BasicShape::new(sweep, Profile::rectangle(a.inf(&b), a.sup(&b)), from, to));
        }
        (low[k], high[k]) = (0.0, size[k]);
    }
    layers
}

fn given_solid(part: &Part, base: &Base, (frame, size): (Frame, Vec3), solid: &Arc<Solid>) -> Result<Stock, String> {
    let class = base.classes.iter().find(|class| class.kind == Kind::Chain);
    let feature =
        class.ok_or("none of the strategy's base classes is a given solid")?.feature(Parameters::new(), Vec::new());
    let regions = solid.faces.iter().filter_map(|face| Region::of_solid_face(solid, face).ok());
    let regions: Vec<Region> = regions.collect();
    let span = |axis| union(regions.iter().map(|region| region.span(axis)).chain([block_span((frame, size), axis)]));
    let allowance = layers((frame, size), block(frame, frame.axes().map(span)), part.tolerance);
    Ok(Stock { feature, allowance, core: (frame, size), frame, size, bar: None, solid: Some(solid.clone()) })
}

fn base_feature(base: &Base, shape: &BasicShape, part: &Part, form: &str) -> Result<Feature, String> {
    instance(&base.classes, shape, part.tolerance)
        .ok_or_else(|| format!("none of the strategy's base classes is {form}"))
}

fn check_fit(given: &[f64], needed: &[f64], tolerance: f64) -> Result<(), String> {
    let sizes = || needed.iter().map(|size| format!("{size:.3}")).collect::<Vec<_>>().join(" x ");
    let fits = given.iter().zip(needed).all(|(given, needed)| given + tolerance >= *needed);
    fits.then_some(()).ok_or_else(|| format!("the stock is too small: the part needs {} mm", sizes()))
}
