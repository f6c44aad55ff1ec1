//! A picture as pixels.

use std::io::Write;

use flate2::write::ZlibEncoder;
use flate2::{Compression, Crc};
use refeature_geometry::{Vec2, small};

use super::{Picture, SAMPLES, Stroke};
use crate::palette::{Colour, mixed};

impl Picture {
    pub fn png(&self) -> std::io::Result<Vec<u8>> {
        let mut rows = ZlibEncoder::new(Vec::new(), Compression::default());
        for row in self.pixels().chunks(self.size[0].max(1)) {
            // Each row starts with its filter, which is none: flat colours pack well as they are.
            rows.write_all(&[0])?;
            rows.write_all(row.as_flattened())?;
        }
        let [width, height] = self.size.map(|pixels| (pixels as u32).to_be_bytes());
        let header = [&width[..], &height, &[8, 2, 0, 0, 0]].concat();
        let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
        for (kind, content) in [(b"IHDR", header), (b"IDAT", rows.finish()?), (b"IEND", Vec::new())] {
            let (chunk, mut check) = ([&kind[..], &content].concat(), Crc::new());
            check.update(&chunk);
            file.extend([&(content.len() as u32).to_be_bytes()[..], &chunk, &check.sum().to_be_bytes()].concat());
        }
        Ok(file)
    }

    fn pixels(&self) -> Vec<Colour> {
        let [width, height] = self.size;
        let pixel = |index: usize| {
            let first = SAMPLES * (index / width * SAMPLES * width + index % width);
            let samples = (0..SAMPLES).flat_map(|row| &self.fills[first + row * SAMPLES * width..][..SAMPLES]);
            let sum = |channel: usize| samples.clone().map(|fill| usize::from(fill.colour[channel])).sum::<usize>();
            [0, 1, 2].map(|channel| (sum(channel) / SAMPLES.pow(2)) as u8)
        };
        let mut pixels: Vec<Colour> = (0..width * height).map(pixel).collect();
        // Lines of one colour are inked together, or they would be darker where their chords join.
        for like in self.strokes.chunk_by(|a, b| a.colour == b.colour) {
            let mut covered = Vec::new();
            like.iter().for_each(|stroke| self.cover(stroke, &mut covered));
            covered.sort_by(|(a, share), (b, other)| a.cmp(b).then(other.total_cmp(share)));
            covered.dedup_by_key(|&mut (index, _)| index);
            covered.into_iter().for_each(|(index, share)| pixels[index] = mixed(pixels[index], like[0].colour, share));
        }
        pixels
    }

    /// Adds each pixel that a stroke touches, with how much of it is covered.
    fn cover(&self, stroke: &Stroke, covered: &mut Vec<(usize, f64)>) {
        let reach = stroke.width / SAMPLES as f64 / 2.0 + 0.5;
        let span =
            |a: f64, b: f64, count: usize| (a.min(b) - reach) as usize..((a.max(b) + reach + 1.0) as usize).min(count);
        for pair in stroke.points.windows(2) {
            let (from, along) = (pair[0] / SAMPLES as f64, (pair[1] - pair[0]) / SAMPLES as f64);
            for row in span(from.y, from.y + along.y, self.size[1]) {
                let y = row as f64 + 0.5;
                let x = |y: f64, level: f64| {
                    from.x + along.x * if along.y == 0.0 { level } else { ((y - from.y) / along.y).clamp(0.0, 1.0) }
                };
                for column in span(x(y - reach, 0.0), x(y + reach, 1.0), self.size[0]) {
                    let offset = Vec2::new(column as f64 + 0.5, y) - from;
                    let nearest =
                        along * (offset.dot(&along) / along.norm_squared().max(small::ROUNDING)).clamp(0.0, 1.0);
                    let share = (reach - (offset - nearest).norm()).min(1.0);
                    covered.extend((share > 0.0).then_some((row * self.size[0] + column, share)));
                }
            }
        }
    }
}
