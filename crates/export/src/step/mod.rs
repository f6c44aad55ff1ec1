//! A STEP file: a product with a solid for each lump and a colour for each face. Several bodies are the parts of an
//! assembly, since CAD systems show the names of products, and seldom those of solids.

mod geometry;
mod pmi;
mod product;
mod text;
mod topology;

use std::collections::BTreeMap;

use refeature_geometry::Frame;

use crate::brep::Brep;
use crate::{ExportError, Label, Scene};
use product::Context;
use text::{Data, Id, list, quoted, real};

pub fn step(scene: &Scene) -> Result<String, ExportError> {
    let mut data = Data::new(scene.numbers.values().flatten().copied());
    let context = Context::new(&mut data, scene.model.tolerance(), !scene.annotations.is_empty());
    let (mut parts, mut faces, is_assembly) = (Vec::new(), Vec::new(), scene.bodies.len() > 1);
    for body in &scene.bodies {
        let origin = data.frame(&Frame::world());
        let mut items = vec![origin];
        for lump in &body.lumps {
            let (solid, own) = topology::solid(&mut data, &Brep::new(scene.model, lump)?, &body.name, scene);
            items.push(solid);
            faces.extend(own);
        }
        let name = if is_assembly { &body.name } else { &scene.name };
        parts.push(context.product(&mut data, name, "ADVANCED_BREP_SHAPE_REPRESENTATION", &items));
    }
    let mut styles = BTreeMap::new();
    let styled = list(faces.iter().map(|topology::Written { id, label, .. }| {
        let style =
            *styles.entry((&label.name, label.colour.map(f64::to_bits))).or_insert_with(|| style(&mut data, label));
        data.add(format_args!("STYLED_ITEM('',({style}),{id})"))
    }));
    data.add(format_args!("MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',{styled},{})", context.geometry));
    match &parts[..] {
        [only] => pmi::write(&mut data, &context, only, &scene.annotations, &faces),
        _ => context.assembly(&mut data, &scene.name, &parts),
    }
    // The time stamp is empty, so that the same model gives the same file.
    Ok(format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('faces named and coloured by feature'),'2;1');\n\
         FILE_NAME({},'',(''),(''),'refeature','refeature','');\n\
         FILE_SCHEMA(('{}'));\nENDSEC;\nDATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
        quoted(&scene.name),
        context.schema,
        data.text
    ))
}

fn style(data: &mut Data, label: &Label) -> Id {
    let colour = data.add(format_args!("COLOUR_RGB({},{})", quoted(&label.name), label.colour.map(real).join(",")));
    let fill = data.add(format_args!("FILL_AREA_STYLE_COLOUR('',{colour})"));
    let area = data.add(format_args!("FILL_AREA_STYLE('',({fill}))"));
    let surface = data.add(format_args!("SURFACE_STYLE_FILL_AREA({area})"));
    let side = data.add(format_args!("SURFACE_SIDE_STYLE('',({surface}))"));
    let usage = data.add(format_args!("SURFACE_STYLE_USAGE(.BOTH.,{side})"));
    data.add(format_args!("PRESENTATION_STYLE_ASSIGNMENT(({usage}))"))
}
