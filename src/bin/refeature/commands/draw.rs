//! `refeature draw`

use std::path::PathBuf;

use clap::Args;
use refeature_workbench::{Panel, Picture};

use crate::arguments::{Recognition, Source};
use crate::failure::Failure;
use crate::output;
use crate::shown::{Shown, ending};
use crate::units::Units;

const EXAMPLES: &str = "\
Examples:
  refeature draw part.step -o part.png
  refeature draw part.step -o part.svg --feature pocket1 --lines         one feature, over the rest in lines
  refeature draw part.step -o part.png --removals --from bottom          what is removed, translucent
  refeature draw part.step -o both.png --view design --view manufacturing";

/// Draw a part with its faces coloured by feature
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Draw {
    #[command(flatten)]
    source: Source,
    /// The file to write: .png or .svg
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The view to draw. Several stand side by side
    #[arg(long, value_name = "NAME", default_value = "manufacturing")]
    view: Vec<String>,
    /// Make this feature stand out, with its closure faces translucent
    #[arg(long, value_name = "NAME")]
    feature: Vec<String>,
    /// Draw all but those features in lines
    #[arg(long)]
    lines: bool,
    /// Draw what is removed, translucent, with interactions in their own colour
    #[arg(long)]
    removals: bool,
    /// Write the tolerances, datums and notes beside the part. Only in an .svg of one view
    #[arg(long)]
    annotations: bool,
    /// Where the eye is: iso, top, bottom, front, back, left, right, or a direction such as 1,-1,0.5
    #[arg(long, value_name = "SIDE", default_value = "iso", value_parser = read_side, allow_hyphen_values = true)]
    from: [f64; 3],
    /// In pixels
    #[arg(long, value_name = "WIDTHxHEIGHT", default_value = "1200x800", value_parser = read_size)]
    size: [usize; 2],
    #[command(flatten)]
    recognition: Recognition,
}

fn numbers<T: std::str::FromStr, const N: usize>(text: &str, between: char) -> Option<[T; N]> {
    text.split(between).map(|number| number.trim().parse().ok()).collect::<Option<Vec<T>>>()?.try_into().ok()
}

fn read_side(text: &str) -> Result<[f64; 3], &'static str> {
    Ok(match text {
        "iso" => Panel::ISO,
        "top" => [0.0, 0.0, 1.0],
        "bottom" => [0.0, 0.0, -1.0],
        "front" => [0.0, -1.0, 0.0],
        "back" => [0.0, 1.0, 0.0],
        "left" => [-1.0, 0.0, 0.0],
        "right" => [1.0, 0.0, 0.0],
        _ => numbers(text, ',')
            .filter(|from: &[f64; 3]| from.iter().map(|part| part * part).sum::<f64>().is_normal())
            .ok_or("give a side, or three numbers that are not all zero")?,
    })
}

fn read_size(text: &str) -> Result<[usize; 2], String> {
    let size = numbers(text, 'x').filter(|size: &[usize; 2]| size.iter().all(|side| Picture::SIDES.contains(side)));
    size.ok_or_else(|| {
        format!("give a size such as 1200x800, with sides from {} to {}", Picture::SIDES.start(), Picture::SIDES.end())
    })
}

impl Draw {
    pub fn run(self) -> Result<(), Failure> {
        let format = ending(&self.output, &["png", "svg"])?;
        if self.annotations && (format != "svg" || self.view.len() > 1) {
            return Err(Failure::Input("--annotations needs an .svg file, and one view".to_owned()));
        }
        self.source.keep_from(&self.recognition, &self.output)?;
        let views: Vec<&str> = self.view.iter().map(String::as_str).collect();
        let Shown { views, scene, .. } = Shown::read(&self.source, &self.recognition, &views, Units::default())?;
        let index = |view: usize, name: &String| views[view].features.iter().position(|feature| feature.name == *name);
        if let Some(name) = self.feature.iter().find(|name| (0..views.len()).all(|view| index(view, name).is_none())) {
            let (file, views) = (self.source.name(), self.view.join(" or "));
            return Err(Failure::Input(format!("{file}: there is no feature {name} in the {views} view")));
        }
        let panel = |view| Panel {
            view,
            from: self.from,
            chosen: self.feature.iter().filter_map(|name| index(view, name)).collect(),
            lines: self.lines,
            removals: self.removals,
            unmade: Vec::new(),
        };
        let picture = Picture::new(&scene, &(0..views.len()).map(panel).collect::<Vec<_>>(), self.size);
        let telling = views[0].annotations.iter().filter(|it| !it.is_size() || it.value.is_some());
        let callouts = telling.map(|it| match it.features.first() {
            Some(feature) => (feature.as_str(), format!("{feature}: {}", it.callout(1.0))),
            None => ("", it.callout(1.0)),
        });
        let bytes = match (format == "png", self.annotations) {
            (true, _) => picture.png().map_err(output::unwritable)?,
            (false, true) => picture.with_callouts(&Vec::from_iter(callouts)).into_bytes(),
            (false, false) => picture.svg().into_bytes(),
        };
        output::file(&self.output, &bytes)
    }
}
