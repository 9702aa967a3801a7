"""Reads the engine's error file and its echo of the model."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Final

ERRORS: Final = "eplusout.err"
_SHOWN: Final = 6
_FILMS_M2K_W: Final = 0.17  # inside and outside, ISO 6946
_AIR_J_M3K: Final = 1.25 * 1006.0  # cold outdoor air


def _read(path: Path) -> str:
    return path.read_text("utf-8", errors="replace") if path.is_file() else ""


def severe_errors(folder: Path) -> list[str]:
    """Each severe or fatal message, with up to two of its continuation lines."""
    pattern = r"\*\* +(Severe|Fatal) +\*\* ?(.*(?:\n.*\*\* +~~~ +\*\*.*){0,2})"
    found = re.findall(pattern, _read(folder / ERRORS))
    return [f"{level}: " + re.sub(r"\s*\n.*\*\* +~~~ +\*\* *", " ", text).strip()[:500] for level, text in found]


def digest(messages: list[str]) -> str:
    """The first few messages and the last, one a line."""
    unique = list(dict.fromkeys(messages))
    if len(unique) > _SHOWN + 1:
        unique[_SHOWN:-1] = [f"({len(unique) - _SHOWN - 1} more)"]
    return "\n".join(f"  {message}" for message in unique)


class Echo:
    """The tables of ``eplusout.eio``."""

    def __init__(self, folder: Path) -> None:
        self._rows: dict[str, list[list[str]]] = defaultdict(list)
        for line in _read(folder / "eplusout.eio").splitlines():
            table, *fields = (field.strip() for field in line.split(","))
            self._rows[table].append(fields)

    def floor_area_m2(self) -> float:
        """Of the zones that count towards the building's area, with their multipliers."""
        return round(
            sum(float(z[21]) * int(z[9]) * int(z[10]) for z in self._rows["Zone Information"] if z[-1] == "Yes"), 2
        )

    def heat_loss_w_per_k(self) -> dict[str, float]:
        """For each zone, through its outer surfaces and with its design flows of outdoor air.

        Needs ``Output:Surfaces:List`` with details, which lists each zone's surfaces in the order of the zones.
        """
        zones = self._rows["Zone Information"]
        surfaces = iter(self._rows["HeatTransfer Surface"])
        loss: dict[str, float] = defaultdict(float)
        for zone, (_, count, *_) in zip(zones, self._rows["Zone Surfaces"], strict=True):
            for surface in (next(surfaces) for _ in range(int(count))):
                if len(surface) > 16 and surface[16] == "ExternalEnvironment":
                    u = float(surface[6]) if surface[5] == "N/A" else 1 / (1 / float(surface[5]) + _FILMS_M2K_W)
                    loss[zone[0]] += u * float(surface[8])
        for table in ("ZoneInfiltration Airflow Stats Nominal", "ZoneVentilation Airflow Stats Nominal"):
            for row in self._rows[table]:
                loss[row[3]] += float(row[6]) * _AIR_J_M3K
        return {zone[0]: loss[zone[0]] * int(zone[9]) * int(zone[10]) for zone in zones}
