import os
from pathlib import Path

import pytest
from batch_helpers import batch
from helpers import short

from chp_cosim import InputError, Result, Study

SIGNS = """
import os
from pathlib import Path
from chp_cosim import Command

class Signs:
    def __init__(self, power_w: float):
        self.power_w = power_w
        Path(f"worker-{os.getpid()}").touch()

    def step(self, obs):
        return Command(self.power_w)
"""


def test_a_warm_worker_does_every_fast_run_and_the_best_is_confirmed():
    Path("signs.py").write_text(SIGNS)
    day = short(engine="fast", period__end="01-01", period__step_minutes=30)
    cases = {f"{w} W": {"control.strategy": "signs.py:Signs", "control.power_w": w} for w in (300, 900, 600)}
    options = {"jobs": 1, "baseline": False}
    assert list(batch(Study(day, cases=cases), "out", **options)["status"]) == ["ok"] * 3
    assert len({path.name for path in Path().glob("worker-*")} - {f"worker-{os.getpid()}"}) == 1

    table = batch(Study(day, cases=cases), "out", confirm=1, by="max:chp_electricity_kwh", **options)
    assert table.attrs["simulated"] == 1
    (best,) = table.dropna(subset="rank").to_dict("records")
    twin = Result.load(Path("out", best["energyplus_folder"])).summary
    assert (best["name"], best["engine"], twin["engine"]) == ("900 W", "fast", "energyplus")
    assert (best["step_minutes"], best["energyplus_step_minutes"]) == (30, 15)
    assert best["energyplus_primary_energy_kwh"] == twin["primary_energy_kwh"]
    assert best["energyplus_chp_electricity_kwh"] == pytest.approx(best["chp_electricity_kwh"], rel=0.05)

    with pytest.raises(InputError, match="Did you mean 'co2_kg'"):
        batch(Study(day, cases=cases), "out", confirm=1, by="co2_g", **options)
    with pytest.raises(InputError, match='Set engine = "fast"'):
        batch(Study(short(), cases={"a": {}}), confirm=1)
