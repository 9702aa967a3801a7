"""Real processes that are killed, hang, or run out of room."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import psutil
import pytest
from batch_helpers import batch, hanging_process, is_gone, moody_study, wait_for
from helpers import COMMAND, cli

from chp_cosim import InputError, Result

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals and limits")
OPTIONS = ["--out", "out", "--no-baseline", "--jobs", "1"]


def again(**options):
    return batch("study.toml", "out", baseline=False, jobs=1, **options)


@contextmanager
def hanging():
    """The command, and the engine's process of its run that hangs."""
    with subprocess.Popen([*COMMAND, "batch", "study.toml", *OPTIONS], stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process, hanging_process()
        finally:
            process.kill()


def statuses():
    assert len(Result.load("out/runs/calm").series) == 96
    return list(pd.read_csv("out/results.csv")["status"])


def test_a_finished_run_outlives_one_fault_after_another():
    moody_study("calm", "hang")
    with hanging() as (process, engine):  # a second batch, and then kill -9 of the parent
        wait_for(Path("out/runs/calm").exists)
        with pytest.raises(InputError, match="Another batch is running"):
            again()
        worker = engine.parent()
        scratch = Path(worker.environ()["TMPDIR"])
        process.kill()
        wait_for(lambda: is_gone(worker) and is_gone(engine) and not scratch.exists())

    with hanging() as (process, engine):  # kill -9 of the worker
        engine.parent().kill()
        assert process.wait(120) == 1
        assert "hang: The worker's process crashed or was killed" in process.stderr.read()
        wait_for(lambda: is_gone(engine))
    assert statuses() == ["ok", "failed"]

    with hanging() as (process, engine):  # Ctrl-C
        process.send_signal(signal.SIGTERM)
        assert process.wait(120) == 130
        assert "Traceback" not in process.stderr.read()
        wait_for(lambda: is_gone(engine))
    assert statuses() == ["ok", "pending"]

    with hanging() as (process, _):  # no room for the result
        psutil.Process(process.pid).rlimit(psutil.RLIMIT_FSIZE, (4000, 4000))
        Path("go").touch()
        assert process.wait(120) == 1
        said = process.stderr.read()
        assert "Free some disk space" in said and "Traceback" not in said
    assert statuses() == ["ok", "pending"]
    assert not list(Path("out").rglob("*.partial"))

    assert again().attrs["simulated"] == 1
    assert statuses() == ["ok", "ok"]


def test_runs_that_raise_or_crash_are_rows_and_the_others_go_on():
    moody_study("raise", "crash", "calm")
    table = again()
    assert list(table["status"]) == ["failed", "failed", "ok"]
    assert "=1+1 went wrong" in table["reason"][0]
    assert "EnergyPlus crashed" in table["reason"][1]


def test_a_run_that_hangs_is_stopped_at_the_time_limit():
    moody_study("hang")
    before = set(psutil.Process().children(recursive=True))
    assert "time limit of 3 s" in again(time_limit_s=3)["reason"][0]
    assert set(psutil.Process().children(recursive=True)) <= before


def test_a_file_that_is_edited_during_a_run_is_not_filed_as_the_old_one():
    moody_study("hang")
    with ThreadPoolExecutor() as threads:
        running = threads.submit(again)
        try:
            hanging_process()
            Path("moody.py").write_text(Path("moody.py").read_text() + "# edited")
        finally:
            Path("go").touch()
    assert "moody.py changed while the batch was running" in running.result()["reason"][0]


def test_no_room_for_the_engine_is_a_failed_row():
    import resource

    moody_study("calm")
    again(dry_run=True)  # converts the model while there is room
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))  # noqa: E731
    done = cli("batch", "study.toml", *OPTIONS, cwd=".", preexec_fn=limit)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "File too large" in pd.read_csv("out/results.csv")["reason"][0]
