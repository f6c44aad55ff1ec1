import json
import shutil
import socket
from pathlib import Path

import pytest
from distributed import LocalCluster

import refeature
from refeature import _cluster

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


def local_cluster(workers, **options):
    return LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, **options)


@pytest.fixture
def many(folder):
    """More parts than a cluster is sent at once."""
    for number in range(12):
        shutil.copy(HOUSING, folder / f"copy{number}.step")
    return folder


def unmeasured(rows):
    return [{key: value for key, value in row.items() if key not in ("ms", "memory_mb")} for row in rows]


def test_a_cluster_gives_the_rows_of_a_local_run(folder):
    local = refeature.bench(folder, STRATEGIES, html="report.html")
    assert [local.strategies["default"][key] for key in ("parts", "failed", "exact", "face_accuracy")] == [2, 1, 1, 1]
    assert "broken.step" in Path("report.html").read_text()
    with local_cluster(2) as cluster:
        spread = refeature.bench(folder, STRATEGIES, scheduler=cluster.scheduler_address, output="rows.jsonl")
    assert unmeasured(spread.rows) == unmeasured(local.rows)
    assert all(json.loads(line) in spread.rows for line in Path("rows.jsonl").read_text().splitlines())


def test_workers_need_none_of_the_files(tmp_path, monkeypatch):
    home = tmp_path / "home"
    for name in ["set/steps", "set/labels"]:
        (home / name).mkdir(parents=True)
    monkeypatch.chdir(home)
    for name in ["1", "2"]:
        shutil.copy(HOUSING, f"set/steps/{name}.step")
    Path("set/labels/1.json").write_text(json.dumps([24] * HOUSING.read_text().count("ADVANCED_FACE")))
    Path("set/labels/2.json").write_text("[24]")
    Path("classes").mkdir()
    Path("classes/bore.toml").write_text("[bore]\nextends = 'through_hole'")
    Path("mine.toml").write_text("stage = [{ classes = ['bore'] }]")
    options = {"library": "classes", "rotate": 3}
    local = refeature.bench("set", ["mine.toml"], **options)
    assert local.rows[0]["confusion"] and "2.json" in local.rows[1]["error"]

    # Once the last job has been packed, nothing is where it was. Only then does a worker join.
    pack, packed = _cluster._packed, []

    def packing(job):
        packed.append(pack(job))
        if len(packed) == 2:
            monkeypatch.chdir(tmp_path)
            home.rename(tmp_path / "moved")
            cluster.scale(1)
        return packed[-1]

    monkeypatch.setattr(_cluster, "_packed", packing)
    with local_cluster(0, processes=False, protocol="tcp://") as cluster:
        spread = refeature.bench("set", ["mine.toml"], scheduler=cluster.scheduler_address, **options)
    assert unmeasured(spread.rows) == unmeasured(local.rows)


def test_a_scheduler_that_does_not_answer_is_an_error(folder):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(refeature.Error, match=r"no Dask scheduler answers there within 0\.5 s"):
            refeature.bench(folder, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}", patience=0.5)


def test_a_cluster_without_workers_is_an_error(folder):
    with local_cluster(0) as cluster, pytest.raises(refeature.Error, match=r"no worker for 0\.5 s"):
        refeature.bench(folder, scheduler=cluster.scheduler_address, patience=0.5)


def test_the_jobs_of_a_lost_worker_go_to_the_others(many):
    with local_cluster(2) as cluster:

        def lose_one(done, total):
            if done == 1:
                nanny = cluster.workers[0]
                cluster.sync(nanny.process.process.kill)

        spread = refeature.bench(many, scheduler=cluster.scheduler_address, progress=lose_one)
    assert unmeasured(spread.rows) == unmeasured(refeature.bench(many).rows)


def test_a_run_that_loses_its_scheduler_says_so_and_resumes(many):
    with local_cluster(1) as cluster, pytest.raises(refeature.Error, match="scheduler has gone"):
        address = cluster.scheduler_address
        refeature.bench(many, scheduler=address, output="rows.jsonl", patience=2, progress=lambda *_: cluster.close())
    told = []
    assert len(refeature.bench(many, output="rows.jsonl", progress=lambda *step: told.append(step)).rows) == 14
    assert 0 < len(told) < 14


def test_a_worker_that_cannot_run_a_job_is_an_error(folder, monkeypatch):
    monkeypatch.setattr(_cluster, "_packed", lambda job: ("no job", {}))
    with local_cluster(1) as cluster, pytest.raises(refeature.Error, match="a worker could not run"):
        refeature.bench(folder, scheduler=cluster.scheduler_address)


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
