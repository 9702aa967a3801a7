"""How every figure looks.

A figure is a plain dict in Plotly's schema. Plotly's own objects would take longer to check it than the report takes
to write, so only the public figure functions make them.
"""

import html
from collections.abc import Sequence
from typing import Any, Final

import numpy as np
from numpy.typing import ArrayLike

Figure = dict[str, Any]

# The palette of Okabe and Ito (2008), which stays distinct under the common colour-vision deficiencies.
BLUE: Final = "#0072B2"
ORANGE: Final = "#E69F00"
GREEN: Final = "#009E73"
VERMILION: Final = "#D55E00"
SKY: Final = "#56B4E9"
PURPLE: Final = "#CC79A7"
YELLOW: Final = "#F0E442"
INK: Final = "#1A1A1A"
SLATE: Final = "#5F6B76"
GREY: Final = "#A6ADB4"
PALE: Final = "#D5D9DD"
PALETTE: Final = (BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, INK)

MARGIN: Final = {"l": 64, "r": 20, "t": 24, "b": 48}
_FONT: Final = {"family": "Helvetica, Arial, 'Liberation Sans', sans-serif", "size": 13, "color": INK}


def plain(text: object) -> str:
    """Users' words for a label, in which Plotly would otherwise read tags. Keep them out of hover templates."""
    return html.escape(str(text), quote=False)


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def values(numbers: ArrayLike, decimals: int = 3) -> list[Any]:
    """Numbers as short as a figure needs them, with ``None`` for what is missing."""
    rounded = np.round(np.asarray(numbers, dtype=np.float64), decimals) + 0.0
    return list(np.where(np.isfinite(rounded), rounded.astype(object), np.array(None)).tolist())


def axis(title: str, **more: Any) -> dict[str, Any]:
    """An axis. Its title ends with the unit, in brackets."""
    return {
        "title": {"text": title, "standoff": 8, "font": {"size": 13}},
        "showline": True,
        "linecolor": INK,
        "ticks": "outside",
        "ticklen": 4,
        "tickcolor": INK,
        "gridcolor": "#ECEEF0",
        "zeroline": False,
        "automargin": True,
        "exponentformat": "none",
        "separatethousands": True,
    } | more


def figure(traces: Sequence[dict[str, Any]], *, height: int = 380, **layout: Any) -> Figure:
    return {
        "data": list(traces),
        "layout": {
            "template": {},
            "font": _FONT,
            "colorway": PALETTE,
            "paper_bgcolor": "white",
            "plot_bgcolor": "white",
            "height": height,
            "margin": MARGIN,
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
            "hoverlabel": {"namelength": -1},
        }
        | layout,
    }
