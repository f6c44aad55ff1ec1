//! A shop's own tools: a CSV list, or a FreeCAD library with its bits.

use refeature_features::{DataError, Source};
use refeature_standards::{INCH, Thread};
use serde::Deserialize;
use serde_json::Value;

use super::{Cutter, CutterKind};

const MAX_TOOLS: usize = 10_000;

type Bit<'a> = &'a dyn Fn(&str) -> Result<(String, String), String>;

/// The tools, and a warning for each that was left out.
pub(super) fn read(list: Source, bit: Bit) -> Result<(Vec<Cutter>, Vec<String>), DataError> {
    let mut warnings = Vec::new();
    let tools = if list.text.trim_start().starts_with('{') { freecad(list, bit, &mut warnings)? } else { csv(list)? };
    match tools.len() {
        0 => Err(list.error(None, "it has no tools that cut")),
        1..=MAX_TOOLS => Ok((tools, warnings)),
        _ => Err(list.error(None, format!("it has more than {MAX_TOOLS} tools"))),
    }
}

/// Such as `6`, `6,35 mm`, `1/4"` or `90°`. A length without a unit is in units of `unit` millimetres.
pub(super) fn quantity(text: &str, unit: f64) -> Result<(f64, f64), String> {
    let (number, suffix) = text
        .trim()
        .split_at(text.trim().find(|c: char| !c.is_ascii_digit() && !".,/ -".contains(c)).unwrap_or(text.trim().len()));
    let scale = match suffix.to_lowercase().as_str() {
        "" => Some(unit),
        "mm" | "°" | "deg" => Some(1.0),
        "in" | "inch" | "\"" => Some(INCH),
        "µm" | "um" => Some(0.001),
        "thou" => Some(INCH / 1000.0),
        "cm" => Some(10.0),
        "m" => Some(1000.0),
        _ => None,
    };
    let term = |term: &str| match term.replace(',', ".").split_once('/') {
        Some((above, below)) => Some(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?),
        None => term.replace(',', ".").parse().ok(),
    };
    let value = match number.trim().split_once([' ', '-']) {
        Some((whole, fraction)) if fraction.contains('/') => term(whole).zip(term(fraction)).map(|(a, b)| a + b),
        _ => term(number.trim()),
    };
    let size =
        value.zip(scale).map(|(value, scale)| (value * scale, scale)).filter(|(size, _)| (0.0..=1e4).contains(size));
    size.ok_or_else(|| format!("`{text}` is not a size from 0 to 10000, such as 6, 6 mm or 1/4 in"))
}

pub(super) fn kind(name: &str) -> Option<CutterKind> {
    use CutterKind::*;
    let plain = name.to_lowercase().replace([' ', '-'], "_");
    match plain.trim_end_matches(".fcstd").replace('_', "").as_str() {
        "endmill" | "bullnose" | "bullmill" | "flatendmill" | "bullnoseendmill" => Some(EndMill),
        "ballend" | "ballnose" | "ballendmill" | "ball" => Some(BallMill),
        "vbit" | "chamfer" => Some(ChamferMill),
        "radius" | "roundover" => Some(CornerRounder),
        "slittingsaw" | "tslot" => Some(TSlotCutter),
        "dovetail" => Some(DovetailCutter),
        "threadmill" => Some(ThreadMill),
        "centerdrill" | "centredrill" | "spot" => Some(SpotDrill),
        _ => CutterKind::deserialize(Value::from(plain.trim_end_matches(".fcstd"))).ok(),
    }
}

/// Fills in what a list has left out, and refuses what no tool has.
fn checked(mut tool: Cutter) -> Result<Cutter, String> {
    tool.reach = if tool.reach.is_finite() { tool.reach } else { tool.length };
    tool.length = tool.length.min(tool.reach);
    let is_pointed = matches!(tool.kind, CutterKind::ChamferMill | CutterKind::Countersink | CutterKind::SpotDrill);
    tool.angle = if tool.angle == 0.0 && is_pointed { 90.0 } else { tool.angle };
    let coarse = || Thread::named(&format!("M{}", tool.diameter));
    if tool.kind == CutterKind::Tap && tool.pitch == 0.0 {
        let thread = tool.name.as_deref().and_then(Thread::named).or_else(coarse).ok_or("a tap needs its `pitch`")?;
        (tool.diameter, tool.pitch) = (thread.major_diameter, thread.pitch);
    }
    match () {
        () if tool.diameter < 0.01 && !tool.kind.is_blade() => Err(format!("a {} needs a diameter", tool.kind.name())),
        () if tool.diameter > 0.0 && 2.0 * tool.radius > tool.diameter + 0.001 => {
            Err("its corner radius is more than half its diameter".to_owned())
        }
        () => Ok(Cutter { radius: tool.radius.min(tool.diameter / 2.0), ..tool }),
    }
}

fn csv(list: Source) -> Result<Vec<Cutter>, DataError> {
    let text = list.text.trim_start_matches('\u{feff}');
    let head = text.lines().next().unwrap_or_default();
    let delimiter = [b',', b';', b'\t'].into_iter().max_by_key(|&it| head.bytes().filter(|&byte| byte == it).count());
    let mut reader = csv::ReaderBuilder::new();
    let reader = reader.delimiter(delimiter.unwrap_or(b',')).flexible(true).trim(csv::Trim::All).has_headers(false);
    let at = |line: Option<u64>, cause: String| DataError {
        file: list.file.to_owned(),
        line: line.map(|it| it as usize),
        cause,
    };
    let (mut headings, mut tools) = (Vec::<(String, f64)>::new(), Vec::new());
    for row in reader.from_reader(text.as_bytes()).into_records().take(MAX_TOOLS + 2) {
        let row = row.map_err(|error| at(error.position().map(csv::Position::line), error.to_string()))?;
        let line = row.position().map(csv::Position::line);
        if row.iter().all(str::is_empty) {
        } else if headings.is_empty() {
            let heading = |text: &str| {
                let (name, unit) = text.split_once('(').unwrap_or((text, ""));
                (name.trim().to_lowercase().replace(' ', "_"), if unit.starts_with("in") { INCH } else { 1.0 })
            };
            headings = row.iter().map(heading).collect();
            if !headings.iter().any(|(name, _)| name == "kind" || name == "type") {
                return Err(at(
                    line,
                    "the first row must name the columns, `kind` and `diameter` among them".to_owned(),
                ));
            }
        } else {
            tools.push(row_tool(&headings, &row).map_err(|cause| at(line, cause))?);
        }
    }
    Ok(tools)
}

fn row_tool(headings: &[(String, f64)], row: &csv::StringRecord) -> Result<Cutter, String> {
    let cell = |names: &[&str]| {
        headings.iter().zip(row).find(|((name, _), text)| names.contains(&name.as_str()) && !text.is_empty())
    };
    let size = |names: &[&str]| {
        cell(names).map(|((name, unit), text)| quantity(text, *unit).map_err(|it| format!("{name}: {it}"))).transpose()
    };
    let value = |names: &[&str]| size(names).map(|size| size.map(|(value, _)| value));
    let name = cell(&["kind", "type"]).map_or("", |(_, text)| text);
    let kind = kind(name).ok_or_else(|| format!("`{name}` is no kind of tool, such as end_mill, drill or tap"))?;
    let (diameter, unit) = size(&["diameter"])?.unwrap_or_default();
    let plain = Cutter::new(kind, diameter);
    let number = |(_, text): (_, &str)| {
        text.trim_start_matches(['T', 't']).parse().map_err(|_| format!("`{text}` is no tool number"))
    };
    checked(Cutter {
        radius: value(&["corner_radius", "radius"])?.unwrap_or(plain.radius),
        angle: value(&["angle"])?.unwrap_or_default(),
        width: value(&["width"])?.unwrap_or_default(),
        pitch: value(&["pitch"])?.unwrap_or_default(),
        length: value(&["cutting_length", "flute_length", "length"])?.unwrap_or(plain.length),
        reach: value(&["reach", "stickout"])?.unwrap_or(plain.reach),
        flutes: value(&["flutes"])?.map_or(plain.flutes, |flutes| flutes.max(1.0)),
        is_inch: unit == INCH,
        number: cell(&["number", "tool"]).map(number).transpose()?,
        name: cell(&["name", "description"]).map(|(_, text)| text.to_owned()),
        ..plain
    })
}

#[derive(Deserialize)]
struct Library {
    tools: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    nr: Option<usize>,
    path: String,
}

fn json<T: serde::de::DeserializeOwned>(file: Source) -> Result<T, DataError> {
    let cause = |error: &serde_json::Error| error.to_string().split(" at line ").next().unwrap_or_default().to_owned();
    serde_json::from_str(file.text).map_err(|it| DataError {
        file: file.file.to_owned(),
        line: Some(it.line()),
        cause: cause(&it),
    })
}

/// A mistake on the line that has some text.
fn near(file: Source, text: &str, cause: String) -> DataError {
    file.error(file.text.find(text).map(|at| at..at), cause)
}

fn freecad(list: Source, bit: Bit, warnings: &mut Vec<String>) -> Result<Vec<Cutter>, DataError> {
    let mut tools = Vec::new();
    for Entry { nr, path } in json::<Library>(list)?.tools.into_iter().take(MAX_TOOLS + 1) {
        // FreeCAD itself opens a library whose bits have since been deleted.
        let Ok((file, text)) = bit(&path).map_err(|cause| warnings.push(near(list, &path, cause).to_string())) else {
            continue;
        };
        let file = Source { file: &file, text: &text };
        match bit_tool(file, &json(file)?)? {
            Ok(tool) => tools.push(Cutter { number: nr, ..tool }),
            Err(cause) => warnings.push(format!("{path} was left out: {cause}")),
        }
    }
    Ok(tools)
}

/// The inner error is why a sound bit is of no use.
fn bit_tool(file: Source, bit: &Value) -> Result<Result<Cutter, String>, DataError> {
    let size = |key: &str| match [&bit["parameter"][key], &bit["attribute"][key]].into_iter().find(|it| !it.is_null()) {
        Some(value) => {
            let text = value.as_str().map_or_else(|| value.to_string(), String::from);
            quantity(&text, 1.0).map(Some).map_err(|cause| near(file, &format!("\"{key}\""), format!("{key}: {cause}")))
        }
        None => Ok(None),
    };
    let value = |key: &str| size(key).map(|size| size.map(|(value, _)| value).filter(|value| *value > 0.0));
    let shape = bit["shape-type"].as_str().or(bit["shape"].as_str()).unwrap_or_default();
    let Some(kind) = kind(shape.rsplit(['/', '\\']).next().unwrap_or(shape)) else {
        return Ok(Err(format!("no operation uses a {}", shape.trim_end_matches(".fcstd").to_lowercase())));
    };
    let (diameter, unit) = size("Diameter")?.unwrap_or_default();
    let plain = Cutter::new(kind, diameter);
    // In FreeCAD 1.0 a bull nose gives the radius of its flat end.
    let of_flat = value("FlatRadius")?.map(|flat| (diameter / 2.0 - flat).max(0.0));
    let reach = value("Stickout")?.or(value("Length")?.map(|length| 0.7 * length)).unwrap_or(plain.reach);
    Ok(checked(Cutter {
        radius: value("CornerRadius")?.or(value("CuttingRadius")?).or(of_flat).unwrap_or(plain.radius),
        angle: value("CuttingEdgeAngle")?.or(value("TipAngle")?).unwrap_or_default(),
        width: value("BladeThickness")?.unwrap_or_default(),
        pitch: value("Pitch")?.unwrap_or_default(),
        length: value("CuttingEdgeHeight")?
            .filter(|_| matches!(kind, CutterKind::EndMill | CutterKind::BallMill))
            .unwrap_or(reach),
        reach,
        flutes: value("Flutes")?.map_or(plain.flutes, |flutes| flutes.max(1.0)),
        is_inch: unit == INCH,
        name: bit["name"].as_str().map(String::from),
        ..plain
    }))
}
