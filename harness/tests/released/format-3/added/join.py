"""Stack-Tree-Desc as a runner of joinlab. Change `build` and `join` into your own join.

The lab talks to this script on its standard input and output. Print your messages to sys.stderr.
"""

import sys
import time
from typing import NamedTuple


class Posting(NamedTuple):
    """An occurrence of an element, word or attribute. Lists are sorted by doc, then by begin."""

    doc: int
    begin: int
    end: int
    level: int


class Input(NamedTuple):
    axis: str  # "descendant" or "child"
    ancestors: list[Posting]
    descendants: list[Posting]


def build(lists: Input) -> object:
    """Whatever index your join needs. This is timed apart."""
    return None


def join(lists: Input, index: object) -> list[tuple[int, int]]:
    """The rows, from 0, of each pair of an ancestor and a descendant: once each, in any order."""
    ancestors = lists.ancestors
    pairs: list[tuple[int, int]] = []
    stack: list[int] = []  # The rows of the ancestors that contain the current descendant.
    next_row = 0
    for row, descendant in enumerate(lists.descendants):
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
        if lists.axis == "descendant":
            pairs.extend((around, row) for around in stack)
        elif stack and ancestors[stack[-1]].level + 1 == descendant.level:
            pairs.append((stack[-1], row))
    return pairs


def read_list(length: str) -> list[Posting]:
    return [Posting(*map(int, sys.stdin.readline().split())) for _ in range(int(length))]


def main() -> None:
    """The protocol. You need not change it."""
    print("joinlab 1", flush=True)
    _, axis, ancestors, descendants = sys.stdin.readline().split()
    lists = Input(axis, read_list(ancestors), read_list(descendants))
    start = time.perf_counter_ns()
    index = build(lists)
    print("built", time.perf_counter_ns() - start, flush=True)

    for request in map(str.split, sys.stdin):
        if request[0] == "answer":
            pairs = join(lists, index)
            print("pairs", len(pairs))
            sys.stdout.writelines(f"{ancestor} {descendant}\n" for ancestor, descendant in pairs)
        elif request[0] == "time":
            start = time.perf_counter_ns()
            for _ in range(int(request[1])):
                join(lists, index)
            print("nanoseconds", time.perf_counter_ns() - start)
        sys.stdout.flush()


if __name__ == "__main__":
    main()
