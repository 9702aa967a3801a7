import numpy as np
import pandas as pd
import pytest
import tomli_w


@pytest.fixture(scope="session")
def frame():
    """Make a frame of meters. A number is the total over the period, spread evenly; a list has one value a step."""

    def make(start="2023-01-01", periods=365, freq="D", **columns):
        index = pd.date_range(start, periods=periods, freq=freq, name="time")
        values = {name: v / periods if np.isscalar(v) else np.asarray(v, float) for name, v in columns.items()}
        return pd.DataFrame(values, index=index)

    return make


@pytest.fixture
def definition(tmp_path):
    """Write a definition file with the given keys and tables."""

    def write(**content):
        path = tmp_path / "own.toml"
        about = {"format_version": 1, "title": "Own", "edition": "1", "source": "A test", "heating_value": "hhv"}
        path.write_text(tomli_w.dumps(about | content))
        return path

    return write
