"""Stack-Tree-Desc as a runner of joinlab. Change `index`, `join` and `semi_join` into your own.

The lab talks to this script on its standard output, so `main` sends your prints to standard error.
"""

import sys
import time
from collections.abc import Iterator
from typing import NamedTuple


class Posting(NamedTuple):
    """An occurrence of an element, word or attribute. Lists are sorted by doc, then by begin."""

    doc: int
    begin: int
    end: int
    level: int


class Case(NamedTuple):
    axis: str  # "descendant" or "child"
    threads: int
    parameter: float | None
    document_lengths: list[int]  # The first is that of document 1.


class List(NamedTuple):
    postings: list[Posting]
    own_index: object


def index(postings: list[Posting], side: str, case: Case) -> tuple[object, int]:
    """Your index of one list, and its size in bytes. This is off the clock."""
    return None, 0


def partners(ancestors: list[Posting], descendants: List, axis: str) -> Iterator[list[int]]:
    """For each descendant, the rows of the ancestors that it pairs with."""
    stack: list[int] = []  # The rows of the ancestors that contain the current descendant.
    next_row = 0
    for descendant in descendants.postings:
        here = (descendant.doc, descendant.begin)
        while stack and (ancestors[stack[-1]].doc, ancestors[stack[-1]].end) < here:
            stack.pop()
        while next_row < len(ancestors):
            ancestor = ancestors[next_row]
            if (ancestor.doc, ancestor.begin) >= here:
                break
            if (ancestor.doc, ancestor.end) >= here:
                stack.append(next_row)
            next_row += 1
        if axis == "descendant":
            yield stack
        else:
            yield [row for row in stack[-1:] if ancestors[row].level + 1 == descendant.level]


def join(ancestors: List, descendants: List, case: Case) -> list[tuple[int, int]]:
    """The rows, from 0, of each pair of an ancestor and a descendant: once each, in any order."""
    found = enumerate(partners(ancestors.postings, descendants, case.axis))
    return [(around, row) for row, rows in found for around in rows]


def semi_join(ancestors: List, descendants: List, case: Case, kept: str) -> list[int]:
    """The rows of the kept side, "ancestors" or "descendants", that have a partner, in order."""
    found = partners(ancestors.postings, descendants, case.axis)
    if kept == "descendants":
        return [row for row, rows in enumerate(found) if rows]
    return sorted({around for rows in found for around in rows})


def main() -> None:
    """The protocol. If you delete `semi_join`, take `semi-join` out of the greeting."""
    lab, sys.stdout = sys.stdout, sys.stderr
    print("joinlab 2 semi-join", file=lab, flush=True)
    lists: dict[str, List] = {}

    def read(count: str) -> Iterator[str]:
        return (sys.stdin.readline() for _ in range(int(count)))

    def run(kept: str) -> list[int] | list[tuple[int, int]]:
        both = lists["ancestors"], lists["descendants"]
        return join(*both, case) if kept == "pairs" else semi_join(*both, case, kept)

    while request := sys.stdin.readline().split():
        match request:
            case ["case", axis, threads, number, documents]:
                parameter = None if number == "none" else float(number)
                case = Case(axis, int(threads), parameter, list(map(int, read(documents))))
                print("read", documents, file=lab)
            case ["list", side, count]:
                lists[side] = List([Posting(*map(int, line.split())) for line in read(count)], None)
                print("read", count, file=lab)
            case ["index", side]:
                own_index, size = index(lists[side].postings, side, case)
                lists[side] = List(lists[side].postings, own_index)
                print("indexed", size, file=lab)
            case ["answer", kept]:
                found = run(kept)
                print("pairs" if kept == "pairs" else "rows", len(found), file=lab)
                for result in found:
                    print(*(result if isinstance(result, tuple) else [result]), file=lab)
            case ["time", runs, kept]:
                start = time.perf_counter_ns()
                results = sum(len(run(kept)) for _ in range(int(runs)))
                print("nanoseconds", time.perf_counter_ns() - start, results, file=lab)
        lab.flush()


if __name__ == "__main__":
    main()
