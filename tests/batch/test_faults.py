"""Real processes that are killed, hang, or run out of room."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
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


@pytest.fixture
def started():
    """The command, with its first run finished and its second hanging."""
    moody_study("calm", "hang")
    process = subprocess.Popen([*COMMAND, "batch", "study.toml", *OPTIONS], stderr=subprocess.PIPE, text=True)
    try:
        engine = hanging_process()
        wait_for(Path("out/runs/calm").exists)
        yield process, engine
    finally:
        process.kill()
        process.communicate()


def completes_the_rest():
    assert len(Result.load("out/runs/calm").series) == 96
    Path("go").touch()
    table = again()
    assert (list(table["status"]), table.attrs["simulated"]) == (["ok", "ok"], 1)


def test_a_second_batch_is_refused_and_a_killed_parent_leaves_nothing_running(started):
    process, engine = started
    with pytest.raises(InputError, match="Another batch is running"):
        again()
    worker = engine.parent()
    scratch = Path(worker.environ()["TMPDIR"])
    process.kill()
    wait_for(lambda: is_gone(worker) and is_gone(engine) and not scratch.exists())
    completes_the_rest()


def test_a_killed_worker_fails_its_run_alone(started):
    process, engine = started
    engine.parent().kill()
    assert process.wait(120) == 1
    assert "1 of 2 runs failed" in process.stderr.read()
    wait_for(lambda: is_gone(engine))
    table = pd.read_csv("out/results.csv")
    assert list(table["status"]) == ["ok", "failed"]
    assert "crashed or was killed" in table["reason"][1]
    completes_the_rest()


def test_ctrl_c_stops_everything_and_says_what_is_pending(started):
    process, engine = started
    process.send_signal(signal.SIGTERM)
    assert process.wait(120) == 130
    assert "Traceback" not in process.stderr.read()
    wait_for(lambda: is_gone(engine))
    assert list(pd.read_csv("out/results.csv")["status"]) == ["ok", "pending"]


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


def test_no_room_for_a_result_stops_the_batch_and_keeps_the_finished_ones(started):
    process, _ = started
    psutil.Process(process.pid).rlimit(psutil.RLIMIT_FSIZE, (4000, 4000))
    Path("go").touch()
    assert process.wait(120) == 1
    said = process.stderr.read()
    assert "Make room" in said and "Traceback" not in said
    assert not list(Path("out").rglob("*.partial"))
    assert len(pd.read_csv("out/results.csv")) == 2
    completes_the_rest()


def test_no_room_for_the_engine_is_a_failed_row():
    import resource

    moody_study("calm")
    again(dry_run=True)  # converts the model while there is room
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))  # noqa: E731
    done = cli("batch", "study.toml", *OPTIONS, cwd=".", preexec_fn=limit)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "File too large" in pd.read_csv("out/results.csv")["reason"][0]
