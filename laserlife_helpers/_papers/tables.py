"""The published tables that come with the package."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from .._models.checks import one_of
from .._models.lifedata import LifeData


def bundled_folder(name: str) -> Path:
    """Find ``data`` or ``book``: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / f"_{name}"
    return installed if installed.is_dir() else package.parent / name


def data_path(name: str) -> Path:
    """The path of a data file that comes with the package.

    Parameters
    ----------
    name : str
        Such as ``"hene.csv"``, ``"pump_burn_in.csv"``, ``"simulated_rack.csv"`` or a file in
        ``templates/``. The error for an unknown name lists them all.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> ll.data_path("motorette.csv").read_text().splitlines()[0]
    'time_lower_h,time_upper_h,count,temperature_c'
    """
    folder = bundled_folder("data")
    files = sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*.*"))
    return folder / one_of("name", name, files)


def paper_table(name: str) -> pd.DataFrame:
    """A paper's table of measurements, with the units in the column names.

    Parameters
    ----------
    name : {"hene", "linbo3"}
        The two papers that tabulate their data. A survivor has no failure time (NaN).

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> ll.paper_table("hene").groupby("current_ma").size().to_dict()
    {5: 9, 10: 5, 15: 5, 20: 9}
    """
    one_of("name", name, ("hene", "linbo3"))
    return pd.read_csv(data_path(f"{name}.csv"), dtype={"tube": str})


def paper_data(name: str) -> LifeData:
    """A paper's measurements, ready for :func:`fit`.

    Parameters
    ----------
    name : {"hene", "linbo3"}
        The stress is ``current_ma`` for the first and ``temperature_k`` for the second.

    Notes
    -----
    The He-Ne paper does not say how long its three survivors ran. Each is assumed to have
    been stopped at the last failure of its group.

    Examples
    --------
    >>> import laserlife_helpers as ll
    >>> data = ll.paper_data("linbo3")
    >>> data.units, data.failures
    (75, 28)
    """
    table = paper_table(name)
    if name == "linbo3":
        return LifeData(
            table["time_lower_h"],
            table["time_upper_h"].fillna(np.inf),
            count=table["count"],
            stresses={"temperature_k": table["temperature_k"]},
            source="Zhou and others (2016), Table 2.",
        )
    time_h = table["failure_time_h"]
    last_failure_h = time_h.groupby(table["current_ma"]).transform("max")
    return LifeData.from_times(
        time_h.fillna(last_failure_h),
        time_h.notna(),
        stresses={"current_ma": table["current_ma"]},
        source="Wang and Sun, Table 1. Each survivor's time is assumed: its group's last failure.",
    )
