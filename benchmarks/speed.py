"""Time the fit beside its peers, on simulated data, and check that the answers agree.

    python -m pip install . -r benchmarks/requirements.txt
    python -m benchmarks.speed [NAME ...]

R's survreg joins in if Rscript is on the path. Set OPENBLAS_NUM_THREADS=1, or idle threads count.
"""

import argparse
import contextlib
import io
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import laserlife_helpers as ll

from .peers import PEERS, Job, calibrated_bound, laserlife, late_entry, weak_fraction

AGREEMENT = 1e-3
"""A peer's answer counts as right if every parameter is within this relative distance of ours."""
INSPECTIONS_H = [50, 100, 200, 400, 600, 1000, 1500]
SURPYVAL_PROGRAM = """
import sys, pandas, surpyval
table = pandas.read_csv(sys.argv[1])
print(surpyval.Weibull.fit(table.time_lower.values, table.time_upper.isna().values * 1).params[1])
"""
MEMORY_PROGRAM = """
from laserlife_helpers._cli.main import main
assert main() == 0
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def plain(units: int) -> Job:
    data = ll.simulate_test(ll.Weibull(1.8, 1000), units, duration_h=1200, seed=1)
    return Job(data.time_lower.copy(), data.time_upper.copy(), None)


def heated(units: int, inspections_h: list[int] | None = None) -> Job:
    kelvin = np.array([353.0, 373, 393])
    life = ll.Weibull(1.8, 500 * ll.arrhenius_factor(0.5, use_k=kelvin, test_k=393))
    sizes = [units // 3, units // 3, units - 2 * (units // 3)]
    data = ll.simulate_test(
        life, sizes, stresses={"k": kelvin}, duration_h=1500, inspections_h=inspections_h, seed=1
    )
    return Job(data.time_lower.copy(), data.time_upper.copy(), data.stresses["k"].copy())


def processor_seconds() -> float:
    """Of this process and its finished children, so that other work hardly counts."""
    used = os.times()
    return time.process_time() + used.children_user + used.children_system


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    """The median time of the calls that fill 20 ms, and the answer."""
    seconds: list[float] = []
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        while sum(seconds) < 0.02:
            start = processor_seconds()
            answer = call()
            seconds.append(processor_seconds() - start)
    return statistics.median(seconds), answer


class Race(NamedTuple):
    seconds: float
    ratio: float
    answer: Any
    their_answer: Any


def race(ours: Callable[[], Any], theirs: Callable[[], Any], timer: Callable = timed) -> Race:
    """Take turns, so that a busy spell slows both alike: 3 to 15, or fewer if they take 10 s."""
    ours()  # the first call imports, and might be the only one timed
    turns: list[tuple[float, float]] = []
    start = processor_seconds()
    while len(turns) < 15 and processor_seconds() - start < (2 if turns[2:] else 10):
        (seconds, answer), (their_seconds, their_answer) = timed(ours), timer(theirs)
        turns.append((seconds, their_seconds))
    own, other = np.transpose(turns)
    return Race(np.median(own), np.median(other / own), answer, their_answer)


def output(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def survreg(job: Job, folder: Path) -> Callable[[], tuple[float, list[float]]]:
    term = {} if job.kelvin is None else {"term": job.term}
    pd.DataFrame({"lower": job.lower, "upper": job.upper, **term}).to_csv(folder / "job.csv")

    def call() -> tuple[float, list[float]]:
        printed = output("Rscript", Path(__file__).with_name("survreg.R"), folder / "job.csv")
        seconds, *answer = map(float, printed.split())
        return seconds, answer

    return call


def compare(name: str, job: Job, folder: Path) -> None:
    ours = laserlife(job) or list
    races = {peer.__name__: race(ours, call) for peer in PEERS if (call := peer(job))}
    if shutil.which("Rscript"):  # it times itself, to leave out its start and its reading
        races["survreg"] = race(ours, survreg(job, folder), timer=lambda call: call())
    print(f"\n{name}: ours {1000 * np.median([x.seconds for x in races.values()]):.3g} ms")
    for peer, (_, ratio, right, answer) in races.items():
        gap = np.abs(np.divide(answer, right) - 1).max()
        verdict = "agrees" if gap < AGREEMENT else "DIFFERS"
        print(f"  {peer:12}{ratio:9.1f} times as long, {verdict} ({gap:.0e})", flush=True)


def other_models() -> None:
    """Late entry on a simulated fleet, and a weak fraction on the measured integrated circuits."""
    life, entry = ll.Weibull(1.8, 1000).sample(3000, seed=1), np.linspace(0, 900, 3000)
    life, entry = life[life > entry], entry[life > entry]
    circuits = ll.read_life_data(ll.data_path("ic_weak_units.csv"))
    failed = circuits.time_upper < np.inf
    jobs = {
        f"Late entry, n = {life.size:,}": late_entry(
            np.minimum(life, entry + 500), life < entry + 500, entry
        ),
        "Weak fraction, n = 4,156": weak_fraction(
            circuits.time_lower.copy(), failed, circuits.count.copy()
        ),
    }
    for name, calls in jobs.items():
        ours, ratio, height, their_height = race(*calls)
        print(f"\n{name}: ours {1000 * ours:.3g} ms")
        print(f"  surpyval takes {ratio:.1f} times as long")
        print(f"  our log-likelihood less theirs: {height - their_height:+.1e}")


def bounds() -> None:
    ours, ratio, bound, their_bound = race(*calibrated_bound(plain(30)))
    print(f"\nThe default bound on B10, n = 30: ours {1000 * ours:.3g} ms")
    print(f"  surpyval's bootstrap takes {ratio:.1f} times as long for a tenth of the repeats")
    print(f"  our bound {bound:.0f} h, theirs {their_bound:.0f} h")


def growth() -> None:
    print("\nArrhenius fit: time and memory against size")
    for units in (10**4, 10**5, 10**6):
        call = laserlife(heated(units)) or list
        seconds, _ = timed(call)
        tracemalloc.start()
        call()
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        print(f"  {units:9,} rows: {1e9 * seconds / units:.0f} ns a row, {peak / 1e6:.3g} MB")


def saved(job: Job, folder: Path) -> Path:
    upper = np.where(job.failed, job.upper, np.nan)
    table = pd.DataFrame({"time_lower": job.lower, "time_upper": upper, "count": 1})
    table = table if job.kelvin is None else table.assign(temperature_k=job.kelvin)
    table.to_csv(folder / "large.csv", index=False)
    return folder / "large.csv"


def whole_memory(folder: Path) -> None:
    options = ["--stress", "temperature_k:arrhenius", "--use", "temperature_k=298"]
    file = saved(heated(10**6), folder)
    kibibytes = int(output(sys.executable, "-c", MEMORY_PROGRAM, "fit", file, *options).split()[-1])
    print(f"laserlife fit on 1,000,000 rows with a stress peaks at {kibibytes * 1024e-6:.0f} MB")


def whole_process(folder: Path) -> None:
    file = saved(plain(300_000), folder)
    command = [sys.executable, "-m", "laserlife_helpers", "fit", str(file), "--json"]
    peer = [sys.executable, "-c", SURPYVAL_PROGRAM, str(file)]
    ours, ratio, printed, shape = race(lambda: output(*command), lambda: output(*peer))
    gap = abs(json.loads(printed)["sigma"] * float(shape) - 1)
    print(f"\nlaserlife fit on 300,000 rows, as a whole process: {ours:.2f} s")
    print(f"  pandas and surpyval take {ratio:.1f} times as long (shapes within {gap:.0e})")


def whole_command(folder: Path) -> None:
    whole_process(folder)
    if sys.platform == "linux":
        whole_memory(folder)


JOBS: dict[str, Callable[[Path], None]] = {
    "30": lambda folder: compare("Weibull, n = 30", plain(30), folder),
    "1e4": lambda folder: compare("Weibull, n = 10,000", plain(10**4), folder),
    "1e6": lambda folder: compare("Weibull, n = 1,000,000", plain(10**6), folder),
    "arrhenius-75": lambda folder: compare("Arrhenius, n = 75", heated(75), folder),
    "arrhenius-1e5": lambda folder: compare("Arrhenius, n = 100,000", heated(10**5), folder),
    "inspected": lambda folder: compare("Inspected, n = 75", heated(75, INSPECTIONS_H), folder),
    "models": lambda _: other_models(),
    "bound": lambda _: bounds(),
    "growth": lambda _: growth(),
    "command": whole_command,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(JOBS))
    names = parser.parse_args().names
    if unknown := set(names) - set(JOBS):
        parser.error(f"unknown: {', '.join(unknown)}. Choose from {', '.join(JOBS)}")
    with tempfile.TemporaryDirectory() as folder:
        for name in names or JOBS:
            JOBS[name](Path(folder))


if __name__ == "__main__":
    main()
