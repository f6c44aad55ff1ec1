import json
import shutil
from pathlib import Path

import pytest
from distributed import LocalCluster

import refeature

HOUSING = Path(__file__).parents[2] / "examples/housing.step"
STRATEGIES = ["default", "paper"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parts = Path("parts")
    parts.mkdir()
    shutil.copy(HOUSING, parts)
    (parts / "broken.step").write_text("ISO-10303-21;")
    faces = refeature.open(HOUSING).view().feature("pocket1").faces
    lines = [f"housing.step\t{face}\trounded_rectangular_pocket\n" for face in faces]
    (parts / "labels.tsv").write_text("file\tface\tclass\n" + "".join(lines))
    return parts


def unmeasured(rows):
    return [{key: value for key, value in row.items() if key not in ("ms", "memory_mb")} for row in rows]


def test_a_cluster_gives_the_rows_of_a_local_run(folder):
    local = refeature.bench(folder, STRATEGIES, html="report.html")
    assert [local.strategies["default"][key] for key in ("parts", "failed", "exact", "face_accuracy")] == [2, 1, 1, 1]
    assert "broken.step" in Path("report.html").read_text()
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        spread = refeature.bench(folder, STRATEGIES, scheduler=cluster.scheduler_address, output="rows.jsonl")
    assert unmeasured(spread.rows) == unmeasured(local.rows)
    assert all(json.loads(line) in spread.rows for line in Path("rows.jsonl").read_text().splitlines())


def test_an_interrupted_run_resumes(folder):
    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        refeature.bench(folder, STRATEGIES, output="rows.jsonl", progress=interrupt)
    told = []
    results = refeature.bench(folder, STRATEGIES, output="rows.jsonl", progress=lambda *step: told.append(step))
    assert (told[-1], len(results.rows)) == ((3, 3), 4)


def test_a_part_finds_its_own_labels(folder):
    assert refeature.open(folder / "housing.step").score().face_accuracy == 1
