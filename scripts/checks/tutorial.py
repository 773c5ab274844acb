"""Runs the commands of docs/tutorial.md in a copy of the project, with a mirror on loopback.

Usage: tutorial.py DATA WORK. DATA is the mirror's folder. The copy is left in WORK/joinlab.
"""

import functools
import os
import re
import shutil
import subprocess
import sys
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
OWN_CRATES = ["corpus", "generators", "joins", "queries", "reports"]


class Mirror(SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        """Says nothing of each request."""


def copy_project(work: Path) -> Path:
    """The copy shares the project's builds, and leaves its own crates unoptimised for speed."""
    copy = work / "joinlab"
    unwanted = shutil.ignore_patterns("target", "out", ".git")
    shutil.copytree(PROJECT, copy, symlinks=True, ignore=unwanted, copy_function=shutil.copy)
    (copy / "target").symlink_to(PROJECT / "target")
    packages = ["harness", *(f"joinlab-{name}" for name in OWN_CRATES)]
    (work / ".cargo").mkdir()
    (work / ".cargo/config.toml").write_text(
        "".join(f"[profile.dev.package.{name}]\nopt-level = 0\n" for name in packages)
    )
    return copy


def main() -> None:
    data, work = (Path(argument).resolve() for argument in sys.argv[1:3])
    server = ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Mirror, directory=str(data)))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    environment = os.environ | {
        "JOINLAB_MIRROR": f"http://127.0.0.1:{server.server_port}",
        "JOINLAB_CACHE": str(work / "cache"),
        "NO_PROXY": "127.0.0.1",
    }

    copy = copy_project(work)
    text = (copy / "docs/tutorial.md").read_text()
    commands = "".join(re.findall(r"^```sh\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    shell = ["bash", "-euo", "pipefail", "-c", commands]
    subprocess.run(shell, cwd=copy, env=environment, stdout=subprocess.DEVNULL, check=True)

    assert "| QS3 | 89,716 | 89,716 |" in (copy / "out/zhang-joins/table4.md").read_text()
    assert "section (8, 27) contains para 9: push it." in (copy / "steps/trace.csv").read_text()
    assert "Extra: ancestor " in (copy / "fault.txt").read_text()
    assert re.search(r"my-join,total,l1d_misses,[1-9]", (copy / "misses/profile.csv").read_text())
    assert "my-join,comparing," in (copy / "misses/parts.csv").read_text()
    assert "Overfull" not in (copy / "paper.log").read_text(errors="replace")
    paper = subprocess.check_output(["pdftotext", copy / "paper.pdf", "-"], text=True)
    assert "my-join" in paper and "Figure 1 and Table 1" in paper, paper
    print("The tutorial works")


if __name__ == "__main__":
    main()
