//! Remnants: the connected cells that no formula has explained, and what is measured on the faces that they end on.
//! Any leftover is a bounded volume, so only these measures can tell that it is a feature.

mod sort;

use std::collections::BTreeMap;

use refeature_cellular::{CellId, CellularModel, ViewId};
use refeature_features::Bounded;
use refeature_geometry::{Surface, small};

use crate::find::measures_of;
use crate::screw::Screw;
use crate::strips::{Form, Strips};
use crate::{Part, PartFace, Sample, value_of};
use sort::{Sort, WOBBLE};

/// Chamfers along a curved edge are not as wide everywhere.
const CHAMFER_WOBBLE: f64 = 0.5;

/// In tolerances.
const THINNEST: f64 = 50.0;
/// No line or arc can bound a face that has freeform faces along this share of its edges.
const HEMMED_IN: f64 = 0.4;

pub(crate) struct Remnant {
    pub cells: Vec<CellId>,
    pub bounded: Bounded,
    /// The thread that it is a piece of, among the part's.
    pub screw: Option<usize>,
    measures: Vec<(&'static str, f64)>,
    /// Its faces, but for freeform fillets and their corners.
    others: Vec<usize>,
}

/// The part as a feature of some nature sees it, and as it is.
#[derive(Clone, Copy)]
pub(crate) struct Seen<'a> {
    pub part: &'a Part,
    pub strips: &'a Strips,
    pub real: &'a Part,
}

/// A face of which nothing is explained.
struct Own<'a> {
    face: &'a PartFace,
    area: f64,
    sort: Sort,
}

impl Remnant {
    /// None if it ends only on faces that other features have made.
    pub fn new(model: &CellularModel, [source, view]: [ViewId; 2], seen: Seen, cells: Vec<CellId>) -> Option<Self> {
        let (part, mut pieces) = (seen.part, BTreeMap::<usize, Vec<_>>::new());
        for side in cells.iter().flat_map(|&cell| &model.cell(cell).boundary) {
            let piece = model.face(side.face);
            let face = model.on_boundary(side.face, source).then(|| part.face_of(piece)).flatten();
            face.into_iter().for_each(|face| pieces.entry(face).or_default().push(&*piece.region));
        }
        if pieces.is_empty() {
            return Self::loose(model, cells);
        }
        let made: Vec<usize> = pieces.keys().copied().filter(|&it| is_made(model, [source, view], part, it)).collect();
        // Where the formula of a blend stops short of its end, the rest is that blend still.
        let (is_rest, is_break) =
            (made.len() == pieces.len(), |face| matches!(sort::of(part, seen.strips, face), Sort::Break(_)));
        pieces.retain(|&face, _| if is_rest { is_break(face) } else { !made.contains(&face) });
        let own = |(&index, pieces): (&usize, &Vec<&refeature_geometry::Region>)| Own {
            face: &part.faces[index],
            area: pieces.iter().map(|piece| piece.measure.area).sum(),
            sort: sort::of(part, seen.strips, index),
        };
        let faces: Vec<Own> = pieces.iter().map(own).collect();
        let largest = pieces.values().flatten().max_by(|a, b| a.measure.area.total_cmp(&b.measure.area))?;
        let bounded = Bounded::of(model, &cells, largest.inner_point());
        let is_its = |screw: &Screw| {
            pieces.keys().any(|face| screw.faces.contains(face)) && faces.iter().all(|own| screw.surrounds(own.face))
        };
        let screw = seen.real.screws().iter().position(is_its);
        let area: f64 = faces.iter().map(|own| own.area).sum();
        let mut measures = vec![("faces", faces.len() as f64), ("thickness", bounded.volume / area)];
        measures.push(("extent", bounded.bounds.diagonal()));
        match screw {
            Some(screw) => measures.extend(of_thread(seen.real, &seen.real.screws()[screw])),
            None => measures.extend(of_breaks(&faces, area).into_iter().chain(of_surfacing(seen, &faces))),
        }
        let others =
            pieces.keys().zip(&faces).filter(|(_, own)| !own.face.region.surface.is_freeform() || !is_blend(own));
        let others = others.map(|(&face, _)| face).collect();
        Some(Self { cells, bounded, screw, measures, others })
    }

    /// One that touches the part nowhere. None if it is too thin to be written as a solid.
    fn loose(model: &CellularModel, cells: Vec<CellId>) -> Option<Self> {
        let sides = cells.iter().flat_map(|&cell| &model.cell(cell).boundary);
        let faces = sides.map(|side| &model.face(side.face).region);
        let largest = faces.clone().max_by(|a, b| a.measure.area.total_cmp(&b.measure.area))?;
        let bounded = Bounded::of(model, &cells, largest.inner_point());
        let thickness = 2.0 * bounded.volume / faces.map(|face| face.measure.area).sum::<f64>();
        let measures = vec![("faces", 0.0), ("thickness", thickness)];
        (thickness > THINNEST * model.tolerance()).then_some(Self {
            cells,
            bounded,
            screw: None,
            measures,
            others: Vec::new(),
        })
    }

    pub fn measure(&self, name: &str) -> Option<f64> {
        value_of(&self.measures, name)
    }

    /// Whether it is only what is left of a feature that was recognised by some `faces`, and has a blend of this radius.
    pub fn is_rest_of(&self, faces: &[usize], radius: f64) -> bool {
        let has_radius = self.measure("fillet_radius").is_some_and(|own| (own - radius).abs() <= WOBBLE * radius);
        (has_radius || self.others.iter().all(|face| faces.contains(face)))
            && self.measure("break_size").is_some_and(|least| (least - radius).abs() <= WOBBLE * radius)
            && self.measure("thickness").is_some_and(|thickness| thickness < 2.0 * radius)
    }
}

fn is_blend(own: &Own) -> bool {
    matches!(own.sort, Sort::Break(Form::Fillet(_)) | Sort::Corner(_))
}

/// Whether a view has some of a face of the part.
fn is_made(model: &CellularModel, [source, view]: [ViewId; 2], part: &Part, face: usize) -> bool {
    let is_piece = |&piece: &_| {
        model.face(piece).cells.iter().all(|&cell| model.nature(cell, source) == model.nature(cell, view))
            && model.on_boundary(piece, source)
            && part.face_of(model.face(piece)) == Some(face)
    };
    model.faces_near(&part.faces[face].region.bounds).iter().any(is_piece)
}

fn of_thread(part: &Part, screw: &Screw) -> [(&'static str, f64); 7] {
    [
        ("thread_pitch", screw.pitch(part)),
        ("thread_lead", screw.lead.abs()),
        ("thread_hand", screw.lead.signum()),
        ("thread_inside", f64::from(screw.is_inside)),
        ("outer_diameter", 2.0 * screw.radii.high),
        ("inner_diameter", 2.0 * screw.radii.low),
        ("axial_length", screw.levels.length()),
    ]
}

/// Nothing unless every face is a round, a fillet, a chamfer, a corner of those, or a speck where one runs out.
fn of_breaks(faces: &[Own], area: f64) -> Vec<(&'static str, f64)> {
    let is_speck = |own: &Own| matches!(own.sort, Sort::Plain) && own.face.region.measure.area < small::COARSE * area;
    let faces: Vec<&Own> = faces.iter().filter(|own| !is_speck(own)).collect();
    let forms = faces.iter().map(|own| match own.sort {
        Sort::Break(form) | Sort::Corner(form) => Some(form),
        Sort::Sculpted | Sort::Plain => None,
    });
    let Some(forms) = forms.collect::<Option<Vec<Form>>>().filter(|forms| !forms.is_empty()) else { return Vec::new() };
    let sizes = || forms.iter().map(|&form| sort::size(form));
    let mut measures = vec![("break_size", sizes().fold(f64::INFINITY, f64::min))];
    let breaks = || faces.iter().zip(&forms).filter(|(own, _)| matches!(own.sort, Sort::Break(_)));
    // An analytic face has its size exactly.
    let rank = |own: &Own| (!own.face.region.surface.is_freeform(), own.area);
    let best = breaks().max_by(|(a, _), (b, _)| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal));
    let Some((_, &first)) = best else { return measures };
    let wobble = if matches!(first, Form::Chamfer(_)) { CHAMFER_WOBBLE } else { WOBBLE };
    let is_like = |form: Form| {
        std::mem::discriminant(&form) == std::mem::discriminant(&first)
            && (sort::size(form) - sort::size(first)).abs() <= wobble * sort::size(first)
    };
    if breaks().all(|(_, &form)| is_like(form)) {
        let edges = breaks().flat_map(|(own, _)| &own.face.neighbours).map(|edge| edge.edge.length());
        let length =
            edges.sum::<f64>() / 2.0 - breaks().map(|(own, _)| 2.0 * own.face.region.half_width()).sum::<f64>();
        measures.extend(measures_of(first).into_iter().chain([("chain_length", length.abs())]));
    }
    measures
}

fn of_surfacing(seen: Seen, faces: &[Own]) -> Vec<(&'static str, f64)> {
    let is_freeform = |face: &PartFace| face.region.surface.is_freeform();
    let is_hemmed_in = |face: &PartFace| {
        let length = |freeform: bool| {
            let edges = face.neighbours.iter().filter(|edge| !freeform || is_freeform(&seen.part.faces[edge.face]));
            edges.map(|edge| edge.edge.length()).sum::<f64>()
        };
        length(true) > HEMMED_IN * length(false) && faces.iter().any(|own| is_freeform(own.face))
    };
    let is_sculpted = |own: &&Own| match own.face.region.surface {
        Surface::Freeform(_) => true,
        Surface::Sphere { .. } | Surface::Torus { .. } if !matches!(own.sort, Sort::Plain) => true,
        _ => is_hemmed_in(own.face),
    };
    // A swept spline among freeform faces is no plainer than they are.
    let is_plain =
        |own: &&Own| matches!(own.sort, Sort::Plain) && !own.face.region.surface.is_swept() && !is_sculpted(own);
    let sculpted = || faces.iter().filter(is_sculpted);
    let area = |faces: &mut dyn Iterator<Item = &Own>| faces.map(|own| own.area).sum::<f64>();
    let (all, plain) = (area(&mut faces.iter()), area(&mut faces.iter().filter(is_plain)));
    let mut measures = vec![("plain_share", plain / all), ("sculpted_share", area(&mut sculpted()) / all)];
    let (real, flip) = (seen.real, if std::ptr::eq(seen.part, seen.real) { 1.0 } else { -1.0 });
    let is_open = |&&Sample { point, normal }: &&Sample| {
        let normal = normal * flip;
        let frame = refeature_geometry::Frame::about(point, normal);
        let leaning = [frame.x, -frame.x, frame.y, -frame.y].map(|aside| (normal * 0.3 + aside).normalize());
        let upright = real.largest_flat.into_iter().flat_map(|z| [z, -z]).filter(|z| z.dot(&normal) > -small::SLIGHT);
        let start = point + normal * small::NEAR * real.bounds.diagonal();
        [normal].into_iter().chain(upright).chain(leaning).any(|direction| {
            let ahead = real.select(move |bounds| bounds.clip(start, direction).is_some_and(|(_, far)| far > 0.0));
            real.crossings(start, direction, ahead.map(|(face, _)| face)).iter().all(|it| it.distance < 0.0)
        })
    };
    let open = |own: &Own| {
        own.area * sort::some(own.face).filter(is_open).count() as f64 / sort::some(own.face).count() as f64
    };
    let hollow = |own: &Own| {
        let Surface::Freeform(surface) = &own.face.region.surface else {
            return if let Sort::Break(Form::Fillet(radius)) = own.sort { radius.recip() } else { 0.0 };
        };
        let bends = sort::some(own.face).flat_map(|it| surface.curvatures(it.point));
        bends.map(|bend| -bend * own.face.sign * flip).fold(0.0, f64::max)
    };
    measures.extend([
        ("reachable_share", sculpted().map(open).sum::<f64>() / area(&mut sculpted())),
        ("concave_radius", sculpted().map(hollow).fold(0.0, f64::max).recip()),
    ]);
    measures
}

impl std::fmt::Display for Remnant {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Bounded { point, volume, .. } = self.bounded;
        write!(f, "{volume:.3} mm³ at ({:.2}, {:.2}, {:.2})", point.x, point.y, point.z)?;
        self.measures.iter().try_for_each(|(name, value)| write!(f, ", {name} {value:.3}"))
    }
}
