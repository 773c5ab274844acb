"""One query as a whole process, from its start to its count, with loading included on all sides."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from engines import output

Command = Sequence[str | Path]

ROUNDS = 7

# A rival that takes longer than this is timed only once. At five times it, it is stopped.
LONG_SECONDS = 4


class Run(NamedTuple):
    # The number that it printed, or None if it failed or was stopped.
    matches: int | None
    nanoseconds: int


def run(command: Command, environment: Mapping[str, str] | None = None) -> Run:
    start = time.perf_counter_ns()
    child = subprocess.Popen(
        ["timeout", str(5 * LONG_SECONDS), *command],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **(environment or {})},
        text=True,
    )
    text = child.stdout.read() if child.stdout else ""
    status = child.wait()
    nanoseconds = time.perf_counter_ns() - start
    # joinlab prints CSV with the count in its second column, and the others only the count.
    fields = text.strip().rpartition("\n")[2].split(",")
    matches = None if status else int(fields[min(1, len(fields) - 1)])
    return Run(matches, nanoseconds)


def peak_bytes(command: Command) -> int:
    """By GNU time, since a child of this process would start with this one's memory."""
    timed = subprocess.run(["time", "-f", "%M", *command], capture_output=True, text=True)
    return int(timed.stderr.split()[-1]) * 1024


def joinlab(program: Path, file: Path, query: str) -> Command:
    return [program, "query", query, file, "--count", "--format", "csv"]


def build_simdxml(target: Path) -> Path | None:
    """The program, built for this CPU, or None if simdxml does not build here."""
    manifest = Path(__file__).with_name("simdxml") / "Cargo.toml"
    command: Command = ["cargo", "build", "--release", "--locked", "--manifest-path", manifest]
    environment = {"CARGO_TARGET_DIR": str(target), "RUSTFLAGS": "-C target-cpu=native"}
    if subprocess.run(command, env=os.environ | environment, capture_output=True).returncode:
        print("simdxml does not build here, and is left out", file=sys.stderr)
        return None
    return target / "release" / "simdxml-count"


def race(
    program: Path, simdxml: Path | None, file: Path, work: Path, queries: list[str]
) -> tuple[dict[str, dict[str, float]], list[str]]:
    """Each rival's median nanoseconds on each query, by its best mode, and the modes left out."""
    saved = work / "saved.jlx"
    output([program, "index", file, "--out", saved])
    # simdxml writes its index beside the file, so it gets a link in the working folder.
    link = work / "linked.xml"
    link.symlink_to(file)
    java = {"JAVA_ARGS": f"-Xmx4g -Dorg.basex.path={work}/"}
    output(["basex", "-c", f"CREATE DB once {file}"], **java)

    times: dict[str, dict[str, float]] = {}
    left_out = []
    for query in queries:
        modes: dict[tuple[str, str], Command] = {
            ("joinlab", ""): joinlab(program, file, query),
            ("joinlab saved", ""): joinlab(program, saved, query),
            ("pugixml", ""): [work / "xpath", "--once", file, query],
            ("BaseX saved", ""): ["basex", "-i", "once", f"count({query})"],
        }
        if simdxml:
            for mode in ["whole", "lazy", "parallel"]:
                modes["simdxml", mode] = [simdxml, mode, link, query]
            modes["simdxml saved", ""] = [simdxml, "saved", link, query]

        # The first run warms the file cache and lets simdxml save its index, so it does not count.
        first = {key: run(command, java) for key, command in modes.items()}
        expected = first["joinlab", ""].matches
        samples: dict[tuple[str, str], list[int]] = {}
        for (rival, mode), result in first.items():
            if result.matches is not None and result.matches == expected:
                samples[rival, mode] = []
            elif rival.startswith("simdxml"):
                found = f"found {result.matches}, not {expected}"
                why = "failed or was stopped" if result.matches is None else found
                left_out.append(f"{rival} {mode}".strip() + f" on `{query}`: {why}")
            else:
                raise SystemExit(f"{query}: {rival} found {result.matches}, and joinlab {expected}")
        for _ in range(ROUNDS):
            for key, taken in samples.items():
                if not taken or taken[0] < LONG_SECONDS * 1e9:
                    taken.append(run(modes[key], java).nanoseconds)

        row = times.setdefault(query, {})
        for (rival, _), taken in samples.items():
            row[rival] = min(statistics.median(taken), row.get(rival, float("inf")))
    return times, left_out
