//! Where strips end and meet: on a face, in a mitre, round a pivot, or in a ball.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_8, TAU};

use refeature_cellular::VertexId;
use refeature_geometry::{BasicShape, Frame, HalfSpace, Sweep, Vec3, small};

use super::Hosts;
use super::link::Link;
use crate::dressing::anticlockwise;

/// The least sine between an edge and a plane that it is cut off at. A flatter cut would run on for many times its size.
const STEEP: f64 = 0.1;

/// One end of a link.
#[derive(Clone, Copy)]
struct End {
    link: usize,
    end: usize,
}

/// The shapes of some links, and of the corners between them.
pub(super) fn joined(hosts: &Hosts, mut links: Vec<Link>) -> Vec<BasicShape> {
    let (mut meeting, mut corners) = (BTreeMap::<VertexId, Vec<End>>::new(), Vec::new());
    for (link, own) in links.iter().enumerate() {
        (0..2).for_each(|end| meeting.entry(own.ends[end]).or_default().push(End { link, end }));
    }
    for ends in meeting.into_values() {
        let corner = match ends[..] {
            [a, b] => pair(hosts, &mut links, [a, b]),
            [a, b, c] => ball(&mut links, [a, b, c]).map(Some),
            _ => None,
        };
        match corner {
            Some(corner) => corners.extend(corner),
            None => ends.iter().for_each(|&End { link, end }| run_out(hosts, &mut links[link], end)),
        }
    }
    links.iter().map(Link::shape).chain(corners).collect()
}

/// Runs a strip on past an end, and cuts it off there at a plane.
fn cut_off(link: &mut Link, end: usize, normal: Vec3) {
    let slope = normal.dot(&link.leaving(end));
    let half = HalfSpace::behind(link.point(end), -normal * slope.signum());
    let keeps = |share: f64| half.depth(link.sweep.point(link.corner, share * link.edge[1])) > -small::EXACT;
    if (STEEP..1.0 - small::EXACT).contains(&slope.abs()) && [0.0, 0.25, 0.5, 0.75, 1.0].into_iter().all(keeps) {
        let more = 2.0 * link.reach() / slope.abs();
        let more = if link.is_straight() { more } else { (more / link.corner.x).min((TAU - link.edge[1]) / 3.0) };
        link.travel[end] += if end == 0 { -more } else { more };
        link.clip.push(half);
    }
}

/// A strip that meets no other ends on the flat face that its edge ends on, or else square.
fn run_out(hosts: &Hosts, link: &mut Link, end: usize) {
    let (model, p) = (&hosts.model, link.point(end));
    let around = model.vertex(link.ends[end]).edges.iter().flat_map(|&edge| model.edge(edge).faces());
    let mut across = around.filter(|&face| hosts.is_on_boundary(face)).map(|face| &model.face(face).region.surface);
    let across = across.find(|surface| surface.normal(p).dot(&link.leaving(end)).abs() > STEEP);
    across.filter(|surface| surface.is_plane()).into_iter().for_each(|flat| cut_off(link, end, flat.normal(p)));
}

/// Joins two links, and gives the corner if that takes one. None if each should run out by itself, through the other.
fn pair(hosts: &Hosts, links: &mut [Link], [a, b]: [End; 2]) -> Option<Option<BasicShape>> {
    let (first, second) = (&links[a.link], &links[b.link]);
    let (out, on) = (first.leaving(a.end), second.leaving(b.end));
    if (out + on).norm() < small::NEAR {
        return Some(None);
    }
    let shared = first.faces.iter().position(|face| second.faces.contains(face))?;
    let leg = first.sweep.plane(first.edge[a.end]).direction(first.legs[shared].push(0.0));
    let areas = [first, second].map(|link| link.section.area().abs());
    let (is_reflex, are_alike) = (leg.dot(&on) < 0.0, (areas[0] - areas[1]).abs() <= small::SAME * areas[0]);
    if first.is_straight() && second.is_straight() && (is_reflex || are_alike) {
        [a, b].into_iter().for_each(|End { link, end }| cut_off(&mut links[link], end, (out - on).normalize()));
        return Some(None);
    }
    let (p, axis) = (first.point(a.end), hosts.normal(first.faces[shared], first.point(a.end)));
    is_reflex.then(|| turned(first, a.end, Frame::about(p, axis), (-out).angle(&on)))
}

/// The end of a strip, carried on by turning it about an axis in its plane. None if it lies on both sides of that.
fn turned(link: &Link, end: usize, axis: Frame, angle: f64) -> Option<BasicShape> {
    let (plane, onward) = (link.sweep.plane(link.travel[end]), -link.leaving(end));
    let lift = |[a, b, _]: [f64; 3]| plane.point(Vec3::new(a, b, 0.0)) - axis.origin;
    let (vertices, out) = (link.section.to_vertices().concat(), onward.cross(&axis.z));
    let out = out * vertices.iter().map(|&vertex| lift(vertex).dot(&out)).sum::<f64>().signum();
    let frame = Frame::new(axis.origin, out, out.cross(&onward));
    let hand = frame.x.cross(&frame.z).dot(&plane.z).signum();
    let flat = |vertex: [f64; 3]| {
        let (radius, height) = (lift(vertex).dot(&frame.x), lift(vertex).dot(&frame.z));
        (radius > -small::SAME * link.reach()).then_some([radius.max(0.0), height, vertex[2] * hand])
    };
    let section = anticlockwise(vertices.into_iter().map(flat).collect::<Option<_>>()?);
    Some(BasicShape::new(Sweep::About(frame), section, 0.0, angle))
}

/// Three straight rounds meet in the ball that touches their three faces.
fn ball(links: &mut [Link], ends: [End; 3]) -> Option<BasicShape> {
    ends.iter().all(|it| links[it.link].is_straight()).then_some(())?;
    let ways = ends.map(|End { link, end }| links[link].leaving(end));
    let spines =
        ends.map(|End { link, end }| Some(links[link].sweep.point(links[link].centre?, links[link].edge[end])));
    let (start, across) = (spines[0]?, ways[0].cross(&ways[1]));
    let centre = start + ways[0] * (spines[1]? - start).cross(&ways[1]).dot(&across) / across.norm_squared();
    let is_upright = |&k: &usize| (1..3).all(|other| ways[k].dot(&ways[(k + other) % 3]).abs() < small::EXACT);
    let upright = (0..3).find(is_upright);
    for (_, End { link, end }) in ends.into_iter().enumerate().filter(|&(k, _)| Some(k) != upright) {
        links[link].travel[end] = links[link].sweep.travel(centre);
    }
    if let Some(k) = upright {
        // The other two run round the upright one, as they would round a corner of that radius.
        let (End { link, end }, angle) = (ends[(k + 1) % 3], (-ways[(k + 1) % 3]).angle(&ways[(k + 2) % 3]));
        return turned(&links[link], end, Frame::about(centre, ways[k]), angle);
    }
    let End { link, end } = ends[0];
    let (tip, radius) = (links[link].point(end) - centre, links[link].section.loops[0][1].radius()?);
    let (outer, bulge) = (1.1 * tip.norm(), FRAC_PI_8.tan());
    let cap = anticlockwise(vec![[radius, 0.0, 0.0], [outer, 0.0, bulge], [0.0, outer, 0.0], [0.0, radius, -bulge]]);
    let clip = ways.map(|way| HalfSpace::behind(centre, way)).into();
    Some(BasicShape { clip, ..BasicShape::new(Sweep::About(Frame::about(centre, tip)), cap, 0.0, TAU) })
}
