//! Units, products and assemblies as entities.

use refeature_geometry::Frame;

use super::text::{Data, Id, list, quoted, real};

const AP214: [&str; 3] = ["AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }", "automotive_design", "2000"];
const AP242: [&str; 3] = [
    "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 1 1 4 }",
    "ap242_managed_model_based_3d_engineering",
    "2014",
];

/// What all the products of a file share.
pub(super) struct Context {
    pub schema: &'static str,
    pub geometry: Id,
    pub millimetre: Id,
    pub radian: Id,
    field: Id,
    stage: Id,
}

pub(super) struct Product {
    name: String,
    pub definition: Id,
    pub property: Id,
    pub shape: Id,
    origin: Id,
}

impl Context {
    pub fn new(data: &mut Data, tolerance: f64, has_pmi: bool) -> Self {
        let [schema, protocol, year] = if has_pmi { AP242 } else { AP214 };
        let millimetre = data.add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))");
        let radian = data.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))");
        let solid_angle = data.add("(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())");
        let uncertainty = data.add(format_args!(
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{millimetre},'distance_accuracy_value','')",
            real(tolerance)
        ));
        let geometry = data.add(format_args!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty}))\
             GLOBAL_UNIT_ASSIGNED_CONTEXT(({millimetre},{radian},{solid_angle}))REPRESENTATION_CONTEXT('',''))"
        ));
        let application = data.add(format_args!("APPLICATION_CONTEXT('{}')", protocol.replace('_', " ")));
        data.add(format_args!(
            "APPLICATION_PROTOCOL_DEFINITION('international standard','{protocol}',{year},{application})"
        ));
        let field = data.add(format_args!("PRODUCT_CONTEXT('',{application},'mechanical')"));
        let stage = data.add(format_args!("PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')"));
        Self { schema, geometry, millimetre, radian, field, stage }
    }

    /// The first of the `items` is its origin.
    pub fn product(&self, data: &mut Data, name: &str, representation: &str, items: &[Id]) -> Product {
        let (Self { geometry, field, stage, .. }, name) = (self, quoted(name));
        let shape = data.add(format_args!("{representation}({name},{},{geometry})", list(items)));
        let product = data.add(format_args!("PRODUCT({name},{name},'',({field}))"));
        data.add(format_args!("PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))"));
        let version = data.add(format_args!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
        let definition = data.add(format_args!("PRODUCT_DEFINITION('design','',{version},{stage})"));
        let property = data.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',{definition})"));
        data.add(format_args!("SHAPE_DEFINITION_REPRESENTATION({property},{shape})"));
        Product { name, definition, property, shape, origin: items[0] }
    }

    /// Each part stays where it is.
    pub fn assembly(&self, data: &mut Data, name: &str, parts: &[Product]) {
        let origin = data.frame(&Frame::world());
        let whole = self.product(data, name, "SHAPE_REPRESENTATION", &[origin]);
        for (number, part) in (1..).zip(parts) {
            let placing = data.add(format_args!("ITEM_DEFINED_TRANSFORMATION('','',{},{origin})", part.origin));
            let relation = data.add(format_args!(
                "(REPRESENTATION_RELATIONSHIP('','',{},{})REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({placing})\
                 SHAPE_REPRESENTATION_RELATIONSHIP())",
                part.shape, whole.shape
            ));
            let (name, [parent, child]) = (&part.name, [whole.definition, part.definition]);
            let usage =
                data.add(format_args!("NEXT_ASSEMBLY_USAGE_OCCURRENCE('{number}',{name},'',{parent},{child},$)"));
            let property = data.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',{usage})"));
            data.add(format_args!("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relation},{property})"));
        }
    }
}
