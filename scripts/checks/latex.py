"""Sets every table and figure of a run in a two-column article, and fails if one does not fit.

Usage: latex.py OUT WORK. The articles are left in WORK, to be looked at.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

COMPLAINTS = re.compile(r"^!.*|Overfull.*|.*Float too large.*|.*multiply.defined.*", re.MULTILINE)
SMALLEST_TYPE = 6.5
COLUMN_POINTS = 240
MOST_HEIGHT = 460  # A higher figure is shrunk, and its type with it.


def output(*command: str | Path, folder: Path | None = None) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    return done.stdout.decode(errors="replace")


def faults_in_article(name: str, preamble: str, floats: list[Path], work: Path) -> list[str]:
    body = ""
    for number, file in enumerate(floats):
        shutil.copy(file, work / f"{name}-{number}.tex")
        body += f"\\input{{{name}-{number}}}\n" + ("\\clearpage\n" if number % 4 == 3 else "")
    (work / f"{name}.tex").write_text(
        f"\\documentclass[twocolumn]{{article}}\n{preamble}\n"
        f"\\begin{{document}}\n{body}\\end{{document}}\n"
    )
    # Labels are compared only in a second run.
    for _ in range(2):
        log = output("pdflatex", "-interaction=nonstopmode", name, folder=work)
    faults = COMPLAINTS.findall(log)
    if not floats or "Output written" not in log:
        faults.append("no pages")
    faults += [f"{file} has no label" for file in floats if "\\label{" not in file.read_text()]
    return [f"{name}: {fault}" for fault in faults]


def faults_in_pdf(file: Path) -> list[str]:
    fonts = output("pdffonts", file).splitlines()[2:]
    contents = file.read_bytes()
    scale = float(re.findall(rb"([\d.]+) 0 0 -[\d.]+ 0 [\d.]+ cm", contents)[0])
    sizes = [scale * float(size) for size in re.findall(rb"/F1 ([\d.]+) Tf", contents)]
    width, height = re.findall(r"Page size: +([\d.]+) x ([\d.]+)", output("pdfinfo", file))[0]
    checks = {
        "its font is not embedded": fonts and all(font.split()[-5] == "yes" for font in fonts),
        "it holds a bitmap": len(output("pdfimages", "-list", file).splitlines()) == 2,
        "it is not a column wide": float(width) == COLUMN_POINTS,
        f"it is {height} pt high": float(height) <= MOST_HEIGHT,
        "its type is too small": min(sizes) >= SMALLEST_TYPE,
    }
    return [f"{file}: {fault}" for fault, is_right in checks.items() if not is_right]


def main() -> None:
    out, work = (Path(argument).resolve() for argument in sys.argv[1:3])
    work.mkdir(parents=True, exist_ok=True)
    figures = sorted(out.rglob("*.figure.tex"))
    tables = sorted(set(out.rglob("*.tex")) - set(figures))
    # Without graphicx, no table can be shrunk to fit.
    faults = faults_in_article("tables", "\\usepackage{booktabs}", tables, work)
    graphics = f"\\usepackage{{graphicx}}\\graphicspath{{{{{out}/}}}}"
    faults += faults_in_article("figures", graphics, figures, work)
    for picture in out.rglob("*.png"):
        faults += faults_in_pdf(picture.with_suffix(".pdf"))
    if faults:
        sys.exit("\n".join(faults))
    print(f"{len(tables)} tables and {len(figures)} figures fit")


if __name__ == "__main__":
    main()
