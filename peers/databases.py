"""A structural join in SQLite, by the fastest of several formulations.

It only counts and sums its pairs, where joinlab writes them out.
"""

import csv
import sqlite3
import statistics
import time
from collections.abc import Callable
from pathlib import Path

Answer = tuple[int, int]
SELECT = "SELECT count(*), coalesce(sum(CAST(a.id AS BIGINT) * 7 + d.id), 0) FROM"
COLUMNS = "(id INTEGER, b INTEGER, e INTEGER, level INTEGER"


def fastest(run: Callable[[str], object], statements: list[str], answer: Answer) -> float:
    """The least median time in nanoseconds, after checking each statement's answer."""
    medians = []
    for statement in statements:
        times: list[int] = []
        while len(times) < 2 or (len(times) < 8 and sum(times) < 2e9):
            start = time.perf_counter_ns()
            found = run(statement)
            times.append(time.perf_counter_ns() - start)
            if found != answer:
                raise SystemExit(f"{statement} gave {found}, and joinlab {answer}")
        medians.append(statistics.median(times[1:]))
    return min(medians)


def read_list(path: Path) -> list[list[int]]:
    with path.open() as file:
        return [[int(field) for field in row] for row in csv.reader(file)]


def race(folder: Path, case: str) -> dict[str, float]:
    """SQLite's time for a case that the `joins` benchmark exported."""
    count, total = map(int, (folder / f"{case}.answer").read_text().split())
    files = {"a": folder / f"{case}.ancestors.csv", "d": folder / f"{case}.descendants.csv"}
    lite = sqlite3.connect(":memory:")
    for table, file in files.items():
        lite.execute(f"CREATE TABLE {table} {COLUMNS}, PRIMARY KEY (b))")
        lite.executemany(f"INSERT INTO {table} VALUES (?, ?, ?, ?)", read_list(file))
    lite.execute("ANALYZE")

    # Given an equality of levels, SQLite would join on that and test every pair.
    apart = " AND d.level - a.level = 1" if "-child-" in case else ""
    in_lite = [f"{SELECT} a CROSS JOIN d WHERE a.b < d.b AND d.b <= a.e{apart}"]
    ancestors = read_list(files["a"])
    # Where no ancestor holds another, only the last to begin before a descendant can hold it.
    is_flat = all(one[2] < next_one[1] for one, next_one in zip(ancestors, ancestors[1:]))
    if is_flat:
        last = "(SELECT max(b) FROM a WHERE b < d.b)"
        in_lite.append(f"{SELECT} d CROSS JOIN a WHERE a.b = {last} AND d.b <= a.e{apart}")
    return {"SQLite": fastest(lambda sql: lite.execute(sql).fetchone(), in_lite, (count, total))}


def versions() -> str:
    return f"SQLite {sqlite3.sqlite_version}"
