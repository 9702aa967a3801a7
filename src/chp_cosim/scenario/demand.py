"""The ``[demand]`` table: heat and electricity from a CSV file, in place of a building model."""

from typing import Annotated

from pydantic import Field

from chp_cosim.scenario.judging import CsvFormat
from chp_cosim.scenario.section import ExistingFile, Number


class DemandFile(CsvFormat):
    file: ExistingFile
    floor_area_m2: Annotated[Number, Field(gt=0)] | None = None
    """For the figures per square metre."""
