from pathlib import Path

from browser import opened

from chp_cosim.batch.store import Store
from chp_cosim.batch.table import frame, write_table
from chp_cosim.report import write_report

HOSTILE = "</script><img src=x onerror=alert(1)>"


def test_the_page_sorts_plots_any_indicator_and_finds_the_front():
    figures = {"a": (900, 5), "b": (1000, 2), "c": (1100, 4), HOSTILE: (800, 9), "twin": (900, 5)}
    rows = [
        {"name": name, "status": "ok", "tank.volume_m3": n / 2, "primary_energy_kwh": energy, "chp_starts": starts}
        | {"co2_saving": energy / 1e4, "reason": None, "warnings": "Heat was not met." if starts == 9 else None}
        for n, (name, (energy, starts)) in enumerate(figures.items())
    ]
    folder = Path("out").absolute()
    Store(folder).write_index({"study": HOSTILE, "varied": ["tank.volume_m3"]})
    write_table(folder, frame([{"name": "bad", "status": "failed", "reason": HOSTILE}, *rows]))
    with opened(write_report(folder, folder / "report.html")) as seen:
        page = seen.page
        page.wait_for_selector("body[data-batch]")
        names = page.locator('[data-name="all-runs"] td:first-child')
        page.click('th:has-text("Primary energy (kWh)")')
        assert names.all_text_contents() == [HOSTILE, "a", "twin", "b", "c", "bad"]
        page.click('th:has-text("Primary energy (kWh)")')
        assert names.all_text_contents() == ["c", "b", "a", "twin", HOSTILE, "bad"]

        page.select_option("#indicator", "CHP starts")
        chart = page.locator('[data-name="against-tank-volume-m3"] .chart')
        assert chart.evaluate("c => [c.data[0].x, c.data[0].y]") == [[0, 0.5, 1, 1.5, 2], [5, 2, 4, 9, 5]]

        assert page.text_content("#front") == f"On the front: {HOSTILE}, a, twin, b."
        page.select_option("#among", "runs without warnings")
        assert page.text_content("#front") == "On the front: a, twin, b."
        page.select_option("#x", "CO₂ saving")
        assert page.text_content("#front") == "On the front: c, b."
        assert (seen.errors, seen.requests, page.locator("main img").count()) == ([], [], 0)
