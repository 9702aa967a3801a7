"""Reads a user's model. The engine itself converts IDF to epJSON, so there is no second parser to disagree with it."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Final

from chp_cosim.engines.energyplus import logs
from chp_cosim.engines.energyplus.api import run_plain
from chp_cosim.engines.energyplus.install import Install
from chp_cosim.engines.energyplus.model import Model
from chp_cosim.engines.energyplus.process import run_child, work_folder
from chp_cosim.errors import InputError
from chp_cosim.files import cache_folder, prune, write_file
from chp_cosim.inputs.text import read_text

MAX_MB: Final = 200
_CACHE_MB: Final = 300


def load_model(path: Path, engine: Install) -> Model:
    text = read_text(path, what="model", max_mb=MAX_MB)
    return Model(json.loads(_converted(path, text, engine)))


def _converted(path: Path, text: str, engine: Install) -> bytes:
    kept = cache_folder("models") / hashlib.sha256(f"{engine.version}\n{text}".encode()).hexdigest()
    with suppress(OSError):
        return kept.read_bytes()
    with work_folder() as folder:
        (folder / "in.idf").write_text(text, "utf-8")
        code = run_child(run_plain, engine.library, ["--convert-only", "-d", folder, folder / "in.idf"], folder=folder)
        errors = logs.severe_errors(folder)
        if code or errors or not (folder / "in.epJSON").is_file():
            raise InputError(f"EnergyPlus cannot read {path}. Mend these in the model:\n{logs.digest(errors)}")
        converted = (folder / "in.epJSON").read_bytes()
    with suppress(OSError):
        write_file(kept, converted, overwrite=True)
        prune(kept.parent, _CACHE_MB)
    return converted
