//! What a planner needs to know of a manufacturing view. Internal to `refeature`: no stable interface.
//!
//! Everything here follows from geometry, never from the names of classes, so a user's own classes are planned too.

mod access;
mod cut;
mod findings;
mod limits;
mod patterns;
mod precedence;
mod rays;
mod setups;
mod stock;
mod thin;
mod tool;
mod walls;

use refeature_cellular::{CellularModel, ShapeId, ViewId};
use refeature_conversion::Part;
use refeature_features::Feature;
use refeature_geometry::{Vec3, map_in_parallel, small};
use rustc_hash::FxHashMap;

pub use findings::{Finding, Rule};
pub use limits::Limits;
pub use patterns::{Layout, Pattern, patterns};
pub use setups::{Process, Setup};
pub use tool::{Tool, ToolKind};

use access::Access;
use cut::Cut;
use stock::Stock;

/// Features are named by their place in the view, where the stock is 0.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// One for each feature after the stock.
    pub operations: Vec<Operation>,
    /// In the order to make them.
    pub setups: Vec<Setup>,
    pub findings: Vec<Finding>,
}

/// How one feature is made.
#[derive(Clone, Debug)]
pub struct Operation {
    /// The volume of stock that no other feature removes.
    pub volume: f64,
    /// From the part towards the spindle: the one that it is made from, then the others, best first.
    pub directions: Vec<Vec3>,
    /// Whether it takes all those directions, since none reaches the whole feature.
    pub split: bool,
    pub tool: Option<Tool>,
    /// The features that must come first.
    pub after: Vec<usize>,
}

/// What the stages of planning share. Within the crate, features are counted from the first after the stock.
struct Job<'a> {
    model: &'a CellularModel,
    /// The view that holds the part.
    source: ViewId,
    part: &'a Part,
    limits: &'a Limits,
    stock: Stock,
    index: FxHashMap<ShapeId, usize>,
}

/// Plans a view whose first feature is the stock, and whose others remove material from it. `part` is the material
/// of the view `source`.
pub fn plan(
    model: &CellularModel,
    source: ViewId,
    part: &Part,
    features: &[(ShapeId, Feature)],
    limits: &Limits,
) -> Plan {
    let Some(((stock, base), features)) = features.split_first() else { return Plan::default() };
    let index = features.iter().enumerate().map(|(index, (shape, _))| (*shape, index)).collect();
    let job = Job { model, source, part, limits, stock: Stock::new(model, *stock, base), index };
    let cuts: Vec<Cut> = map_in_parallel(features, |(shape, feature)| Cut::new(&job, *shape, feature));
    let accesses: Vec<Access> = map_in_parallel(&cuts, |cut| Access::new(&job, cut));
    let volumes = own_volumes(&job);
    let assignment = setups::assign(&accesses, job.stock.bar.map(|bar| bar.z));
    let first = precedence::order(&job, &cuts, &assignment, &volumes);
    let mut operations = Vec::new();
    let mut findings = Vec::new();
    for (index, (cut, access)) in cuts.iter().zip(&accesses).enumerate() {
        let tool = assignment.of(index).next().map(|(process, way)| Tool::new(&job, cut, way, process));
        findings.extend(findings::of_feature(&job, index, cut, access, &assignment, tool.as_ref()));
        let mut directions: Vec<Vec3> = access.ways.iter().map(|way| way.direction).collect();
        directions.sort_by_key(|direction| assignment.of(index).all(|(_, way)| way.direction != *direction));
        operations.push(Operation {
            volume: volumes[index],
            directions,
            split: access.split,
            tool,
            after: first[index].iter().map(|other| other + 1).collect(),
        });
    }
    findings.extend(thin::walls(&job, &cuts));
    let (mut setups, mut findings) = (setups::schedule(&assignment, &first, &volumes), findings::merged(findings));
    let lists = setups.iter_mut().map(|setup| &mut setup.features);
    lists.chain(findings.iter_mut().map(|finding| &mut finding.features)).flatten().for_each(|index| *index += 1);
    Plan { operations, setups, findings }
}

impl Job<'_> {
    /// The features that remove a cell of the stock. None for a cell outside it.
    fn removers(&self, cell: refeature_cellular::CellId) -> Vec<usize> {
        let owners = &self.model.cell(cell).owners;
        let in_stock = owners.contains(&self.stock.shape);
        owners.iter().filter(|_| in_stock).filter_map(|owner| self.index.get(owner).copied()).collect()
    }
}

fn own_volumes(job: &Job) -> Vec<f64> {
    let mut volumes = vec![0.0; job.index.len()];
    for (id, cell) in job.model.cells() {
        if let [only] = job.removers(id)[..] {
            volumes[only] += cell.volume;
        }
    }
    volumes
}

/// Directions nearer than this, in radians, are the same to a machine.
const ALIGNED: f64 = small::SLIGHT;

fn same(a: Vec3, b: Vec3) -> bool {
    (a - b).norm() < ALIGNED
}

fn parallel(a: Vec3, b: Vec3) -> bool {
    a.cross(&b).norm() < ALIGNED
}

fn square(a: Vec3, b: Vec3) -> bool {
    a.dot(&b).abs() < ALIGNED
}

/// The least range that holds some others.
fn union(spans: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    spans.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), (from, to)| (low.min(from), high.max(to)))
}

/// For comparing measures without their rounding errors, which differ with the pose of the part.
fn rounded(value: f64) -> i64 {
    (value * 1e3 + 0.37).floor() as i64
}
