"""Path queries in joinlab, pugixml and BaseX. Each gives a count of matches and nanoseconds."""

import csv
import os
import re
import subprocess
import time
from pathlib import Path

Timed = tuple[int, float]


def output(command: list[str | Path], **environment: str) -> str:
    run = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    if run.returncode:
        raise SystemExit(f"{command[0]} failed:\n{run.stdout[-2000:]}{run.stderr[-2000:]}")
    return run.stdout


def joinlab(program: Path, file: Path, query: str) -> Timed:
    text = output([program, "query", query, file, "--count", "--engine", "auto", "--format", "csv"])
    row = next(csv.DictReader(text.splitlines()))
    return int(row["results"]), float(row["median_ns"])


def joinlab_load(program: Path, file: Path) -> tuple[float, int]:
    """The least nanoseconds of three loads on all cores, and the peak bytes of memory."""
    times = []
    for _ in range(3):
        start = time.perf_counter_ns()
        child = subprocess.Popen([program, "stats", file], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        times.append(time.perf_counter_ns() - start)
        if status:
            raise SystemExit(f"joinlab could not load {file}")
    return min(times), usage.ru_maxrss * 1024


def pugixml(work: Path, file: Path, queries: list[str]) -> tuple[float, list[Timed]]:
    """The time of loading, and each query's."""
    source, program = Path(__file__).with_name("xpath.cpp"), work / "xpath"
    output(["c++", "-O3", "-std=c++17", source, "-lpugixml", "-o", program])
    load, *rows = output([program, file, *queries]).splitlines()
    return float(load), [(int(row.split()[0]), float(row.split()[1])) for row in rows]


def basex(work: Path, file: Path, queries: list[str]) -> tuple[float, list[Timed]]:
    """The same, with all indexes, by the better of a database on disk and one in memory.

    Every node is produced and none is serialised. Parsing and compiling a query are not counted,
    and the runs that are timed follow as many that warm the JVM.
    """
    loads, modes = [], []
    for settings in ["SET FTINDEX true", "SET MAINMEM true"]:
        lines = [settings, f"CREATE DB race {file}", "SET SERIALIZE false", "SET QUERYINFO true"]
        # Only a database on disk has a full-text index.
        own = [query for query in queries if "FT" in settings or "contains text" not in query]
        lines += ["SET RUNS 20", *[f"XQUERY {query}" for query in own * 2]]
        script = work / "race.bxs"
        script.write_text("\n".join(lines) + "\n")
        text = output(["basex", "-v", "-c", script], JAVA_ARGS=f"-Xmx4g -Dorg.basex.path={work}/")
        loads.append(float(re.findall(r"created in ([\d.]+) ms", text)[0]) * 1e6)
        found = re.findall(
            r"Evaluating: ([\d.]+).*?Printing: ([\d.]+).*?Hit\(s\): (\d+)", text, re.S
        )
        timed = [(int(hits), (float(one) + float(two)) * 1e6) for one, two, hits in found]
        modes.append(dict(zip(own, timed[len(own) :], strict=True)))
    best = [min((mode[q] for mode in modes if q in mode), key=lambda t: t[1]) for q in queries]
    return loads[0], best
