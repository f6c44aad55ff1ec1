//! Drawn profiles: the sides of a class's template are matched to traces of faces by geometric tests, so walls
//! need not be adjacent, or even all there.

use std::f64::consts::TAU;

use nalgebra::Rotation2;
use refeature_features::{Class, LinearSystem, Row, Template};
use refeature_geometry::{BasicShape, HalfSpace, Profile, ShapeFace, Side, Sweep, Vec2, left};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Scene;
use super::column::Columns;
use crate::Bend;
use crate::candidate::{Candidate, tightened};
use crate::projection::{Projection, Range, union};

/// The steps that one search may take from one trace. Without a limit, the teeth of a gear offer endless choices.
const STEPS: usize = 400;

/// A cell with more features than this round it is what is left of an outline, not a feature on them.
const MAX_ATTACHMENTS: usize = 4;

/// An unexplained wall, seen along the sweep.
struct Trace {
    side: Side,
    faces: Vec<usize>,
    range: Range,
    /// The wall that it meets in a concave corner at its end. No profile can pass that by.
    next: Option<usize>,
    has_previous: bool,
}

#[derive(Clone, Copy)]
enum Choice {
    Wall(usize),
    /// A face of the stock, or of a feature that is there already.
    Opening(usize),
    Hidden,
}

/// What a search needs to know of a class: classes that agree in this have the same matches.
#[derive(PartialEq)]
struct Pattern<'a> {
    template: &'a Template,
    open: Vec<bool>,
    hidden: usize,
}

pub(super) fn find(scene: &Scene, projection: &Projection, classes: &[&Class], found: &mut Vec<Candidate>) {
    let traces = traces(scene, projection);
    if traces.is_empty() {
        return;
    }
    let mut patterns: Vec<Pattern> = Vec::new();
    for (class, template) in classes.iter().filter_map(|class| Some((class, class.template()?))) {
        let open = template.sides.iter().map(|side| class.is_attached_by(&side.face)).collect();
        let pattern = Pattern { template, open, hidden: class.hidden };
        if !patterns.contains(&pattern) {
            patterns.push(pattern);
        }
    }
    let (on_stock, mut matches) = (openings(scene, &projection.sweep), Vec::new());
    let cell = |trace: &Trace| scene.targets.cell_of[trace.faces[0]];
    let mut order: Vec<usize> = (0..traces.len()).collect();
    order.sort_by_key(|&trace| cell(&traces[trace]));
    for walls in order.chunk_by(|&a, &b| cell(&traces[a]) == cell(&traces[b])) {
        let planes = cell(&traces[walls[0]]).map_or(&[][..], |cell| &scene.targets.planes[&cell]);
        let openings = with_features(&on_stock, planes, &projection.sweep, scene);
        for pattern in &patterns {
            let mut search = Search {
                scene,
                pattern,
                traces: &traces,
                walls,
                openings: &openings,
                revolved: matches!(projection.sweep, Sweep::About(_)),
                convex: pattern.template.is_convex(),
                anchor: 0,
                pose: Pose { rotation: Rotation2::identity(), mirror: false },
                system: LinearSystem::default(),
                choices: Vec::new(),
                steps: 0,
                matches: &mut matches,
            };
            search.run();
        }
    }
    let columns = matches!(projection.sweep, Sweep::Along(_)).then(|| Columns::new(scene.part, projection));
    let mut seen = FxHashSet::default();
    for Match { profile, walls, open } in matches {
        let faces: Vec<usize> = walls.iter().flat_map(|&wall| &traces[wall].faces).copied().collect();
        let range = union(walls.iter().map(|&wall| traces[wall].range));
        let [low, high] = profile.corners();
        let key = [low.x, low.y, high.x, high.y, profile.area().sqrt(), range.0, range.1]
            .map(|value| (value / (64.0 * scene.part.tolerance)).round() as i64);
        if seen.insert(key) {
            found.extend(match &columns {
                Some(columns) => extrusion(scene, projection, columns, profile, &faces, range),
                None => revolution(scene, projection, profile, &faces, &open),
            });
        }
    }
}

fn traces(scene: &Scene, projection: &Projection) -> Vec<Trace> {
    let (part, tolerance) = (scene.part, scene.part.tolerance);
    let mut traces: Vec<Trace> = Vec::new();
    let mut trace_of: FxHashMap<usize, usize> = FxHashMap::default();
    let is_wanted = |face: usize| scene.targets.cell_of[face].is_some() && part.corner_flat(face).is_none();
    for (face, side) in projection.walls().filter(|wall| is_wanted(wall.0)) {
        let range = projection.range(face);
        let beside = part.faces[face].neighbours.iter().filter_map(|edge| trace_of.get(&edge.face).copied());
        let split = beside.filter(|&trace| traces[trace].side.runs_with(&side, tolerance)).min();
        trace_of.insert(face, split.unwrap_or(traces.len()));
        match split.map(|trace| &mut traces[trace]) {
            Some(trace) => {
                let shares = [trace.side.share(side.from()), trace.side.share(side.to())];
                if shares[0] < shares[1] {
                    trace.side = trace.side.part(shares[0].min(0.0), shares[1].max(1.0));
                }
                trace.range = union([trace.range, range]);
                trace.faces.push(face);
            }
            None => traces.push(Trace { side, faces: vec![face], range, next: None, has_previous: false }),
        }
    }
    for index in 0..traces.len() {
        let own = &traces[index];
        let next = own.faces.iter().flat_map(|&face| &part.faces[face].neighbours).find_map(|edge| {
            let other = trace_of.get(&edge.face).copied().filter(|&other| other != index)?;
            let concave = edge.bend == Bend::Concave
                || edge.bend == Bend::Smooth && own.side.sweep().min(traces[other].side.sweep()) >= 0.0;
            let at_end =
                |share: f64| (projection.sweep.flatten(edge.edge.at(share)) - own.side.to()).norm() <= 10.0 * tolerance;
            (concave && at_end(0.0) && at_end(0.5)).then_some(other)
        });
        traces[index].next = next;
        if let Some(next) = next {
            traces[next].has_previous = true;
        }
    }
    traces
}

/// The lines of the stock's faces that are parallel to the sweep, with the stock on their left.
fn openings(scene: &Scene, sweep: &Sweep) -> Vec<Side> {
    let frame = sweep.frame();
    let span = |direction| {
        Some(scene.stock.core_span(direction))
            .map_or((0.0, 0.0), |(low, high)| (low - frame.origin.dot(&direction), high - frame.origin.dot(&direction)))
    };
    let (x, y) = match sweep {
        Sweep::Along(_) if scene.stock.is_axis(frame.z) => (span(frame.x), span(frame.y)),
        Sweep::Along(_) => return Vec::new(),
        Sweep::About(_) => ((0.0, scene.stock.bar.map_or(scene.stock.size.norm(), |bar| bar.1)), span(frame.z)),
    };
    let mut sides = Profile::rectangle(Vec2::new(x.0, y.0), Vec2::new(x.1, y.1)).loops.remove(0);
    sides.truncate(if matches!(sweep, Sweep::About(_)) { 3 } else { 4 });
    sides
}

/// The stock's lines, and those of the features round a cell, which a feature in it may be attached to as well.
fn with_features(on_stock: &[Side], planes: &[HalfSpace], sweep: &Sweep, scene: &Scene) -> Vec<Side> {
    let (frame, reach) = (sweep.frame(), scene.stock.size.norm());
    let line = |plane: &HalfSpace| {
        let out = frame.local_direction(plane.normal);
        let (foot, along) = (out.xy() * plane.depth(frame.origin), left(out.xy()) * 2.0 * reach);
        (matches!(sweep, Sweep::Along(_)) && out.z.abs() < 1e-7)
            .then_some(Side::Line { from: foot - along, to: foot + along })
    };
    let is_new = |line: &Side| !on_stock.iter().any(|side| line.runs_with(side, scene.part.tolerance));
    let lines: Vec<Side> = planes.iter().filter_map(line).filter(is_new).collect();
    [on_stock, if lines.len() <= MAX_ATTACHMENTS { &lines } else { &[] }].concat()
}

/// A profile, swept as far as there is air: to a floor, to the end of the stock, or else as far as its walls go.
fn extrusion(
    scene: &Scene,
    projection: &Projection,
    columns: &Columns,
    profile: Profile,
    faces: &[usize],
    walls: Range,
) -> Option<Candidate> {
    let (frame, tolerance) = (projection.sweep.frame(), scene.part.tolerance);
    let mut clip = Vec::new();
    let limits = columns.limits(&profile, walls, &mut clip)?;
    let (stock, base) = (scene.stock.span(frame.z), frame.origin.dot(&frame.z));
    let blended = union(scene.with_blends(faces.iter().copied()).into_iter().map(|face| projection.range(face)));
    let end = |limit: Option<(f64, usize)>, wall: f64, blend: f64, stock: f64| match limit {
        None => Some(stock - base),
        Some((level, face)) if (level - wall).abs() <= 3.0 * tolerance => projection.is_floor(face).then_some(level),
        Some((level, _)) => Some(if (blend - wall).abs() < (level - wall).abs() { blend } else { wall }),
    };
    let (from, to) = (end(limits[0], walls.0, blended.0, stock.0)?, end(limits[1], walls.1, blended.1, stock.1)?);
    let reached = limits.iter().filter(|limit| limit.is_none()).count();
    let floors =
        limits.iter().zip([from, to]).filter(|(limit, end)| limit.is_some_and(|limit| limit.0 == *end)).count();
    let shape = BasicShape { clip, ..BasicShape::new(projection.sweep, profile, from, to) };
    let candidate = Candidate::new(Some(shape).filter(|shape| shape.clip.is_empty() || scene.part.is_clear(shape))?);
    Some(candidate.with("reachable", f64::from(reached > 0)).with("flush", f64::from(reached + floors == 2)))
}

fn revolution(
    scene: &Scene,
    projection: &Projection,
    profile: Profile,
    faces: &[usize],
    open: &[usize],
) -> Option<Candidate> {
    let mut shape = BasicShape::new(projection.sweep, profile, 0.0, TAU);
    if !scene.part.is_clear(&shape) {
        shape = tightened(scene.part, &shape, ShapeFace::Side(*open.first()?), faces)
            .filter(|tight| scene.part.is_clear(tight))?;
    }
    (shape.profile.span(Vec2::x()).0 > -scene.part.tolerance).then(|| Candidate::new(shape))
}

struct Match {
    profile: Profile,
    walls: Vec<usize>,
    /// The sides that are on the stock's faces.
    open: Vec<usize>,
}

/// How a template lies in the sweep's plane, but for its shift.
#[derive(Clone, Copy)]
struct Pose {
    rotation: Rotation2<f64>,
    mirror: bool,
}

impl Pose {
    fn apply(&self, side: &Side, rotation: Rotation2<f64>) -> Side {
        let (sign, side) = if self.mirror { (-1.0, side.reversed()) } else { (1.0, *side) };
        let point = |p: Vec2| rotation * Vec2::new(p.x, p.y * sign);
        match side {
            Side::Line { from, to } => Side::Line { from: point(from), to: point(to) },
            Side::Arc { centre, radius, start, sweep } => {
                Side::Arc { centre: point(centre), radius, start: start * sign + rotation.angle(), sweep: sweep * sign }
            }
        }
    }

    /// Only revolutions are mirrored, and they are never turned, so the two need no order.
    fn to_template(self, side: &Side) -> Side {
        self.apply(side, self.rotation.inverse())
    }

    fn to_plane(self, side: &Side) -> Side {
        self.apply(side, self.rotation)
    }
}

/// A depth-first search that gives each side of a template, in turn, a trace, a face of the stock or nothing.
struct Search<'a> {
    scene: &'a Scene<'a>,
    pattern: &'a Pattern<'a>,
    traces: &'a [Trace],
    /// The traces of one inconsistent cell.
    walls: &'a [usize],
    openings: &'a [Side],
    revolved: bool,
    convex: bool,
    /// The side that is matched first, and fixes the template's direction.
    anchor: usize,
    pose: Pose,
    system: LinearSystem,
    /// For the sides from the anchor on: the choice, and its side in the template's frame.
    choices: Vec<(Choice, Option<Side>)>,
    steps: usize,
    matches: &'a mut Vec<Match>,
}

impl Search<'_> {
    fn run(&mut self) {
        let Pattern { template, open, .. } = self.pattern;
        let fixed = |wanted: bool| {
            (0..open.len())
                .find(|&k| open[k] == wanted && template.sides[k].direction.is_some() && template.sides[k].sweep == 0.0)
        };
        let Some(anchor) = fixed(true).or_else(|| fixed(false)) else { return };
        let direction = template.sides[anchor].direction.unwrap_or(Vec2::x());
        self.anchor = anchor;
        let choices: Vec<(Choice, Side)> = match open[anchor] {
            true => self.openings.iter().enumerate().map(|(index, side)| (Choice::Opening(index), *side)).collect(),
            false => self.walls.iter().map(|&trace| (Choice::Wall(trace), self.traces[trace].side)).collect(),
        };
        for (choice, side) in choices.into_iter().filter(|choice| choice.1.is_line()) {
            self.steps = STEPS * if open[anchor] { self.walls.len() } else { 1 };
            for mirror in if self.revolved { &[false, true][..] } else { &[false] } {
                let rotation = if self.revolved {
                    Rotation2::identity()
                } else {
                    Rotation2::rotation_between(&direction, &side.tangent(0.0))
                };
                self.pose = Pose { rotation, mirror: *mirror };
                self.system.rewind(0);
                if self.revolved {
                    self.system.require(Row::ith(0, 1.0), 0.0, 0.0);
                }
                self.choose(choice);
            }
        }
    }

    fn index(&self, position: usize) -> usize {
        (self.anchor + position) % self.pattern.open.len()
    }

    /// Tries one choice for the next side, and everything after it.
    fn choose(&mut self, choice: Choice) {
        let (template, index, rank) = (self.pattern.template, self.index(self.choices.len()), self.system.rank());
        let side = match choice {
            Choice::Wall(trace) => Some(self.pose.to_template(&self.traces[trace].side)),
            Choice::Opening(opening) => Some(self.pose.to_template(&self.openings[opening])),
            Choice::Hidden => None,
        };
        let fits = |side: &Side| {
            let drawn = &template.sides[index];
            let aligned = !side.is_line()
                || drawn.direction.is_none_or(|direction| direction.dot(&side.tangent(0.0)) > 0.999_999);
            aligned && side.is_line() == (drawn.sweep == 0.0) && self.may_follow(choice, side)
        };
        if self.steps == 0 || !side.as_ref().is_none_or(fits) {
            return;
        }
        self.steps -= 1;
        if side.is_none_or(|side| template.require_on(&mut self.system, index, &side, self.scene.part.tolerance)) {
            self.choices.push((choice, side));
            if self.choices.len() == template.sides.len() {
                self.finish()
            } else {
                self.branch()
            }
            self.choices.pop();
        }
        self.system.rewind(rank);
    }

    fn branch(&mut self) {
        let forced = match self.choices.last() {
            Some(&(Choice::Wall(last), _)) if !self.pose.mirror => self.traces[last].next,
            _ => None,
        };
        match (forced, self.pattern.open[self.index(self.choices.len())]) {
            (Some(_), true) => {}
            (Some(next), false) => self.choose(Choice::Wall(next)),
            (None, true) => (0..self.openings.len()).for_each(|opening| self.choose(Choice::Opening(opening))),
            (None, false) => {
                for &trace in self.walls {
                    if self.pose.mirror || !self.traces[trace].has_previous {
                        self.choose(Choice::Wall(trace));
                    }
                }
                if self.choices.iter().filter(|choice| choice.1.is_none()).count() < self.pattern.hidden {
                    self.choose(Choice::Hidden);
                }
            }
        }
    }

    /// The cheap tests: a wall is beside the others, and in a convex profile faces them.
    fn may_follow(&self, choice: Choice, side: &Side) -> bool {
        let Choice::Wall(new) = choice else { return true };
        let (trace, tolerance) = (&self.traces[new], self.scene.part.tolerance);
        let faces = |a: &Side, b: &Side| {
            // A floor that several slots share runs on behind the walls of each.
            let ahead = |share: f64, by: f64| a.carrier().offset(b.at(share)) > by * tolerance;
            !a.is_line() || ahead(0.5, -1.0) || ahead(0.0, 10.0) || ahead(1.0, 10.0)
        };
        let mut range = None;
        for (choice, other) in &self.choices {
            let (Choice::Wall(known), Some(other)) = (*choice, other) else { continue };
            if known == new || self.convex && !(faces(side, other) && faces(other, side)) {
                return false;
            }
            range = Some(union(range.into_iter().chain([self.traces[known].range])));
        }
        range.is_none_or(|range| trace.range.0 < range.1 + tolerance && range.0 < trace.range.1 + tolerance)
    }

    /// Every side has its choice. Where hidden walls leave the profile free, it is closed at the ends of the others.
    fn finish(&mut self) {
        let (template, count, tolerance) = (self.pattern.template, self.choices.len(), self.scene.part.tolerance);
        if self.system.rank() == template.unknowns() {
            return self.record();
        }
        let rank = self.system.rank();
        for ends in [[true, true], [true, false], [false, true]] {
            let mut consistent = true;
            for position in (0..count).filter(|&position| self.choices[position].1.is_none()) {
                for (end, neighbour) in
                    [position + count - 1, position + 1].into_iter().enumerate().filter(|end| ends[end.0])
                {
                    if let (Choice::Wall(_), Some(side)) = self.choices[neighbour % count] {
                        let (share, vertex) = (1.0 - end as f64, self.index(position + end));
                        consistent &= template.require_level(
                            &mut self.system,
                            vertex,
                            side.tangent(share),
                            side.at(share),
                            tolerance,
                        );
                    }
                }
            }
            if consistent && self.system.rank() == template.unknowns() {
                self.record();
            }
            self.system.rewind(rank);
        }
    }

    fn record(&mut self) {
        let (template, tolerance) = (self.pattern.template, self.scene.part.tolerance);
        let (drawn, count) = (template.draw(&self.system.solve()), self.choices.len());
        let sound = |position: usize| {
            let (index, (choice, chosen)) = (self.index(position), self.choices[position]);
            let (side, wanted) = (&drawn[index], &template.sides[index]);
            let turn = left(side.tangent(1.0)).dot(&drawn[(index + 1) % count].tangent(0.0));
            side.length() > 10.0 * tolerance
                && wanted.direction.is_none_or(|direction| direction.dot(&side.tangent(0.0)) > 0.0)
                && (wanted.turn.sin().abs() < 1e-9 || turn * wanted.turn > 1e-6)
                && chosen.is_none_or(|chosen| chosen.runs_with(side, 4.0 * tolerance))
                && (!matches!(choice, Choice::Wall(_))
                    || chosen.is_some_and(|chosen| {
                        side.distance(chosen.at(0.5)) <= 4.0 * tolerance
                            || chosen.distance(side.at(0.5)) <= 4.0 * tolerance
                    }))
        };
        let walls: Vec<usize> = self
            .choices
            .iter()
            .filter_map(|choice| if let Choice::Wall(trace) = choice.0 { Some(trace) } else { None })
            .collect();
        if walls.is_empty() || !(0..count).all(sound) {
            return;
        }
        let mut sides: Vec<Side> = drawn.iter().map(|side| self.pose.to_plane(side)).collect();
        let open = (0..count)
            .filter(|&k| self.pattern.open[k])
            .map(|k| if self.pose.mirror { count - 1 - k } else { k })
            .collect();
        if self.pose.mirror {
            sides.reverse();
        }
        self.matches.push(Match { profile: Profile::single(sides), walls, open });
    }
}
