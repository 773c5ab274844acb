"""Uses the pages of a run in Chromium, in a wide and in a narrow window.

Usage: pages.py OUT. The run must have zhang-joins and hostile.toml, and OUT/steps a trace.
"""

import shutil
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

from playwright.sync_api import Page, expect, sync_playwright

WIDTHS = [1280, 360]
NANOSECONDS = {"ns": 1, "µs": 1e3, "ms": 1e6, "s": 1e9}


def check_every_page(page: Page, out: Path) -> None:
    """No page runs a name, is wider than its window, or has a link that leads nowhere."""
    anchors: dict[Path, set[str]] = {}
    links: set[str] = set()
    for file in sorted(out.rglob("index.html")):
        page.goto(file.as_uri())
        assert page.evaluate("window.attacked") is None, file
        assert page.locator("script").count() == 1 and page.locator("img").count() == 0, file
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), file
        anchors[file] = set(page.eval_on_selector_all("[id]", "all => all.map(one => one.id)"))
        addresses = "all => all.map(a => new URL(a.getAttribute('href'), location).href)"
        links.update(page.eval_on_selector_all("a", addresses))
    for link in map(urlsplit, links):
        target = Path(unquote(link.path))
        assert link.scheme == "file" and target.is_file(), link
        assert not link.fragment or link.fragment in anchors[target], link


def check_evidence(page: Page, out: Path) -> None:
    """One click leads from a verdict to its cases, and a second to its figure."""
    page.goto((out / "index.html").as_uri())
    rows = page.locator(".claims tbody tr")
    assert rows.count() == page.locator(".to-cases").count() == page.locator(".to-figure").count()
    mark = page.locator("#scoreboard .mark:visible").first
    mark.hover()
    claim = page.locator("#tip").inner_text()
    mark.click()
    evidence = page.locator(".evidence:target")
    assert claim.startswith(evidence.locator("h3").inner_text())
    expect(evidence.locator("tbody tr").first).to_be_in_viewport()
    evidence.get_by_text("Its figure").click()
    expect(page.locator("figure:target svg:visible")).to_be_in_viewport()


def check_failed_claims(page: Page, out: Path) -> None:
    """One click leads from a paper to its claims that were not reproduced, and to no others."""
    page.goto((out / "index.html").as_uri())
    page.locator(".to-failed").first.click()
    expect(page.locator("h3:target")).to_be_in_viewport()
    verdicts = page.locator("h3:target ~ div").first.locator("td:nth-child(4) .verdict")
    assert set(verdicts.all_inner_texts()) == {"not reproduced"}


def check_sizes(page: Page, out: Path) -> None:
    page.goto((out / "index.html").as_uri())
    in_order = ["900 B", "64 KiB", "900 kB", "1.2 MB", "Q1-900", "Q1-10K", "Q1-1M"]
    sort = "cells => cells.sort((a, b) => compare(inBytes(a), inBytes(b), 1))"
    assert page.evaluate(sort, in_order[::-1]) == in_order


def check_marks(page: Page, out: Path) -> None:
    page.goto((out / "zhang-joins/index.html").as_uri())
    page.locator("#figure10 .mark:visible").first.hover()
    expect(page.locator("#tip")).to_contain_text("Standard merge, QS1: ")
    expect(page.locator("#tip")).to_contain_text("(interval ")
    expect(page.locator("#tip")).to_be_in_viewport(ratio=1)

    page.goto((out / "hostile/index.html").as_uri())
    page.locator("figure .mark:visible").first.hover()
    expect(page.locator("#tip")).to_contain_text("<script>window.attacked = 4</script>")
    assert page.evaluate("window.attacked") is None


def check_tables(page: Page, out: Path) -> None:
    page.goto((out / "zhang-joins/index.html").as_uri())
    overview = page.locator("details", has_text="Every rival in every case")
    overview.locator("summary").click()
    for is_descending in [False, True]:
        overview.get_by_role("button", name="Time").first.click()
        cells = overview.locator("tbody td:nth-child(4)").all_inner_texts()
        parts = [cell.lstrip(">").replace(",", "").split() for cell in cells if cell != "–"]
        times = [float(number) * NANOSECONDS[unit] for number, unit in parts]
        assert len({unit for _, unit in parts}) > 1
        assert times == sorted(times, reverse=is_descending)
    overview.get_by_role("searchbox").fill("qs3 STACK")
    expect(overview.locator("tbody tr:visible")).to_have_count(1)


def check_trace(page: Page, out: Path) -> None:
    """Buttons and keys step through each join, and the last step has the whole answer."""
    page.goto((out / "steps/index.html").as_uri())
    assert page.locator("#tree title", has_text="onerror").count() > 0
    answers = set()
    for nth in range(page.locator("#joins button").count()):
        page.keyboard.press(str(nth + 1))
        expect(page.locator("#pairs")).to_have_text("None")
        page.locator("#next").click()
        page.keyboard.press("ArrowRight")
        page.keyboard.press("ArrowLeft")
        expect(page.locator("#said")).to_contain_text("Step 1 of ")
        expect(page.locator("#lines .current")).to_have_count(1)
        page.keyboard.press("End")
        expect(page.locator("#next")).to_be_disabled()
        answers.add(frozenset(page.locator("#pairs").inner_text().split("(")[1:]))
    assert len({frozenset(map(str.strip, answer)) for answer in answers}) == 1, answers
    assert all(len(answer) == 3 for answer in answers), answers
    assert page.evaluate("window.attacked") is None


def main() -> None:
    out = Path(sys.argv[1]).resolve()
    complaints: list[str] = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for width in WIDTHS:
            page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
            page.on("pageerror", lambda error: complaints.append(error.message))
            # The page's policy forbids every request, and a blocked one is logged.
            page.on("console", lambda message: complaints.append(message.text))
            checks = [check_every_page, check_evidence, check_failed_claims, check_sizes]
            for check in [*checks, check_marks, check_tables, check_trace]:
                check(page, out)
    assert not complaints, complaints
    print(f"The pages work at widths of {WIDTHS}")


if __name__ == "__main__":
    main()
