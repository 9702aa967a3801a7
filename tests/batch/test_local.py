import csv
import json
from pathlib import Path

import pandas as pd
import pytest
from batch_helpers import DAY, batch
from helpers import cli, run

from chp_cosim import Result, Scenario, Study
from chp_cosim.batch.table import frame, to_csv

STUDY = f"""{DAY}
[tariff]
import_per_kwh = 0.3
fuel_per_kwh = 0.08
[cases.boiler]
control.strategy = "boiler-only"
[cases."=chp/../x"]
[cases.shed]
load_management = {{ mode = "shed", limit_w = 1500 }}
[sweep]
"tariff.export_per_kwh" = [0.0, 0.1]
"""


def test_a_batch_shares_its_simulations_agrees_with_single_runs_and_resumes():
    Path("study.toml").write_text(STUDY)
    done = cli("batch", "study.toml", "--json", cwd=".")
    assert done.returncode == 0, done.stderr
    assert "4 run, 0 reused" in done.stderr  # boiler only, which is the baseline too; CHP; shedding; its baseline
    rows, out = json.loads(done.stdout), Path("results/study")
    assert [row["load_management.mode"] for row in rows] == ["none"] * 4 + ["shed"] * 2
    assert rows[0]["primary_energy_saving"] == 0
    assert rows[2]["operating_cost"] - rows[3]["operating_cost"] == pytest.approx(0.1 * rows[2]["grid_export_kwh"])

    folder = out / rows[5]["folder"]
    alone, kept = run(Scenario.load(folder / "scenario.toml"), baseline=True), Result.load(folder)
    assert {key: rows[5][key] for key in alone.summary} == kept.summary == alone.summary
    assert (kept.baseline.summary, kept.baseline_shed.settings) == (
        alone.baseline.summary,
        alone.baseline_shed.settings,
    )
    pd.testing.assert_frame_equal(kept.series, Result.load(alone.save("alone")).series, check_exact=True)
    assert [path.parent for path in out.rglob("*x-001")] == [out / "runs"]

    cells = list(csv.DictReader((out / "results.csv").open()))
    assert (cells[2]["name"], float(cells[2]["co2_kg"])) == ("'=chp/../x-001", rows[2]["co2_kg"])
    first = pd.read_parquet(out / "results.parquet")
    again = batch("study.toml", out)
    assert again.attrs["simulated"] == 0
    pd.testing.assert_frame_equal(again, first)

    dearer = batch(Study.load("study.toml", {"tariff.import_per_kwh": 0.4, "cases.shed": None}), out)
    assert dearer.attrs["simulated"] == 0
    expected = rows[0]["operating_cost"] + 0.1 * rows[0]["grid_import_kwh"]
    assert dearer["operating_cost"][0] == pytest.approx(expected, rel=4e-6)  # the rounding of a stored series
    assert Result.load(out / dearer["folder"][0]).summary["operating_cost"] == dearer["operating_cost"][0]
    assert len(list((out / "runs").iterdir())) == 4

    (out / dearer["folder"][2] / "series.parquet").write_bytes(b"cut short")
    mended = batch("study.toml", out)
    assert mended.attrs["simulated"] == 1
    assert len(Result.load(out / mended["folder"][3]).series) == 96


def test_summaries_only_keeps_no_series_and_does_only_what_is_new():
    Path("study.toml").write_text(DAY + '[sweep]\n"chp.rated_power_w" = [2000]')
    assert batch("study.toml", "out", summaries_only=True).attrs["simulated"] == 2
    table = batch(Study.load("study.toml", {'sweep."chp.rated_power_w"': [3000, 2000]}), "out", summaries_only=True)
    assert (table.attrs["simulated"], list(table["chp_rated_power_w"])) == (1, [3000, 2000])
    assert [path.name for path in Path("out").rglob("*.parquet")] == ["results.parquet"]


def test_no_text_can_be_taken_for_a_formula_and_numbers_stay_numbers():
    texts = ["=1+1", "+1", "-x", "@SUM(A1)", "\t=1", " \n=1"]
    table = frame([{"=key": text, "number": -1.5, "mixed": [1, 2] if text == "+1" else 3} for text in texts])
    header, *rows = csv.reader(to_csv(table).splitlines())
    assert [cell[0] for cell in (header[0], *(row[0] for row in rows))] == ["'"] * 7
    assert [row[1:] for row in rows[:2]] == [["-1.5", "3"], ["-1.5", "[1, 2]"]]
