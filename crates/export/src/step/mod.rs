//! A STEP file in AP214: one product, with a solid for each lump and a colour for each face.

mod geometry;
mod text;
mod topology;

use refeature_geometry::Frame;

use crate::brep::Brep;
use crate::{ExportError, Label, Scene};
use text::{Data, Id, list, quoted, real};

pub fn step(scene: &Scene) -> Result<String, ExportError> {
    let (mut data, name) = (Data::new(scene.numbers.values().flatten().copied()), quoted(&scene.name));
    let context = context(&mut data, scene.model.tolerance());
    let (mut items, mut styled) = (vec![data.frame(&Frame::world())], Vec::new());
    let mut styles = vec![None; scene.labels.len()];
    for body in &scene.bodies {
        for lump in &body.lumps {
            let (solid, faces) = topology::solid(&mut data, &Brep::new(scene.model, lump)?, &body.name, scene);
            items.push(solid);
            for (face, label) in faces {
                let style = *styles[label].get_or_insert_with(|| style(&mut data, &scene.labels[label]));
                styled.push(data.add(format_args!("STYLED_ITEM('',({style}),{face})")));
            }
        }
    }
    let shape = data.add(format_args!("ADVANCED_BREP_SHAPE_REPRESENTATION({name},{},{context})", list(items)));
    data.add(format_args!("MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',{},{context})", list(styled)));
    product(&mut data, &name, shape);
    // The time stamp is empty, so that the same model gives the same file.
    Ok(format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('faces named and coloured by feature'),'2;1');\n\
         FILE_NAME({name},'',(''),(''),'refeature','refeature','');\n\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
        data.text
    ))
}

fn context(data: &mut Data, tolerance: f64) -> Id {
    let length = data.add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))");
    let angle = data.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))");
    let solid_angle = data.add("(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())");
    let uncertainty = data.add(format_args!(
        "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{length},'distance_accuracy_value','')",
        real(tolerance)
    ));
    data.add(format_args!(
        "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty}))\
         GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle}))REPRESENTATION_CONTEXT('',''))"
    ))
}

fn product(data: &mut Data, name: &str, shape: Id) {
    let application = data.add("APPLICATION_CONTEXT('automotive design')");
    data.add(format_args!(
        "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})"
    ));
    let field = data.add(format_args!("PRODUCT_CONTEXT('',{application},'mechanical')"));
    let product = data.add(format_args!("PRODUCT({name},{name},'',({field}))"));
    data.add(format_args!("PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))"));
    let version = data.add(format_args!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
    let stage = data.add(format_args!("PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')"));
    let definition = data.add(format_args!("PRODUCT_DEFINITION('design','',{version},{stage})"));
    let property = data.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',{definition})"));
    data.add(format_args!("SHAPE_DEFINITION_REPRESENTATION({property},{shape})"));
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
