//! A picture as paths: the outline of each area of one colour, under the lines.

use super::{Picture, SAMPLES, trace};
use crate::escaped;
use crate::palette::Colour;

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

impl Picture {
    /// One `svg` element, which is a file by itself and can stand in a page. Each feature is a group with its name.
    pub fn svg(&self) -> String {
        let ([width, height], [columns, rows]) = (self.size, self.size.map(|pixels| pixels * SAMPLES));
        let mut text = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {columns} {rows}\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n\
             <rect width=\"{columns}\" height=\"{rows}\" fill=\"#fff\"/>\n"
        );
        let areas: Vec<_> = trace::outlines(&self.fills, columns).into_iter().collect();
        for feature in areas.chunk_by(|(a, _), (b, _)| a.name == b.name) {
            let (first, _) = feature[0];
            let name = escaped(&self.names[first.name as usize]);
            // The stroke closes the gaps that simplifying leaves between neighbours.
            text += &format!("<g fill-rule=\"evenodd\" stroke-width=\"2\"><title>{name}</title>\n");
            for (fill, outlines) in feature {
                let corners =
                    |outline: &Vec<trace::Corner>| outline.iter().map(|[x, y]| format!("{x} {y}")).collect::<Vec<_>>();
                let path: String = outlines.iter().map(|outline| format!("M{}z", corners(outline).join(" "))).collect();
                text += &format!("<path fill=\"{0}\" stroke=\"{0}\" d=\"{path}\"/>\n", hex(fill.colour));
            }
            text += "</g>\n";
        }
        for like in self.strokes.chunk_by(|a, b| a.colour == b.colour) {
            let lines = like.iter().map(|stroke| stroke.points.iter().map(|p| format!("{:.1} {:.1}", p.x, p.y)));
            let path: String = lines.map(|points| format!("M{}", points.collect::<Vec<_>>().join(" "))).collect();
            let (colour, width) = (hex(like[0].colour), like[0].width);
            text += &format!("<path fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width:.1}\" d=\"{path}\"/>\n");
        }
        text + "</svg>\n"
    }
}
