"""Races joinlab against its peers on one XMark document, and writes a report.

Every answer is compared with joinlab's. Only the whole processes are timed with their loading.
"""

import argparse
import csv
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

import databases
import engines
import processes
from engines import output

ROOT = Path(__file__).resolve().parent.parent
MANIFEST = ROOT / "Cargo.toml"

# These read the same in XPath and in joinlab's language.
PATHS = [
    "//item//keyword",
    "//text//emph",
    "//listitem//listitem/text",
    "//closed_auction/annotation//keyword",
    "/site/regions/*/item/name",
    "//open_auction[bidder]/seller",
    "//person[profile/education and not(homepage)]/name",
    "//item[mailbox/mail]//keyword",
    "//person/profile/@income",
    "//description[.//bold/emph]",
]

# Kaushik et al.'s four, as a path to an element and a word that it must hold directly.
WORDS = [
    ("//item/description//keyword", ".", "attires"),
    ("//open_auction", "bidder/date", "1999"),
    ("//person", "profile/education", "graduate"),
    ("//closed_auction", "annotation/happiness", "10"),
]

# For the memory of a query on a saved index.
SELECTIVE = '//item[.//keyword/"attires"]/location'

# Nanoseconds by case and by rival.
Times = dict[str, dict[str, float]]


def criterion(bench: str, file: Path, work: Path) -> Times:
    """Runs a benchmark, built for this CPU so that the peers get their vector code."""
    home = work / bench
    output(
        ["cargo", "bench", "--manifest-path", MANIFEST, "-p", "harness", "--bench", bench],
        RUSTFLAGS="-C target-cpu=native",
        CARGO_TARGET_DIR=str(ROOT / "target" / "peers"),
        CRITERION_HOME=str(home),
        JOINLAB_XMARK=str(file),
        JOINLAB_EXPORT=str(work),
    )
    times: Times = {}
    for path in sorted(home.glob("*/*/new/estimates.json")):
        case, rival = path.parts[-4], path.parts[-3].split()[0]
        median = json.loads(path.read_text())["median"]["point_estimate"]
        times.setdefault(case, {})[rival] = min(median, times.get(case, {}).get(rival, median))
    return times


def race_queries(program: Path, file: Path, work: Path) -> tuple[Times, dict[str, float]]:
    ours = PATHS + [f'{path}[{inner}/"{word}"]' for path, inner, word in WORDS]
    theirs = PATHS + [f'{p}[{inner}/text() contains text "{word}"]' for p, inner, word in WORDS]
    own = {query: engines.joinlab(program, file, query) for query in ours}
    times, loads = {query: {"auto": timed[1]} for query, timed in own.items()}, {}
    for peer, (load, timed) in {
        "pugixml": engines.pugixml(work, file, PATHS),
        "BaseX": engines.basex(work, file, theirs),
    }.items():
        loads[peer] = load
        for query, (count, nanoseconds) in zip(ours, timed):
            if count != own[query][0]:
                raise SystemExit(f"{query}: {peer} found {count}, and joinlab {own[query][0]}")
            times[query][peer] = nanoseconds
    return times, loads


def show(ratio: float) -> str:
    return f"{ratio:,.2f}" if ratio >= 0.1 else f"{ratio:.3f}"


def table(title: str, times: Times, own: str, unit: str, size: float) -> str:
    """Our time in each case, and each rival's as a multiple of it."""
    rivals = sorted({rival for row in times.values() for rival in row} - {own}, key=str.lower)
    lines = [["Case", f"{own} ({unit})", *rivals], ["---"] + ["--:"] * (len(rivals) + 1)]
    for case, row in times.items():
        ratios = [show(row[rival] / row[own]) if rival in row else "–" for rival in rivals]
        lines.append([f"`{case}`", f"{row[own] / size:,.1f}", *ratios])
    columns = [[row[r] / row[own] for row in times.values() if r in row] for r in rivals]
    if len(times) > 1:
        lines.append(["Geometric mean", "", *[f"**{show(geometric_mean(c))}**" for c in columns]])
        lines.append(["Least", "", *[f"**{show(min(c))}**" for c in columns]])
    rows = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    return f"## {title}\n\nEach rival's time is a multiple of `{own}`'s.\n\n{rows}\n"


def scaling(program: Path, work: Path, sizes: list[str]) -> str:
    text = (
        "## Indexing as the file grows\n\n"
        f"The last two columns are for `{SELECTIVE}` on the saved index.\n\n"
        "| XML (MB) | ns per byte | Peak memory ÷ file | Saved ÷ file "
        "| Query (ms) | Its memory (MB) |\n"
        "|--:|--:|--:|--:|--:|--:|\n"
    )
    file, saved = work / "scaled.xml", work / "scaled.jlx"
    for size in sizes:
        output([program, "generate", "xmark", "--size", size, "--force", "--out", file])
        nanoseconds, memory = engines.joinlab_load(program, file)
        output([program, "index", file, "--out", saved])
        command = processes.joinlab(program, saved, SELECTIVE)
        runs = [processes.run(command) for _ in range(3)]
        query = min(runs, key=lambda run: run.nanoseconds)
        if query.matches is None:
            raise SystemExit(f"joinlab could not query {saved}")
        length = file.stat().st_size
        text += (
            f"| {length / 1e6:,.0f} | {nanoseconds / length:.2f} | {memory / length:.2f} "
            f"| {saved.stat().st_size / length:.2f} | {query.nanoseconds / 1e6:,.0f} "
            f"| {processes.peak_bytes(command) / 1e6:,.0f} |\n"
        )
    return text


def race(options: argparse.Namespace, work: Path) -> None:
    output(["cargo", "build", "--manifest-path", MANIFEST, "--target-dir", ROOT / "target"])
    program, file = ROOT / "target" / "debug" / "joinlab", options.xmark or work / "auction.xml"
    if not options.xmark:
        output([program, "generate", "xmark", "--size", options.size, "--out", file])
    simdxml = processes.build_simdxml(ROOT / "target" / "peers")
    print("Joins", file=sys.stderr)
    joins = criterion("joins", file.resolve(), work)
    for case, row in joins.items():
        row |= databases.race(work, case)
    print("Queries and loading", file=sys.stderr)
    queries, loads = race_queries(program, file.resolve(), work)
    loading = {"load": criterion("indexer", file.resolve(), work)["index"] | loads}
    print("Whole processes", file=sys.stderr)
    whole, left_out = processes.race(program, simdxml, file.resolve(), work, PATHS)

    cpu = next(line for line in output([program, "doctor"]).splitlines() if "cpu:" in line)
    data = file.name if options.xmark else "a generated stand-in for XMark"
    (options.out / "report.md").write_text(
        f"# joinlab against its peers\n\n{file.stat().st_size / 1e6:.0f} MB of {data}. "
        f"{databases.versions()}. CPU:{cpu.split(':', 1)[1]}. "
        "All answers that have a time were equal. Joins, queries and loading are on one thread.\n\n"
        + table("Joins", joins, "tuned", "µs", 1e3)
        + table("Queries", queries, "auto", "µs", 1e3)
        + table("Loading", loading, "joinlab", "ms", 1e6)
        + table(f"Whole processes, with {os.cpu_count()} cores", whole, "pugixml", "ms", 1e6)
        + "".join(f"- Left out: {note}\n" for note in left_out)
        + "\n"
        + scaling(program, work, options.scaling)
    )
    with (options.out / "times.csv").open("w", newline="") as times:
        writer = csv.writer(times, lineterminator="\n")
        writer.writerow(["case", "rival", "nanoseconds"])
        of_processes = {f"process {query}": row for query, row in whole.items()}
        for case, row in (joins | queries | loading | of_processes).items():
            writer.writerows([case, rival, round(time)] for rival, time in row.items())
    print(f"Open {options.out / 'report.md'}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--xmark", type=Path, help="a real XMark document")
    parser.add_argument("--size", default="117MB", help="the size of the generated one")
    parser.add_argument("--scaling", nargs="*", default=["100MB", "1GB"], help="sizes to index")
    parser.add_argument("--out", type=Path, default=Path("out/peers"), help="the report's folder")
    options = parser.parse_args()
    if not all(shutil.which(program) for program in ["basex", "c++", "time"]):
        raise SystemExit("A peer is missing. On Debian: apt install basex g++ libpugixml-dev time")
    options.out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=options.out) as work:
        race(options, Path(work).resolve())


if __name__ == "__main__":
    main()
