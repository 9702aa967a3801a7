"""A batch's page says what its runs had in common and what was varied, even if no run has a folder."""

import html
import re
from pathlib import Path

import pytest
from batch_helpers import TOTALS

from chp_cosim import __version__, run_batch
from chp_cosim.report import write_report

STUDY = f"""{TOTALS}
chp = {{ unit = "neotower-2", rated_power_w = 1900 }}
[sweep]
"tank.volume_m3" = [1.0, 0.5]
"assessment.definition" = ["en-15603", "zeb-path"]
"""


@pytest.mark.filterwarnings("ignore::chp_cosim.ResultWarning")
def test_a_varied_key_is_listed_and_never_told_as_fixed():
    Path("study.toml").write_text(STUDY)
    run_batch("study.toml", "out", jobs=1, summaries_only=True)
    page = write_report("out", "page.html").read_text("utf-8")
    text = html.unescape(re.search(r"<blockquote>(.*?)</blockquote>\s*</section>\s*</main>", page, re.S)[1])
    assert "4 runs. These settings were varied: tank.volume_m3 (0.5, 1) and assessment.definition (en-15603, " in text
    assert "The plant had a hot water tank and an on/off boiler (" in text
    assert f"fast engine of chp-cosim {__version__}." in text and "EnergyPlus" not in text
    assert "“neotower-2” (1.9 kW electric, natural gas)" in text and "measured (efficiencies" in text
    assert "factors of “zeb-path”, in g/kWh, were 277 for natural gas, 269.7 for imported electricity" in text
    assert "factors of “en-15603”, in g/kWh, were 277 for natural gas, 617 for imported electricity" in text


@pytest.mark.filterwarnings("ignore::chp_cosim.ResultWarning")
@pytest.mark.parametrize(("values", "told"), [("[true]", "a modulating condensing"), ("[true, false]", "a")])
def test_the_kind_of_the_baselines_boiler_is_told_only_if_all_share_it(values, told):
    Path("study.toml").write_text(f'{TOTALS}\n[sweep]\n"baseline.boiler_modulating" = {values}\n')
    run_batch("study.toml", "out", jobs=1, summaries_only=True)
    page = html.unescape(write_report("out", "page.html").read_text("utf-8"))
    assert "a hot water tank (" in page and "and an on/off boiler (" in page
    assert f"all electricity from the grid, {told} boiler (" in page
