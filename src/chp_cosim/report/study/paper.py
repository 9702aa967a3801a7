"""A batch's figures and tables as files for a paper."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Final

import pandas as pd

from chp_cosim.base.errors import InputError
from chp_cosim.base.files import write_file
from chp_cosim.batch.layout import Layout
from chp_cosim.batch.store import read_index
from chp_cosim.batch.table import read_table
from chp_cosim.report.study import findings
from chp_cosim.report.study.charts import Charts, leading
from chp_cosim.report.study.latex import escape, to_latex

_WIDTHS_MM: Final = (50, 300)


def open_batch(folder: Path) -> pd.DataFrame:
    """A folder's table, with its index as ``attrs``."""
    index, table = read_index(folder), read_table(folder)
    table.attrs = {key: value for key, value in index.items() if key != "record"}  # pandas copies attrs at every step
    return table


def write_paper_files(
    batch: pd.DataFrame | str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    figures: Sequence[str] = (),
    width_mm: float = 90.0,
    overwrite: bool = False,
) -> list[Path]:
    """Write a batch's charts as PDF and SVG, and its tables as LaTeX, into the folder ``out``. Returns the files.

    ``batch`` is a batch's folder, or the table that `run_batch` returned. ``figures`` are the columns to draw; the
    default is the column that the batch's report opens with. ``width_mm`` is the width of the journal's column, from 50
    to 300 mm, and the text is 7 points at that width. Panels are placed side by side if each gets at least 58 mm.

    Each chart is written as ``FIGURE-CHART.pdf``, with its TrueType font embedded, and as ``FIGURE-CHART.svg``, with
    editable text. ``figures.tex`` has a ``figure`` environment for each chart. The tables are ``*-table.tex``. They
    need the LaTeX package ``booktabs``, and also ``longtable`` if they have more than 45 rows.

    Raises `InputError` for bad input, and for a file that exists unless ``overwrite`` is true.
    """
    from chp_cosim.report.study.on_paper import to_files

    if not _WIDTHS_MM[0] <= width_mm <= _WIDTHS_MM[1]:
        raise InputError("--width-mm must be from {} to {} millimetres, not {:g}.".format(*_WIDTHS_MM, width_mm))
    table, folder = batch if isinstance(batch, pd.DataFrame) else open_batch(Path(batch)), Path(out)
    if not {"name", "status", "warnings"} <= set(table.columns) or (layout := Layout(table)).done.empty:
        raise InputError("The table has no finished run of a batch. Run the batch first.")
    if folder.is_file():
        raise InputError(f"{folder} is a file. Give a folder.")
    chosen = list(dict.fromkeys([figures] if isinstance(figures, str) else figures))
    files: dict[str, str | bytes] = {}
    captions = []
    for charts in [Charts(layout, figure) for figure in chosen or leading(layout)[:1]]:
        for plot in charts.all().values():
            stem = _stem(f"{charts.figure}-{plot.name}")
            stem += f"-{len(files)}" * (f"{stem}.pdf" in files)
            files |= {f"{stem}.{kind}": content for kind, content in to_files(plot, width_mm).items()}
            caption = escape(f"{charts.label}. {plot.title}. {plot.caption}")
            captions.append(
                f"\\begin{{figure}}\n\\includegraphics{{{stem}}}\n\\caption{{{caption}}}\n\\end{{figure}}\n"
            )
        if effects := findings.effects_table(charts):
            files[f"{_stem(charts.figure)}-effects-table.tex"] = to_latex(effects)
    files["figures.tex"] = "\n".join(captions)
    files["runs-table.tex"] = to_latex(findings.runs_for_paper(layout, chosen or leading(layout)[:3]))
    if checks := findings.checks_table(table):
        files["checks-table.tex"] = to_latex(checks)
    if not overwrite and (taken := next((name for name in files if (folder / name).exists()), None)):
        raise InputError(f"{folder / taken} exists already. Choose another folder, or pass --overwrite to replace it.")
    for name, content in files.items():
        write_file(folder / name, content, overwrite=True)
    return [folder / name for name in files]


def _stem(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:100]
