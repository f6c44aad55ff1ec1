//! A structured mutator for every reader. Whatever it makes must be read, or refused with a message, and soon.
//! `FUZZ_SECONDS=600 cargo test --test public fuzz::step` searches on from a new seed; the input that is being tried
//! is in `target/tmp/public/fuzz/`, and each that panics is kept there.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::{Duration, Instant, SystemTime};

use refeature::{Batch, Error, Input, Options, Shop};

use crate::process_plans::drilled;
use crate::requests::{exported, zipped};
use crate::{HOUSING, scratch};

const CASES: usize = 60;
/// In a search, an input that takes longer than this counts as a hang.
const PATIENCE: Duration = Duration::from_secs(10);
const NUMBERS: &str = "0 0. 1 -1 1. -1. 2 3 0.5 1e-7 1.E-12 1e-300 1.E9 1.E29 1e308 1e999 nan inf 90 180 360 -360 4294967296 99999999999999999999";
const ODDMENTS: [&str; 16] = ["", "(", ")", "[", "]", "{", "\"", "'", ",", ";", "$", "\n", "\t", "ß", "\0", " / 0"];

/// SplitMix64.
pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mix = |z: u64, shift: u32, factor: u64| (z ^ z >> shift).wrapping_mul(factor);
        (mix(mix(mix(self.0, 30, 0xBF58_476D_1CE4_E5B9), 27, 0x94D0_49BB_1331_11EB), 31, 1) % limit as u64) as usize
    }

    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Number,
    Reference,
    Word,
    Mark,
}

fn kind(token: &[u8]) -> Kind {
    match token {
        [b'0'..=b'9', ..] => Kind::Number,
        [b'#', _, ..] => Kind::Reference,
        [first, ..] if first.is_ascii_alphabetic() => Kind::Word,
        _ => Kind::Mark,
    }
}

fn tokens(text: &[u8]) -> Vec<Vec<u8>> {
    let mut tokens: Vec<Vec<u8>> = Vec::new();
    for &byte in text {
        let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'#';
        match tokens.last_mut() {
            Some(last) if is_word(last[0]) && (is_word(byte) || byte == b'.' && kind(last) == Kind::Number) => {
                last.push(byte)
            }
            _ => tokens.push(vec![byte]),
        }
    }
    tokens
}

/// Most changes keep the syntax, so that they get past the parser to what is built from it.
fn mutate(tokens: &mut Vec<Vec<u8>>, dice: &mut Dice) {
    let (way, count) = (dice.below(16), tokens.len());
    let mut find = |wanted: &dyn Fn(&[u8]) -> bool| {
        (0..200).map(|_| dice.below(count)).find(|&at| wanted(&tokens[at])).unwrap_or(0)
    };
    let (number, name) = (find(&|it| kind(it) == Kind::Number), find(&|it| kind(it) != Kind::Mark));
    let (alike, lines) =
        (find(&|it| kind(it) == kind(&tokens[name])), [find(&|it| it == b"\n"), find(&|it| it == b"\n")]);
    let line = lines[0]..(lines[0] + 1..count).find(|&at| tokens[at] == b"\n").unwrap_or(lines[0]);
    let (at, value) = (dice.below(count), String::from_utf8_lossy(&tokens[number]).parse::<f64>().unwrap_or(1.0));
    match way {
        0..3 => tokens[number] = dice.pick(&Vec::from_iter(NUMBERS.split(' '))).as_bytes().to_vec(),
        3..6 => {
            tokens[number] =
                format!("{:?}", value * dice.pick(&[-1.0, 0.5, 2.0, 1.0 + 1e-7, 1.0 - 1e-5, 1.01, 1e3, 1e-3])).into()
        }
        6..11 => tokens[name] = tokens[alike].clone(),
        11 => drop(tokens.drain(line)),
        12 => drop(tokens.splice(lines[1]..lines[1], tokens[line].to_vec())),
        13 => tokens[at] = dice.pick(&ODDMENTS).as_bytes().to_vec(),
        14 => tokens[at] = tokens[at..count.min(at + 1 + dice.below(4))].concat().repeat(1 << dice.below(12)),
        _ if dice.below(4) == 0 => tokens.truncate(at + 1),
        _ => tokens[at] = vec![dice.below(256) as u8],
    }
}

/// `read` gets the path of a file with this `name`.
fn fuzz(name: &str, seeds: &[Vec<u8>], read: impl Fn(&str) -> Result<(), String>) {
    let seconds = std::env::var("FUZZ_SECONDS").ok().map(|seconds| seconds.parse::<u64>().unwrap());
    let mut dice = Dice(seconds.map_or(1997, |_| SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs()));
    let seeds: Vec<_> = seeds.iter().map(|seed| tokens(seed)).collect();
    let (start, mut outcomes, mut faults) = (Instant::now(), [0; 2], BTreeMap::new());
    for case in (0..).take_while(|&case| seconds.map_or(case < CASES, |seconds| start.elapsed().as_secs() < seconds)) {
        let mut tokens = seeds[case % seeds.len()].clone();
        if case >= seeds.len() {
            (0..=dice.below(3) * dice.below(3)).for_each(|_| mutate(&mut tokens, &mut dice));
        }
        let (path, begun) = (scratch(&format!("fuzz/{name}"), tokens.concat()), Instant::now());
        let fault = match catch_unwind(AssertUnwindSafe(|| read(&path))) {
            Ok(_) if seconds.is_some() && begun.elapsed() > PATIENCE => {
                format!("case {case} took {:?}", begun.elapsed())
            }
            Ok(Err(message)) if message.is_empty() || case < seeds.len() => {
                format!("case {case} is refused: {message}")
            }
            Ok(outcome) => {
                outcomes[usize::from(outcome.is_err())] += 1;
                continue;
            }
            Err(panic) => {
                let said = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
                said.unwrap_or_default().replace(|letter: char| letter.is_ascii_digit(), "")
            }
        };
        faults.entry(fault).or_insert_with(|| scratch(&format!("fuzz/{case}-{name}"), tokens.concat()));
    }
    println!("{name}: {} read, {} refused", outcomes[0], outcomes[1]);
    assert!(faults.is_empty() && outcomes[1] > 0, "{faults:#?}");
}

fn files(paths: &[&str]) -> Vec<Vec<u8>> {
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

fn said(work: impl FnOnce() -> Result<(), Error>) -> Result<(), String> {
    work().map_err(|error| error.to_string())
}

fn open(input: &str, options: &Options) -> Result<(), String> {
    said(|| Input::read(input)?.product(Some(1))?.open("manufacturing", options).map(drop))
}

#[test]
fn step() {
    let mut seeds = files(&[HOUSING, "tests/data/plate-and-pin.step", "tests/data/housing-casting.step"]);
    let toleranced = drilled("through_hole", "diameter = 8\ntolerance = 'H7'\nthread = 'M10'\nfinish = 'Ra 1.6'");
    seeds.extend(files(&[&exported("fuzz/toleranced", &toleranced)]));
    seeds.push(zipped(&[("in/plate.step", String::from_utf8(seeds[3].clone()).unwrap())]));
    seeds.extend(seeds_in("FUZZ_PARTS"));
    fuzz("part.step", &seeds, |path| open(path, &Options::default()));
}

/// A search can start from more files: those of the folder that a variable names.
fn seeds_in(variable: &str) -> Vec<Vec<u8>> {
    let more = std::env::var_os(variable).into_iter().flat_map(|folder| Path::new(&folder).read_dir().unwrap());
    more.map(|entry| std::fs::read(entry.unwrap().path()).unwrap()).collect()
}

#[test]
fn tool_libraries() {
    let bit = r#"{"version": 2, "name": "6 mm", "shape": "endmill.fcstd",
        "parameter": {"Diameter": "6.00 mm", "CuttingEdgeHeight": "1.25 in", "Length": "60 mm", "Flutes": 3}}"#;
    let library = r#"{"version": 1, "tools": [{"nr": 1, "path": "good.fctb"}, {"nr": 2, "path": "good.fctb"}]}"#;
    let list = "Number;Kind;Diameter;Reach;Name\nT7;drill;6,8;60;\"a;b\"\nT9;end mill;1/4 in;40;c\nT2;tap;4;30;d\n";
    let seeds = [Vec::from([bit, library, list].map(Vec::from)), seeds_in("FUZZ_TOOLS")].concat();
    scratch("fuzz/tools/Bit/good.fctb", bit);
    let of_bit = scratch("fuzz/tools/Library/one.fctl", r#"{"tools": [{"nr": 1, "path": "tried.fctb"}]}"#);
    let mut product = Input::read(HOUSING).unwrap().product(None).unwrap();
    product.open("manufacturing", &Options::default()).unwrap();
    fuzz("tools.bin", &seeds, |path| {
        let copy = |name: &str| scratch(&format!("fuzz/tools/{name}"), std::fs::read(path).unwrap());
        copy("Bit/tried.fctb");
        let plan = |tools: String| said(|| product.plan("manufacturing", &Shop::default().tools(tools)).map(drop));
        [of_bit.clone(), copy("Library/tried.fctl"), copy("tried.csv")]
            .map(plan)
            .into_iter()
            .reduce(Result::or)
            .unwrap()
    });
}

#[test]
fn designs() {
    let papers = ["case-study", "figure-1", "figure-18", "four-steps", "six-steps"]
        .map(|name| format!("examples/papers/{name}.toml"));
    let seeds =
        [files(&["examples/bracket.toml", "examples/shaft.toml"]), files(&papers.each_ref().map(String::as_str))]
            .concat();
    let seeds = [seeds, files(&["examples/cover.toml"])].concat();
    scratch("fuzz/classes/tapped.toml", include_str!("../../examples/classes/tapped.toml"));
    fuzz("design.toml", &seeds, |path| said(|| Input::read(path)?.check().map(drop)));
}

#[test]
fn classes() {
    let library =
        |view: &str| Path::new("view-libraries").join(view).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = library("manufacturing").chain(library("design")).collect();
    paths.sort();
    fuzz("classes.toml", &Vec::from_iter(paths.iter().map(|path| std::fs::read(path).unwrap())), |path| {
        let design = format!("library = 'classes.toml'\n{}", include_str!("../../examples/bracket.toml"));
        let design = || said(|| Input::read(scratch("fuzz/with-classes.toml", design))?.check().map(drop));
        open(HOUSING, &Options::default().library(path)).or_else(|_| design())
    });
}

#[test]
fn strategies_and_limits() {
    let seeds = files(&["strategies/manufacturing.toml", "strategies/fewest-features.toml", "limits/default.toml"]);
    fuzz("options.toml", &seeds, |path| {
        open(HOUSING, &Options::default().strategy(path)).or_else(|_| open(HOUSING, &Options::default().limits(path)))
    });
}

#[test]
fn expressions_and_operations() {
    let seeds = [
        "set hub.height='min(bore, 2 * wall) + sqrt(abs(-edge ^ 2)) / cos(60) - if(plate >= 3 and 1 != 2, floor(4.5))'\n",
        "define gap=1.5\nconstrain floor 'base.height - key.depth >= 2 * gap' strong\nconstrain same 'key.width == 2 * key.depth'\n",
        "add pin blind_hole top=base.top x='40 from base.left' y='bore / 2 from base.front' diameter=4 depth=5\nremove key\n",
    ];
    let input = Input::read("examples/bracket.toml").unwrap();
    fuzz("batch.txt", &seeds.map(Vec::from), |path| {
        said(|| {
            let batch = Batch::read(path)?;
            input.product(None)?.apply(&batch).map(drop)
        })
    });
}

#[test]
fn view_documents() {
    fuzz("view.json", &files(&["examples/clamp.json", "tests/data/housing-format-1.json"]), |path| {
        open(path, &Options::default())
    });
}

#[test]
fn labels() {
    // A part of its own for each form of labels, with faces named by their places.
    let text = std::fs::read_to_string("tests/data/housing-casting.step").unwrap();
    let (head, faces) =
        text.split_once("ADVANCED_FACE('").map(|(head, rest)| (head, rest.split("ADVANCED_FACE('"))).unwrap();
    let faces: Vec<String> = (0..)
        .zip(faces)
        .map(|(place, face)| format!("ADVANCED_FACE('{place}{}", &face[face.find('\'').unwrap()..]))
        .collect();
    let part = scratch("fuzz/labelled.step", head.to_owned() + &faces.concat());
    let seg = serde_json::Map::from_iter((0..faces.len()).map(|place| (place.to_string(), 24.into())));
    let seeds = [
        b"file\tface\tclass\tinstance\nlabelled.step\t17\tstock\t1\nlabelled.step\t#120\tchamfer\n".to_vec(),
        serde_json::to_vec(&serde_json::json!([["a", {"seg": seg, "inst": [[1, 0], [0, 1]]}]])).unwrap(),
        [&b"\x80\x03]q\0("[..], &b"K\x0f".repeat(faces.len()), b"e."].concat(),
        format!("(lp0\n{}.", "I15\na".repeat(faces.len())).into(),
    ];
    fuzz("labels.bin", &seeds, |path| {
        let read_as = |name: &str| {
            let file = scratch(&format!("fuzz/{name}"), std::fs::read(path).unwrap());
            let labels = refeature::bench::labels_of(part.as_ref()).map(drop);
            std::fs::remove_file(file).unwrap();
            labels
        };
        ["labels.tsv", "labelled.json", "labelled.face_truth"].map(read_as).into_iter().reduce(Result::or).unwrap()
    });
}

#[test]
fn an_edge_far_from_its_faces_is_refused_or_warned_of() {
    let housing = std::fs::read_to_string(HOUSING).unwrap();
    let line = |number: &str| housing.lines().find(|line| line.split('=').next().unwrap().trim() == number).unwrap();
    let first_reference =
        |line: &str| format!("#{}", line.split('#').nth(2).unwrap().split([',', ')']).next().unwrap());
    let circles: Vec<&str> = housing.lines().filter(|line| line.contains("CIRCLE(")).collect();
    assert!(!circles.is_empty());
    for circle in circles.into_iter().step_by(4) {
        let centre = line(&first_reference(line(&first_reference(circle))));
        let lowered = format!("{},-90.));", centre.rsplit_once(',').unwrap().0);
        let input = Input::from_bytes("lowered", housing.replace(centre, &lowered).as_bytes()).unwrap();
        if let Ok(mut product) = input.product(None) {
            drop(product.open("manufacturing", &Options::default()));
            assert!(!product.warnings().is_empty(), "{circle}");
        }
    }
}

#[test]
fn an_ellipse_with_no_width_is_refused_or_warned_of() {
    let housing = std::fs::read_to_string(HOUSING).unwrap();
    for circle in housing.lines().filter(|line| line.contains("CIRCLE(")).step_by(4) {
        let flat = circle.replace("CIRCLE(", "ELLIPSE(").replace(");", ",1.E-300);");
        let input = Input::from_bytes("flat", housing.replace(circle, &flat).as_bytes()).unwrap();
        assert!(input.product(None).ok().is_none_or(|product| !product.warnings().is_empty()), "{flat}");
    }
}
