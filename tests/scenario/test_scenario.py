import pytest
import tomli_w

from chp_cosim import InputError, Scenario
from chp_cosim.inputs.catalogue import presets
from chp_cosim.scenario.scenario import parse_setting, to_tables


def load(tmp_path, text, overrides=None, encoding="utf-8"):
    (tmp_path / "s.toml").write_text(text, encoding)
    return Scenario.load(tmp_path / "s.toml", overrides)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[tank]\nvolume = 1", "unknown key 'tank.volume'. Did you mean 'volume_m3'"),
        ("[tnak]\nvolume_m3 = 1", "Did you mean 'tank'"),
        ("volume_m3 = 1", "Did you mean 'tank.volume_m3'"),
        ("[tank]\nvolume_m3 = -1", "tank.volume_m3 = -1: it must be greater"),
        ("[tank]\nvolume_m3 = nan", "finite"),
        ("[tank]\nvolume_m3 = true", "must be a number"),
        ("[tank]\nvolume_m3 = 'big'", "'big': it must be a number\\.$"),
        ("[boiler]\nmodulating = 'maybe'", "it must be true or false"),
        ("[battery]\ncapacity_kwh = 1\ncycle_life = [1]", "= 1: it must be a list, written in square brackets\\.$"),
        ("[battery]\ncapacity_kwh = 1\ncycle_life = []", "number of entries must be at least 1"),
        ("[period]\nstart = 2024-01-31", "period.start = 2024-01-31: write a day"),
        ("[tank]\nvolume_m3 = 0,5", "decimal point"),
        ("[chp]\nrated_power_w = 5.5", "in W, not kW"),
        ("[chp]\nfuel = 'biogs'", "Did you mean 'biogas'"),
        ("[chp]\nfuel_composition = {methane = 0.9}", "add up to 0.9"),
        ("[period]\nend = '31-12'", "month first"),
        ("[building]\nweather = 'oslo.epw'", "oslo.epw does not exist"),
        ("[building]\nweather = 'chicgo'", "Did you mean 'chicago'"),
        ("[control]\nstrategy = 'heatled'", "Did you mean 'heat-led'"),
        ("[control]\nmin_lod = 0.2", "Did you mean 'min_load'"),
        ("[control]\nmin_load = 20", "min_load = 20: it must be less"),
        ("[control]\nstrategy = 'gone.py:C'", "gone.py does not exist"),
        ("[load_management]\nmode = 'shed'", "needs limit_w"),
        ("format_version = 99", "Upgrade"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_mend(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"(?s)s\.toml.*{message}"):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("source", "control", "message"),
    [
        ("class C:\n  def step(self, obs): ...", "strategy = 'c.py:D'", "no class D"),
        ("class C: ...", "strategy = 'c.py:C'", "no method step"),
        ("x = 1\nimport nothing_like_it", "strategy = 'c.py:C'", "line 2 cannot be imported"),
        ("class C:\n  def __init__(self, a): ...\n  def step(self, obs): ...", "strategy = 'c.py:C'", "needs .* 'a'"),
    ],
)
def test_a_controller_file_is_checked_on_loading(tmp_path, source, control, message):
    (tmp_path / "c.py").write_text(source)
    with pytest.raises(InputError, match=message):
        load(tmp_path, f"[control]\n{control}")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(tmp_path, encoding):
    assert load(tmp_path, "# 55 °C\r\n[tank]\r\nvolume_m3 = 2", encoding=encoding).tank.volume_m3 == 2


@pytest.mark.parametrize("name", presets())
def test_a_scenario_survives_being_written(tmp_path, name):
    scenario = Scenario.load(name)
    assert to_tables(load(tmp_path, tomli_w.dumps(to_tables(scenario)))) == to_tables(scenario)


def test_paths_follow_the_file_and_overrides_the_working_folder(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    for folder in (tmp_path, tmp_path / "here"):
        (folder / "w.epw").touch()
    monkeypatch.chdir(tmp_path / "here")
    assert load(tmp_path, "[building]\nweather = 'w.epw'").building.weather == tmp_path / "w.epw"
    assert load(tmp_path, "", {"building.weather": "w.epw"}).building.weather == tmp_path / "here" / "w.epw"


def test_a_new_strategy_keeps_the_parameters_that_it_shares(tmp_path):
    scenario = load(tmp_path, "[control]\nmin_load = 0.4\ntarget_c = 65", {"control.strategy": "electric-led"})
    assert scenario.control.parameters == {"min_load": 0.4}


def test_settings_from_a_command_line():
    settings = ["a.b=1.5", "a=01-31", "a = true", "a=[1, 2]", "a=c.py:C"]
    assert [parse_setting(text)[1] for text in settings] == [1.5, "01-31", True, [1, 2], "c.py:C"]
