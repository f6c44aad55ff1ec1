//! `--stock`

use serde_json::Value;

use crate::{HOUSING, assert_close, json, refusal};

fn stock(arguments: &[&str]) -> (String, Vec<f64>) {
    let view = json(&[&["open"], arguments].concat());
    assert_eq!(view["consistent"], true);
    let sizes = ["diameter", "length", "width", "height"].map(|name| view["features"][0]["parameters"][name].as_f64());
    let sizes = sizes.into_iter().flatten().map(|size| (size * 1e3).round() / 1e3).collect();
    (view["features"][0]["class"].as_str().unwrap().to_owned(), sizes)
}

#[test]
fn a_block_has_a_given_size_or_an_allowance() {
    for (given, wanted) in [
        (&["block"][..], [120.0, 80.0, 25.0]),
        (&["30x130x90"], [130.0, 90.0, 30.0]),
        (&["+2"], [124.0, 84.0, 29.0]),
        (&["5 x 4 x 1in"], [127.0, 101.6, 25.4]),
        (&["5x4x1", "--units", "inch"], [127.0, 101.6, 25.4]),
        (&["+2mm", "--units", "inch"], [124.0, 84.0, 29.0]),
    ] {
        assert_eq!(stock(&[&[HOUSING, "--stock"], given].concat()), ("stock".into(), wanted.to_vec()), "{given:?}");
    }
}

#[test]
fn an_allowance_adds_facing_and_changes_nothing_else() {
    let features = |given: &str| {
        let view = json(&["open", HOUSING, "--stock", given]);
        let depth = |feature: &Value| (feature["parameters"]["depth"].as_f64().unwrap() * 1e3).round() / 1e3;
        view["features"].as_array().unwrap()[1..].iter().map(|f| (f["class"].to_string(), depth(f))).collect::<Vec<_>>()
    };
    for given in ["+2", "tests/data/housing-casting.step"] {
        assert_eq!(features(given), [vec![("\"facing\"".to_owned(), 2.0); 6], features("block")].concat(), "{given}");
    }
}

#[test]
fn a_round_part_gets_a_bar_unless_a_block_is_asked_for() {
    let pin = |given: &[&str]| stock(&[&["tests/data/plate-and-pin.step", "--solid", "2"], given].concat());
    assert_eq!(pin(&[]), ("bar_stock".into(), vec![8.0, 25.0]));
    assert_eq!(pin(&["--stock", "bar+1"]), ("bar_stock".into(), vec![10.0, 27.0]));
    assert_eq!(pin(&["--stock", "bar:12x30"]), ("bar_stock".into(), vec![12.0, 30.0]));
    assert_eq!(pin(&["--stock", "block"]), ("stock".into(), vec![25.0, 8.0, 8.0]));
}

#[test]
fn a_casting_has_less_to_remove_than_its_block() {
    let volume = |given: &str| {
        let cells = json(&["cells", HOUSING, "--stock", given]);
        let in_stock = |cell: &&Value| cell["owners"]["manufacturing"][0] == "stock";
        cells["cells"].as_array().unwrap().iter().filter(in_stock).map(|cell| cell["volume"].as_f64().unwrap()).sum()
    };
    let casting = "tests/data/housing-casting.step";
    assert_eq!(stock(&[HOUSING, "--stock", casting]).0, "given_stock");
    assert_close(volume("+2"), 124.0 * 84.0 * 29.0);
    assert_close(volume(casting), 124.0 * 84.0 * 29.0 - 30.0 * 20.0 * 11.0);
}

#[test]
fn stock_that_cannot_be_used_is_refused() {
    for (given, status, wanted) in [
        ("100x80x25", 1, "too small"),
        ("missing.step", 1, "missing.step: there is no such file"),
        ("tests/data/plate-and-pin.step", 1, "exactly one solid"),
        ("1e9x100x100", 1, "is not between"),
        ("100x80", 2, "--stock 100x80: give"),
        ("+-1", 2, "--stock +-1: give"),
        ("nanx1x1", 2, "give"),
    ] {
        let line = refusal(&["open", HOUSING, "--stock", given], status);
        assert!(line.contains(wanted), "{line}");
    }
    let casting_in_housing = ["open", "tests/data/housing-casting.step", "--stock", HOUSING];
    assert!(refusal(&casting_in_housing, 1).contains("outside the stock"));
}
