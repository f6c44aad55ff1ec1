"""A script that uses every public name of commit c4d83b4."""

import gzip
import shutil
from pathlib import Path

import pytest

import refeature
from refeature import Change, Edited, Error, Feature, Part, Refused, Results, Score, View, Violation

ROOT = Path(__file__).parents[2]
HOUSING = ROOT / "examples" / "housing.step"


def has_fields(value, kind, /, **fields):
    return isinstance(value, kind) and all(isinstance(getattr(value, name), of) for name, of in fields.items())


def test_views(tmp_path):
    (library := tmp_path / "classes.toml").write_text("[oil_way]\nextends = 'blind_hole'")
    options = {"strategy": "default", "library": library, "limits": ROOT / "limits" / "default.toml", "stock": "block"}
    part = refeature.open(HOUSING, "manufacturing", solid=1, **options)
    view = part.view(name="manufacturing", **options)
    assert has_fields(part, Part, views=list, warnings=list)
    assert has_fields(view, View, name=str, consistent=bool, features=list, unexplained=list, document=dict)
    assert has_fields(view, View, patterns=list, setups=list, findings=list)
    pocket = view.feature("pocket1")
    assert has_fields(pocket, Feature, name=str, class_name=str, family=str, nature=str, parameters=dict)
    assert has_fields(pocket, Feature, faces=list, shape=list, machining=dict)
    score = part.score(dict.fromkeys(pocket.faces, (pocket.class_name, "1")), view="manufacturing")
    assert has_fields(score, Score, face_accuracy=float, mean_iou=float, instance_f1=float, iou=dict, confusion=dict)
    assert "<svg" in part.svg("manufacturing", removals=True, size=(300, 200)) and "<svg" in part._repr_svg_()


def test_edits_and_files(tmp_path):
    part = refeature.open(HOUSING)
    part.view("design")
    edited = part.apply("set pocket1.depth=15", view="design", dry_run=False)
    assert has_fields(edited, Edited, operations=list, changes=list, overruled=list)
    assert Change(view="manufacturing", feature="pocket1", change="depth 12 -> 15") in edited.changes
    assert part.undo().operations == part.redo().operations == ["set pocket1.depth=15"]
    with pytest.raises(Refused) as refused:
        part.apply("set pocket1.depth=35")
    assert has_fields(
        refused.value.violations[0], Violation, kind=str, view=str, features=list, message=str, hints=list
    )
    assert isinstance(refused.value, Error)
    subjects = {
        "a.step": {},
        "b.stl": {"removal": "pocket1"},
        "c.glb": {"removals": True},
        "d.gltf": {"after_setup": 1},
    }
    for name, subject in subjects.items():
        part.export(tmp_path / name, view="manufacturing", **subject)
        assert (tmp_path / name).stat().st_size > 1000
    part.save(tmp_path / "a.rfp", replace=True)
    assert refeature.open(tmp_path / "a.rfp").view().document == part.view().document


def test_a_product_that_it_wrote(tmp_path):
    (path := tmp_path / "old.rfp").write_bytes(
        gzip.decompress((ROOT / "tests/data/c4d83b4/housing.rfp.gz").read_bytes())
    )
    part = refeature.open(path)
    assert part.views == ["manufacturing", "design"]
    assert part.view("design").feature("pocket1").parameters["depth"] == pytest.approx(15)
    assert part.redo().changes


def test_the_bench(tmp_path):
    (folder := tmp_path / "parts").mkdir()
    shutil.copy(HOUSING, folder)
    told = []
    results = refeature.bench(
        folder,
        ["default", "paper"],
        library=None,
        output=tmp_path / "rows.jsonl",
        html=tmp_path / "page.html",
        timeout=60,
        jobs=1,
        scheduler=None,
        progress=lambda done, total: told.append((done, total)),
    )
    assert has_fields(results, Results, strategies=dict, rows=list)
    assert list(results.strategies) == ["default", "paper"] and told[-1] == (2, 2)
