from pathlib import Path

import numpy as np
import pytest
from batch_helpers import DAY, batch
from helpers import ROOT, cli, short

from chp_cosim import InputError, Scenario, Study
from chp_cosim.batch.plan import expand


def study(text, **overrides):
    Path("study.toml").write_text(DAY + text)
    return Study.load("study.toml", {key.replace("__", "."): value for key, value in overrides.items()})


def runs(study):
    return {variant.name: scenario for variant, scenario in expand(study, Path())}


def test_the_preset_is_the_nine_cases():
    assert runs(Study.load("folstad")) == {f"folstad-{n}": Scenario.load(f"folstad-{n}") for n in range(1, 10)}
    assert "The nine cases" in cli("list", cwd=".").stdout


def test_cases_grid_and_sample_multiply_however_keys_are_written():
    found = runs(
        study(
            '[cases.a]\n[cases.b.chp]\nfuel = "biogas"\n[sweep]\ntank.volume_m3 = [0.3, 1]\n'
            '[sweep.building.edit.Material."Wall 1.5"]\nthickness = [0.2]\n'
            '[sample]\nruns = 2\n[sample.ranges]\n"control.min_load" = [0, 1]\n'
        )
    )
    assert list(found) == [f"{case}-00{n}" for case in "ab" for n in (1, 2, 3, 4)]
    last = found["b-004"]
    assert (last.chp.fuel, last.tank.volume_m3) == ("biogas", 1)
    assert last.building.edit == {"Material": {"Wall 1.5": {"thickness": 0.2}}}
    assert 0 < last.control.parameters["min_load"] < 1


@pytest.mark.parametrize("method", ["sobol", "latin-hypercube"])
def test_a_sample_is_seeded_and_fills_every_stratum(method):
    def points(seed):
        ranges = {"tank.volume_m3": (0.2, 1.8), "control.min_run_minutes": {"low": 1, "high": 16, "whole": True}}
        sample = {"method": method, "runs": 16, "seed": seed, "ranges": ranges}
        return [variant.values for variant in Study(sample=sample)._variants()]

    assert points(1) == points(1) != points(2)
    assert sorted(int((p["tank.volume_m3"] - 0.2) * 10) for p in points(1)) == list(range(16))
    assert sorted(p["control.min_run_minutes"] for p in points(1)) == list(range(1, 17))


def test_a_swept_strategy_takes_the_parameters_that_it_has():
    found = runs(study('[control]\ntarget_c = 60\n[sweep]\n"control.strategy" = ["heat-led", "boiler-only"]'))
    assert [scenario.control.parameters for scenario in found.values()] == [{"target_c": 60}, {}]


def test_swept_files_are_sought_beside_the_study():
    Path("sub").mkdir()
    for folder in ("sub", "."):
        Path(folder, "here.epw").touch()
    Path("sub/study.toml").write_text('[sweep]\n"building.weather" = ["here.epw"]')
    assert runs(Study.load("sub/study.toml"))["run-001"].building.weather == Path("sub/here.epw").resolve()


def test_a_dry_run_lists_the_runs_and_writes_nothing():
    table = batch(Study(short(), sweep={"tank.volume_m3": np.array([0.3, 0.5])}), "out", dry_run=True)
    assert table.to_dict("list") == {"name": ["run-001", "run-002"], "tank.volume_m3": [0.3, 0.5]}
    assert not Path("out").exists()
    assert len(batch(ROOT / "examples" / "study.toml", dry_run=True)) == 12


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "nothing varies"),
        ('[sweep]\n"tank.volume_m3" = 0.5', "needs a list"),
        ('[sweep]\n"tank.volume_m3" = []', "no values"),
        ('[sweep]\n"tariff.cost_per_start" = [""]', "the value is empty"),
        ('```toml\n[sweep]\n"tank.volume_m3" = [1]', "Remove the lines that start with"),
        ('[sweep]\n"tank.volum" = [1]', "Did you mean 'volume_m3'"),
        ('[sweep]\n"tank.volume_m3" = [1, -1]', "run 'run-002' .tank.volume_m3 = -1"),
        ('[sweep]\n"boiler.capacity_w" = [25e3, 9e6]', "too small for this plant"),
        ('[sweep]\n"building.weather" = ["chicago", "study.toml"]', "not an EPW"),
        ('[sweep]\n"building.edit.Material.Nothing.thickness" = [1]', "Nothing"),
        ('[control]\ntarget = 1\n[sweep]\n"control.strategy" = ["heat-led"]', "no run's strategy has"),
        ('[cases.a]\ntank.volume_m3 = 1\n[sweep]\n"tank.volume_m3" = [2]', "Keep one"),
        ('[sample]\nruns = 4\nranges = { "tank.volume_m3" = [2, 1] }', "low end"),
        ('[sample]\nruns = 4\nranges = { "tank.volume_m3" = [1, 2, 3] }', "belongs in .sweep"),
        ('[sample]\nruns = 100001\nranges = { "tank.volume_m3" = [1, 2] }', "limit is 100,000"),
        ("[sweep]\n" + "".join(f"key{n} = {list(range(100))}\n" for n in range(30)), "limit is 100,000"),
    ],
)
def test_a_bad_study_is_refused_before_anything_is_written(text, message):
    with pytest.raises(InputError, match=message):
        batch(study(text), "out")
    assert not Path("out").exists()


def test_a_setting_may_not_hide_a_sweep_and_may_replace_one():
    text = '[sweep]\n"tank.volume_m3" = [1, 2]'
    with pytest.raises(InputError, match="Keep one"):
        study(text, tank__volume_m3=1)
    assert len(study(text, **{'sweep."tank.volume_m3"': [1, 2, 3]})) == 3


def test_a_folder_with_other_files_is_left_alone():
    with pytest.raises(InputError, match="not a batch"):
        batch(study('[sweep]\n"tank.volume_m3" = [1]'), ".")
    assert [path.name for path in Path().iterdir()] == ["study.toml"]


def test_the_example_of_both_houses_is_a_study():
    assert len(Study.load(ROOT / "examples" / "chp-and-tank.toml")) == 32


@pytest.mark.parametrize("data", ['[cases."Größe é"]\n# '.encode() + b"\xe9", '[cases."Größe é"]'.encode("cp1252")])
def test_a_case_keeps_its_accents_in_a_legacy_encoding_and_beside_a_stray_byte(data):
    Path("study.toml").write_bytes(data)
    assert list(runs(Study.load("study.toml"))) == ["Größe é"]
