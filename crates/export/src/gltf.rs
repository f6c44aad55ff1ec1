//! glTF 2.0: a node for each body, with a primitive and a material for each feature.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_1_SQRT_2;

use base64::prelude::{BASE64_STANDARD, Engine};
use refeature_geometry::{Bounds, Vec3};
use serde_json::{Value, json};

use crate::mesh::{self, Sheet};
use crate::{ExportError, Label, Scene};

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

/// The text form, with its buffer inside it.
pub fn gltf(scene: &Scene) -> Result<Vec<u8>, ExportError> {
    let (mut document, buffer) = document(scene)?;
    document["buffers"][0]["uri"] =
        format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(buffer)).into();
    Ok(format!("{document}\n").into_bytes())
}

/// The binary form.
pub fn glb(scene: &Scene) -> Result<Vec<u8>, ExportError> {
    let (document, buffer) = document(scene)?;
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let word = |length: usize| u32::try_from(length).map(u32::to_le_bytes).map_err(|_| ExportError::TooLarge);
    let header = [*b"glTF", word(2)?, word(28 + text.len() + buffer.len())?, word(text.len())?, *b"JSON"];
    Ok([header.concat(), text, [word(buffer.len())?, *b"BIN\0"].concat(), buffer].concat())
}

#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

fn document(scene: &Scene) -> Result<(Value, Vec<u8>), ExportError> {
    let (mut buffer, mut meshes, mut materials) = (Buffer::default(), Vec::new(), Vec::new());
    // glTF has metres, and y up.
    let mut nodes = vec![json!({
        "name": scene.name,
        "scale": [0.001, 0.001, 0.001],
        "rotation": [-FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2],
        "children": (1..=scene.bodies.len()).collect::<Vec<_>>(),
    })];
    for body in &scene.bodies {
        let mut labelled = BTreeMap::<usize, Vec<Sheet>>::new();
        for sheet in mesh::sheets(scene.model, body)?.into_iter().filter(|sheet| !sheet.triangles.is_empty()) {
            labelled.entry(sheet.label).or_default().push(sheet);
        }
        let mut primitives = Vec::new();
        for (label, sheets) in labelled {
            primitives.push(buffer.primitive(&sheets, materials.len()));
            materials.push(material(&scene.labels[label]));
        }
        nodes.push(json!({ "name": body.name, "mesh": meshes.len() }));
        meshes.push(json!({ "name": body.name, "primitives": primitives }));
    }
    let document = json!({
        "asset": { "version": "2.0", "generator": "refeature" },
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
        "nodes": nodes,
        "meshes": meshes,
        "materials": materials,
        "accessors": buffer.accessors,
        "bufferViews": buffer.views,
        "buffers": [{ "byteLength": buffer.bytes.len() }],
    });
    Ok((document, buffer.bytes))
}

fn material(label: &Label) -> Value {
    // From sRGB to linear light, rounded so that every platform gives the same digits.
    let [red, green, blue] = label.colour.map(|c| (((c + 0.055) / 1.055).powf(2.4) * 1e4).round() / 1e4);
    json!({
        "name": label.name,
        "pbrMetallicRoughness": { "baseColorFactor": [red, green, blue, 1.0], "metallicFactor": 0.0, "roughnessFactor": 0.6 },
    })
}

impl Buffer {
    fn primitive(&mut self, sheets: &[Sheet], material: usize) -> Value {
        let (mut points, mut indices) = (Vec::new(), Vec::new());
        for sheet in sheets {
            indices
                .extend(sheet.triangles.iter().flatten().map(|corner| ((points.len() + corner) as u32).to_le_bytes()));
            points.extend_from_slice(&sheet.points);
        }
        let positions = self.vectors(points.iter().map(|point| point.place));
        let normals = self.vectors(points.iter().map(|point| point.normal));
        let bounds = Bounds::of(points.iter().map(|point| point.place.cast::<f32>().cast()));
        self.accessors[positions]["min"] = bounds.min.as_slice().into();
        self.accessors[positions]["max"] = bounds.max.as_slice().into();
        let indices = self.add(&indices, ("SCALAR", 1), UNSIGNED_INT, ELEMENT_ARRAY_BUFFER);
        json!({ "attributes": { "POSITION": positions, "NORMAL": normals }, "indices": indices, "material": material })
    }

    fn vectors(&mut self, vectors: impl Iterator<Item = Vec3>) -> usize {
        let words: Vec<_> = vectors.flat_map(|v| [v.x, v.y, v.z]).map(|x| (x as f32 + 0.0).to_le_bytes()).collect();
        self.add(&words, ("VEC3", 3), FLOAT, ARRAY_BUFFER)
    }

    /// Returns the accessor's index.
    fn add(&mut self, words: &[[u8; 4]], (kind, width): (&str, usize), component: u32, target: u32) -> usize {
        let index = self.views.len();
        self.views.push(
            json!({ "buffer": 0, "byteOffset": self.bytes.len(), "byteLength": 4 * words.len(), "target": target }),
        );
        self.accessors.push(
            json!({ "bufferView": index, "componentType": component, "type": kind, "count": words.len() / width }),
        );
        self.bytes.extend(words.as_flattened());
        index
    }
}
