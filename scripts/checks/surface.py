"""Holds the public surface of every crate against that of each release.

Usage: surface.py            fails if a line of harness/tests/released/surface-*.txt is gone
       surface.py --print    prints the surface of the workspace in this folder, for a new release

A line is an item's path and signature, hidden items included. The line of a type that programs may
match in full lists its fields or variants, and a trait's lists its required items. So adding one
changes that line, as it would break a program. Lifetimes are left out.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

RELEASED = Path(__file__).resolve().parents[2] / "harness/tests/released"
CRATES = ["corpus", "generators", "joins", "queries", "reports"]
# No program can name these, or should count on them.
UNSTABLE_TRAITS = {"Freeze", "StructuralPartialEq", "UnsafeUnpin", "TrivialClone"}

Json = Any


def documented() -> Iterator[Json]:
    """Each crate as rustdoc describes it. Only rustdoc is told to allow its unstable JSON."""
    with tempfile.TemporaryDirectory() as folder:
        rustdoc = Path(folder) / "rustdoc"
        rustdoc.write_text('#!/bin/sh\nRUSTC_BOOTSTRAP=1 exec rustdoc "$@"\n')
        rustdoc.chmod(0o755)
        flags = "-Z unstable-options --output-format json --document-hidden-items"
        environment = os.environ | {"RUSTDOC": str(rustdoc), "RUSTDOCFLAGS": flags}
        command = ["cargo", "doc", "--quiet", "--workspace", "--no-deps", "--lib"]
        subprocess.run([*command, "--target-dir", "target"], env=environment, check=True)
    for name in ["joinlab", *(f"joinlab_{name}" for name in CRATES)]:
        yield json.loads(Path(f"target/doc/{name}.json").read_text())


class Crate:
    """The lines of one crate."""

    def __init__(self, description: Json) -> None:
        self.items: Json = description["index"]
        self.paths: Json = description["paths"]
        self.root: Json = self.item(description["root"])
        self.own_type = "Self"

    def item(self, number: int) -> Json:
        return self.items.get(str(number))

    def name(self, number: int) -> str:
        """By crate and name alone, so that an item may move between modules."""
        path = self.paths[str(number)]["path"]
        return (
            f"{path[0].removeprefix('joinlab_')}::{path[-1]}" if "joinlab" in path[0] else path[-1]
        )

    def text(self, node: Json) -> str:
        """Any type, bound or list of them."""
        match node:
            case None | False:
                return ""
            case list():
                return ", ".join(filter(None, map(self.text, node)))
            case {"generic": "Self"}:
                return self.own_type
            case {"id": number, "args": arguments}:
                inner = self.text(arguments)
                # `queries::Result<T, E>` with both arguments is the standard one.
                if self.name(number).endswith("::Result") and arguments:
                    if len(arguments["angle_bracketed"]["args"]) == 2:
                        return f"Result<{inner}>"
                return self.name(number) + (f"<{inner}>" if inner else "")
            case {"borrowed_ref": {"is_mutable": is_mutable, "type": target}}:
                return ("&mut " if is_mutable else "&") + self.text(target)
            case {"slice": inner} | {"array": inner}:
                return f"[{self.text(inner)}]"
            case {"tuple": parts}:
                return f"({self.text(parts)})"
            case dict():
                unwanted = {"lifetime", "generic_params", "modifier", "header", "outlives"}
                return self.text([value for key, value in node.items() if key not in unwanted])
            case _:
                return str(node)

    def signature(self, function: Json) -> str:
        inputs = self.text([kind for _, kind in function["sig"]["inputs"]])
        generics = function["generics"]
        types = [own for own in generics["params"] if "type" in own["kind"]]
        named = [own for own in types if not own["kind"]["type"]["is_synthetic"]]
        bounds = self.text([named, generics["where_predicates"]])
        output = self.text(function["sig"]["output"])
        header = function["header"]
        const = "".join(f"{word} " for word in ["const", "unsafe"] if header[f"is_{word}"])
        return (
            f"{const}fn({inputs})" + (output and f" -> {output}") + (bounds and f" where {bounds}")
        )

    def members(self, path: str, numbers: list[int | None]) -> Iterator[str]:
        for member in (self.item(number) for number in numbers if number is not None):
            yield from self.lines(f"{path}::{member['name']}", member)

    def names(self, numbers: list[int]) -> str:
        return " ".join(self.item(number)["name"] for number in numbers)

    def implementations(self, path: str, numbers: list[int]) -> Iterator[str]:
        for own in (self.item(number)["inner"]["impl"] for number in numbers):
            self.own_type = self.text(own["for"])
            if own["trait"] is None:
                yield from self.members(path, own["items"])
            elif not own["blanket_impl"] and not own["is_negative"]:
                if self.name(own["trait"]["id"]) not in UNSTABLE_TRAITS:
                    yield f"{path}: {self.text(own['trait'])} for {self.own_type}"
                    types = [n for n in own["items"] if "assoc_type" in self.item(n)["inner"]]
                    yield from self.members(f"{path} as {self.text(own['trait'])}", types)

    def lines(self, path: str, item: Json) -> Iterator[str]:
        [(kind, inner)] = item["inner"].items()
        is_open = "non_exhaustive" in item["attrs"]
        if kind == "module":
            yield from self.module(path, item)
        elif kind == "function":
            yield f"{path}: {self.signature(inner)}"
        elif kind == "struct":
            shape = inner["kind"] if isinstance(inner["kind"], dict) else {"tuple": []}
            fields = shape["tuple"] if "tuple" in shape else shape["plain"]["fields"]
            is_open |= None in fields or shape.get("plain", {}).get("has_stripped_fields", False)
            yield f"{path}: struct" + ("" if is_open else f" of only {self.names(fields)}")
            yield from self.members(path, fields)
            yield from self.implementations(path, inner["impls"])
        elif kind == "enum":
            yield f"{path}: enum" + ("" if is_open else f" of only {self.names(inner['variants'])}")
            yield from self.members(path, inner["variants"])
            yield from self.implementations(path, inner["impls"])
        elif kind == "variant":
            shape = inner["kind"] if isinstance(inner["kind"], dict) else {"tuple": []}
            fields = shape["tuple"] if "tuple" in shape else shape["struct"]["fields"]
            yield f"{path}: variant of {self.names(fields)}"
            yield from self.members(path, fields)
        elif kind == "trait":
            self.own_type = "Self"
            required = [own for own in inner["items"] if self.is_required(self.item(own))]
            yield f"{path}: trait({self.text(inner['bounds'])}) requiring {self.names(required)}"
            yield from self.members(path, inner["items"])
        else:
            yield f"{path}: {self.text(inner if kind == 'struct_field' else inner['type'])}"

    @staticmethod
    def is_required(item: Json) -> bool:
        [inner] = item["inner"].values()
        return not (inner.get("has_body") or inner.get("value"))

    def module(self, path: str, module: Json) -> Iterator[str]:
        for item in map(self.item, module["inner"]["module"]["items"]):
            used = item["inner"].get("use")
            if used is None:
                yield from self.lines(f"{path}::{item['name']}", item)
            elif used["is_glob"]:
                yield from self.module(path, self.item(used["id"]))
            elif self.paths.get(str(used["id"]), {"crate_id": 0})["crate_id"] == 0:
                yield from self.lines(f"{path}::{used['name']}", self.item(used["id"]))
            else:
                yield f"{path}::{used['name']} = {self.name(used['id'])}"


def main() -> None:
    surface: set[str] = set()
    for crate in map(Crate, documented()):
        surface.update(crate.module(crate.root["name"].removeprefix("joinlab_"), crate.root))
    if sys.argv[1:] == ["--print"]:
        print("\n".join(sorted(surface)))
        return
    releases = sorted(RELEASED.glob("surface-*.txt"))
    gone = [
        f"{release.name}: {line}"
        for release in releases
        for line in release.read_text().splitlines()
        if line not in surface
    ]
    if gone or not releases:
        sys.exit("These released items are gone or have changed:\n" + "\n".join(gone))
    print(f"The surface of {len(releases)} releases is kept")


if __name__ == "__main__":
    main()
