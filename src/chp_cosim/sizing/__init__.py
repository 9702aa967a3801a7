"""Find a system's sizes: by search, directly, or by hand rules.

The names below are public, and are imported on first use. The modules behind them are not public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from chp_cosim.sizing.direct import chp_for_heat_share, least_battery
    from chp_cosim.sizing.searching import Search, search
    from chp_cosim.sizing.sheet.record import Sheet
    from chp_cosim.sizing.sheet.stores import ultracapacitor_duty
    from chp_cosim.sizing.sheet.work import design_sheet

__all__ = ["Search", "Sheet", "chp_for_heat_share", "design_sheet", "least_battery", "search", "ultracapacitor_duty"]

_HOMES = {
    **dict.fromkeys(("chp_for_heat_share", "least_battery"), "direct"),
    **dict.fromkeys(("Search", "search"), "searching"),
    "Sheet": "sheet.record",
    "ultracapacitor_duty": "sheet.stores",
    "design_sheet": "sheet.work",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'chp_cosim.sizing' has no attribute '{name}'")
    return getattr(import_module(f"chp_cosim.sizing.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
