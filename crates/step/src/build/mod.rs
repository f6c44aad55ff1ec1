//! From a draft to a closed solid whose parts meet within one tolerance.

mod edges;
mod extent;
mod fit;
mod hairlines;
mod heal;
mod orient;
mod settle;
mod sew;
mod simplify;
mod slivers;
mod snap;
mod topology;
mod trace;

use std::sync::Arc;

use refeature_geometry::freeform::FreeformFace;
use refeature_geometry::{Solid, SolidEdge, SolidFace, Surface, map_in_parallel, small};
use rustc_hash::FxHashSet;

use crate::draft::{Draft, Face, Path, Support};
pub(crate) use extent::size;
pub(crate) use orient::reorient;

/// The lengths that matter at a solid's size.
#[derive(Clone, Copy)]
struct Scale {
    /// The least and the greatest tolerance.
    finest: f64,
    coarsest: f64,
    /// How closely a spline must follow an analytic surface to be taken for it.
    exact: f64,
    /// How far healing may move a point.
    reach: f64,
}

/// The tolerance is this many times the largest gap.
const MARGIN: f64 = 3.0;
/// As a share of the size. Some writers state a hundredth of a millimetre, however small the part.
const MAX_UNCERTAINTY: f64 = 3.0 * small::NEAR;

impl Scale {
    /// `uncertainty` is what the file says of itself.
    fn of(diagonal: f64, uncertainty: f64) -> Self {
        Self {
            finest: small::TOLERANCE * diagonal,
            coarsest: (2.0 * small::CLOSE * diagonal).max((MARGIN * uncertainty).min(MAX_UNCERTAINTY * diagonal)),
            exact: small::SAME * diagonal,
            reach: small::SLIGHT * diagonal,
        }
    }

    fn tolerance(&self, gap: f64) -> f64 {
        (MARGIN * gap).max(self.finest).min(self.coarsest)
    }

    /// The largest gap that costs no tolerance.
    fn harmless(&self) -> f64 {
        self.finest / MARGIN
    }
}

pub(crate) struct Built {
    pub solid: Solid,
    pub tolerance: f64,
    pub warnings: Vec<String>,
}

/// Why a draft is no solid, and the entity to blame if it is not the solid's own.
pub(crate) struct Flaw {
    pub entity: Option<u64>,
    pub cause: String,
}

impl Flaw {
    fn at(entity: u64, cause: impl Into<String>) -> Self {
        Self { entity: Some(entity), cause: cause.into() }
    }
}

/// Whether to close up the faces that are too narrow to be meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Slivers {
    Closed,
    Kept,
}

pub(crate) fn solid(mut draft: Draft, slivers: Slivers, uncertainty: f64) -> Result<Built, Flaw> {
    let diagonal = draft.diagonal();
    let scale = Scale::of(diagonal, uncertainty);
    let fitted = make_analytic(&mut draft, scale);
    let filled = topology::drop_flat_voids(&mut draft, scale.exact).into_iter();
    let mut warnings: Vec<String> =
        filled.map(|id| format!("the void of face #{id} has no thickness, and was filled")).collect();
    let cracks = topology::close_cracks(&mut draft, scale.finest);
    warnings.extend(cracks.iter().map(|id| format!("face #{id} is one side of a crack of no width, which was closed")));
    if sew::sew(&mut draft, scale.coarsest) && cracks.is_empty() {
        warnings.push("its faces did not share all their edges and vertices, and were sewn together".to_owned());
    }
    topology::drop_points(&mut draft, scale.finest);
    // A writer that states a coarse uncertainty knows its accuracy, and means whatever is wider.
    let narrow = (small::CLOSE * diagonal).min(if uncertainty > scale.finest { uncertainty } else { f64::INFINITY });
    let mut closed = Vec::new();
    if slivers == Slivers::Closed {
        closed.extend(slivers::close(&mut draft, narrow));
        closed.extend(hairlines::close(&mut draft, (MARGIN * scale.finest).min(narrow)));
    }
    for slivers::Closed { faces, gap } in closed.iter().filter(|closed| !closed.faces.is_empty()) {
        warnings
            .push(format!("face #{} is a sliver; it and any others up to {gap:.1e} mm wide were closed up", faces[0]));
    }
    if draft.faces.is_empty() || !(small::EXACT..1e15).contains(&diagonal) {
        return Err(Flaw { entity: None, cause: "the solid has no size".into() });
    }
    topology::drop_seams(&mut draft);
    topology::halve_closed_faces(&mut draft)?;
    topology::compact(&mut draft);
    let turned = topology::turn_contrary_loops(&mut draft).into_iter();
    warnings
        .extend(turned.map(|id| format!("the loops of face #{id} ran against all its neighbours, and were reversed")));
    warnings.extend(
        orient::agree(&mut draft).map(|id| format!("face #{id} faced against its neighbours, and was reversed")),
    );
    let sides = topology::sides(&draft)?;

    let scale = Scale { finest: scale.finest.max(rounding(&draft, &sides, scale).min(scale.coarsest)), ..scale };
    let closed_gap = closed.iter().map(|closed| closed.gap).fold(0.0, f64::max);
    let vertex_gap = heal::heal(&mut draft, &sides, &fitted, closed_gap, scale);
    let (mut edges, mut widest, mut worst) = (Vec::with_capacity(sides.len()), 0.0, 0);
    for (edge, sides) in draft.edges.iter().zip(&sides) {
        let edges::Fit { segment, gap } = edges::segment(&draft, edge, sides, scale, scale.tolerance(vertex_gap));
        if !(segment.start < segment.end && gap.is_finite()) {
            return Err(Flaw::at(edge.id, "the edge has no length"));
        }
        (widest, worst) = if gap > widest { (gap, edge.id) } else { (widest, worst) };
        edges.push(SolidEdge { segment, ends: edge.ends });
    }
    let tolerance = scale.tolerance(widest);
    if widest > tolerance {
        warnings.push(format!(
            "edge #{worst} misses its faces or vertices by {widest:.1e} mm, more than the {tolerance:.1e} mm that can be healed"
        ));
    }
    let faces: Vec<SolidFace> = map_in_parallel(&draft.faces, |face| finish(face, &edges, &sides, scale))
        .into_iter()
        .collect::<Result<_, _>>()?;
    let adrift = |face: &&SolidFace| matches!(&face.surface, Surface::Freeform(freeform) if freeform.gap > scale.reach);
    if let Some(face) = faces.iter().find(adrift) {
        warnings.push(format!("the edges of freeform face #{} are far from its surface", face.label));
    }
    Ok(Built { solid: Solid { vertices: draft.vertices, edges, faces }, tolerance, warnings })
}

/// How far off two points may be, if coordinates were written with too few decimals. Healing closes the gaps that this
/// leaves, but what was equal or regular stays a little uneven.
fn rounding(draft: &Draft, sides: &[[usize; 2]], scale: Scale) -> f64 {
    let is_off = |(edge, sides): (&crate::draft::Edge, &[usize; 2])| {
        let mut surfaces = sides.iter().filter_map(|&face| draft.faces[face].analytic());
        surfaces.any(|it| edge.ends.iter().any(|&end| it.distance(draft.vertices[end]).abs() > scale.harmless()))
    };
    let is_on_grid =
        |step: f64| draft.vertices.iter().flatten().all(|c| (c / step - (c / step).round()).abs() < small::SLIGHT);
    let is_rounded = is_on_grid(small::NEAR) && !is_on_grid(small::SLIGHT) && draft.edges.iter().zip(sides).any(is_off);
    if is_rounded { MARGIN * small::NEAR } else { 0.0 }
}

/// Replaces the splines that are analytic, and returns the entities of the faces among them.
fn make_analytic(draft: &mut Draft, scale: Scale) -> FxHashSet<u64> {
    for edge in &mut draft.edges {
        if let Path::Nurbs(curve) = &edge.path {
            let points: Vec<_> = curve.probes().into_iter().map(|t| curve.point(t)).collect();
            if let Some(path) = simplify::path(&points, scale.harmless()) {
                edge.path = path;
            }
        }
    }
    let replace = |face: &mut Face| {
        let Support::Patch(patch) = &face.support else { return None };
        let (surface, agrees) = simplify::surface(patch, scale.exact)?;
        (face.support, face.outward) = (Support::Analytic(surface), face.outward == agrees);
        Some(face.id)
    };
    draft.faces.iter_mut().filter_map(replace).collect()
}

fn finish(face: &Face, edges: &[SolidEdge], sides: &[[usize; 2]], scale: Scale) -> Result<SolidFace, Flaw> {
    let (id, outward) = (face.id, face.outward);
    let boundary: Vec<_> = face.boundary.iter().map(|&(edge, forward)| (edge, forward == outward)).collect();
    let surface = match &face.support {
        Support::Analytic(surface) => surface.clone(),
        Support::Patch(patch) => {
            let rim = boundary.iter().filter(|&&(edge, _)| sides[edge][0] != sides[edge][1]);
            let rim: Vec<_> = rim.map(|&(edge, forward)| (&edges[edge].segment, forward)).collect();
            let trimmed = FreeformFace::new(patch.clone(), &rim, scale.finest);
            Surface::Freeform(Arc::new(trimmed.ok_or_else(|| Flaw::at(id, "the face's edges enclose no area"))?))
        }
    };
    Ok(SolidFace { surface, outward, boundary, label: id })
}
