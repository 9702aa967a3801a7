"""The command as a user types it."""

import json
import os
import signal
import subprocess
import sys

import psutil
import pytest
from helpers import COMMAND, QUICK, ROOT, cli


def test_init_then_run_gives_a_table_and_a_whole_folder(tmp_path):
    assert cli("init", "study", cwd=tmp_path).returncode == 0
    assert cli("init", "study", cwd=tmp_path).returncode == 2
    done = cli("run", "study/house.toml", *QUICK, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "saving of this run" in done.stdout
    assert "Operating cost" in done.stdout
    names = {"summary.json", "series.parquet", "scenario.toml", "model.epJSON", "eplusout.err", "provenance.json"}
    assert {path.name for path in (tmp_path / "results" / "house").iterdir()} >= names | {"baseline", "controller.py"}
    again = cli("run", "study/house.toml", *QUICK, "--out", "results/house", cwd=tmp_path)
    assert (again.returncode, "--overwrite" in again.stderr) == (2, True)


def test_json_is_alone_on_standard_output_even_if_the_controller_prints(tmp_path):
    source = "from chp_cosim import Command\nprint('imported')\nclass Loud:\n"
    source += "  def __init__(self, w): self.w = w\n  def step(self, obs): print('stepped'); return Command(self.w)\n"
    (tmp_path / "loud.py").write_text(source)
    options = ["--strategy", "loud.py:Loud", "--set", "control.w=1000", "--no-baseline", "--json"]
    done = cli("run", "folstad-5", *QUICK, *options, cwd=tmp_path)
    summary = json.loads(done.stdout)
    assert summary["chp_electricity_kwh"] == pytest.approx(24, rel=0.01)
    assert summary["primary_energy_saving"] is None
    assert "stepped" in done.stderr


def test_a_failing_controller_exits_1_and_writes_nothing(tmp_path):
    (tmp_path / "bad.py").write_text("class Bad:\n    def step(self, obs):\n        return obs.tank\n")
    done = cli("run", *QUICK, "--strategy", "bad.py:Bad", cwd=tmp_path)
    assert done.returncode == 1
    assert 'bad.py", line 3' in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["bad.py"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--set", "tank.volum=1"], "volume_m3"), (["folstad-10"], "Did you mean"), (["--weather", "x.epw"], "x.epw")],
)
def test_bad_input_exits_2_without_a_traceback(tmp_path, arguments, message):
    done = cli("run", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_stopping_a_run_leaves_no_process_and_no_file(tmp_path, stop):
    (tmp_path / "tmp").mkdir()
    source = "from chp_cosim import Command\nclass C:\n  def step(self, obs): print('going'); return Command()\n"
    (tmp_path / "c.py").write_text(source)
    environment = os.environ | {"TMPDIR": str(tmp_path / "tmp")}
    command = [*COMMAND, "run", "--strategy", "c.py:C"]
    # A shell ignores Ctrl-C in its background jobs, and the command would inherit that.
    options = {"env": environment, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, **options) as process:
        assert process.stderr.readline() == "going\n"
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(getattr(signal, stop))
        _, errors = process.communicate(timeout=30)
    _, alive = psutil.wait_procs(children, timeout=5)
    assert children
    assert not [child for child in alive if child.status() != psutil.STATUS_ZOMBIE]
    assert process.returncode != 0
    assert "Traceback" not in errors
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["c.py", "tmp"]


def test_list_and_doctor(tmp_path):
    listed = cli("list", cwd=tmp_path).stdout
    assert all(name in listed for name in ("folstad-9", "heat-led-no-export", "sand-point", "senertec-dachs"))
    checked = cli("doctor", cwd=tmp_path)
    assert (checked.returncode, "EnergyPlus 25.2.0" in checked.stdout) == (0, True)


def test_help_loads_no_heavy_library():
    code = "import sys, chp_cosim.cli.main; print({'pandas', 'numpy', 'pydantic', 'plotly'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_wheel_runs_from_any_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    subprocess.run([sys.executable, "-m", "zipfile", "-e", next(tmp_path.glob("*.whl")), tmp_path / "site"], check=True)
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    assert cli("init", cwd=tmp_path, env=environment).returncode == 0
    done = cli("run", *QUICK, "--weather", "sand-point", "--no-baseline", "--out", "a", cwd=tmp_path, env=environment)
    assert done.returncode == 0, done.stderr
    inputs = json.loads((tmp_path / "a" / "provenance.json").read_text())["input_sha256"]
    assert all(path.startswith(str(tmp_path / "site")) for path in inputs)
