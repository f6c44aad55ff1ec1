//! What is written on a picture: callouts, and for a set-up its work axes and a balloon on each feature.

use refeature_geometry::{Frame, Vec2, Vec3};

use super::{Panel, Picture, SAMPLES};
use crate::{Scene, escaped};

/// In samples.
const AXIS: f64 = 110.0;
const BALLOON: f64 = 24.0;
/// More would hide the part.
const MAX_BALLOONS: usize = 24;

impl Picture {
    /// One `svg` element. `frame` is the origin, x and z of the work coordinates, and the panel's `from` is in those.
    /// A balloon is a feature's name and its text.
    pub fn of_setup(
        scene: &Scene,
        panel: Panel,
        size: [usize; 2],
        frame: [[f64; 3]; 3],
        balloons: &[(&str, String)],
    ) -> String {
        let [origin, x, z] = frame.map(Vec3::from);
        let frame = Frame::new(origin, x, z);
        let picture =
            Self::upright(scene, &[Panel { from: frame.direction(panel.from.into()).into(), ..panel }], size, z);
        let Some(camera) = &picture.camera else { return picture.svg() };
        let mut marks =
            "<g font-family=\"sans-serif\" font-size=\"26\" text-anchor=\"middle\" dominant-baseline=\"central\">\n"
                .to_owned();
        let (zero, mut taken) = (camera.project(origin).xy(), Vec::new());
        for ((axis, name), colour) in
            frame.axes().into_iter().zip(["X", "Y", "Z"]).zip(["#c8372d", "#2c8a3c", "#2563c9"])
        {
            let [tip, label] =
                [AXIS, AXIS + 24.0].map(|length| picture.within(zero + camera.turned(axis).xy() * length));
            marks += &line(zero, tip, colour, 6.0);
            marks += &format!(
                "<text x=\"{:.0}\" y=\"{:.0}\" fill=\"{colour}\" font-weight=\"700\" stroke=\"#fff\" stroke-width=\"6\" paint-order=\"stroke\">{name}</text>\n",
                label.x, label.y
            );
            taken.push(label);
        }
        marks += &format!(
            "<circle cx=\"{:.0}\" cy=\"{:.0}\" r=\"9\" fill=\"#fff\" stroke=\"#000\" stroke-width=\"4\"/>\n",
            zero.x, zero.y
        );
        for (spot, text) in
            balloons.iter().filter_map(|(name, text)| Some((picture.spot(name)?, text))).take(MAX_BALLOONS)
        {
            let around = (0..36).map(|k| {
                picture.within(
                    spot + Vec2::new((0.9 * f64::from(k)).sin(), -(0.9 * f64::from(k)).cos()) * f64::from(70 + 4 * k),
                )
            });
            let is_free = |place: &Vec2| taken.iter().all(|other| (other - place).norm() > 2.2 * BALLOON);
            let Some(place) = around.into_iter().find(is_free) else { continue };
            taken.push(place);
            marks += &line(spot, place, "#000", 2.0);
            marks += &format!(
                "<circle cx=\"{0:.0}\" cy=\"{1:.0}\" r=\"{BALLOON}\" fill=\"#fff\" stroke=\"#000\" stroke-width=\"2\"/>\
                 <text x=\"{0:.0}\" y=\"{1:.0}\">{2}</text>\n",
                place.x,
                place.y,
                escaped(text)
            );
        }
        picture.svg_under(&(marks + "</g>"))
    }

    /// One `svg` element, with texts down its two sides. Each is of a feature, and leads to it if that can be seen.
    pub fn with_callouts(&self, callouts: &[(&str, String)]) -> String {
        let [width, height] = self.size.map(|pixels| (pixels * SAMPLES) as f64);
        let mut spots = std::collections::BTreeMap::new();
        let mut placed: Vec<(Option<Vec2>, &str)> = callouts
            .iter()
            .map(|(name, text)| (*spots.entry(name).or_insert_with(|| self.spot(name)), text.as_str()))
            .collect();
        placed.sort_by_key(|(spot, _)| spot.map_or(0, |spot| spot.x as i64));
        let (half, mut marks) = (placed.len().div_ceil(2), String::new());
        let (left, right) = placed.split_at_mut(half);
        for (column, x, inwards, anchor) in [(left, 12.0, 1.0, "start"), (right, width - 12.0, -1.0, "end")] {
            column.sort_by_key(|(spot, _)| spot.map_or(i64::MAX, |spot| spot.y as i64));
            let pitch = height / (column.len() + 1) as f64;
            let size = (0.8 * pitch).min(28.0);
            for (row, (spot, text)) in (1..).zip(column.iter()) {
                let end =
                    Vec2::new(x + inwards * (0.55 * text.chars().count() as f64 + 0.5) * size, pitch * f64::from(row));
                marks.extend(spot.map(|spot| line(end, spot, "#000", 1.5)));
                marks += &format!(
                    "<text x=\"{x:.0}\" y=\"{:.0}\" font-size=\"{size:.0}\" text-anchor=\"{anchor}\" stroke=\"#fff\" stroke-width=\"6\">{}</text>\n",
                    end.y,
                    escaped(text)
                );
            }
        }
        self.svg_under(&format!(
            "<g font-family=\"sans-serif\" dominant-baseline=\"central\" paint-order=\"stroke\">\n{marks}</g>"
        ))
    }

    fn svg_under(&self, marks: &str) -> String {
        format!("{}{marks}</svg>\n", self.svg().trim_end().trim_end_matches("</svg>"))
    }

    fn within(&self, p: Vec2) -> Vec2 {
        let [x, y] =
            [0, 1].map(|axis| p[axis].max(BALLOON + 2.0).min((self.size[axis] * SAMPLES) as f64 - BALLOON - 2.0));
        Vec2::new(x, y)
    }

    /// The sample that shows a feature and is nearest the middle of all that do.
    fn spot(&self, name: &str) -> Option<Vec2> {
        let (own, columns) = (self.names.iter().position(|known| known == name)? as u32, self.size[0] * SAMPLES);
        let samples = self.fills.iter().enumerate().step_by(3).filter(|(_, fill)| fill.name == own);
        let places: Vec<Vec2> =
            samples.map(|(at, _)| Vec2::new((at % columns) as f64, (at / columns) as f64)).collect();
        let middle = places.iter().sum::<Vec2>() / places.len() as f64;
        places.into_iter().min_by(|a, b| (a - middle).norm().total_cmp(&(b - middle).norm()))
    }
}

fn line(from: Vec2, to: Vec2, colour: &str, width: f64) -> String {
    format!(
        "<path d=\"M{:.0} {:.0} {:.0} {:.0}\" stroke=\"{colour}\" stroke-width=\"{width}\"/>\n",
        from.x, from.y, to.x, to.y
    )
}
