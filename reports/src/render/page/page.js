// Sorts and filters tables, and shows a mark's value under the pointer. A page reads well without it.
"use strict";

/** @type {Record<string, number>} */
const NANOSECONDS = { ns: 1, "µs": 1e3, ms: 1e6, s: 1e9 };
const LEAST_ROWS_TO_FILTER = 5;
const ALPHABET = new Intl.Collator("en", { numeric: true });

/**
 * The text with each size written out, so that "900 kB" comes before "1.2 MB", and "Q1-10K" before "Q1-1M".
 * @param {string} text
 */
function inBytes(text) {
  return text.replace(/(\d[\d,]*(?:\.\d+)?)(?: ?([kKMG])(i?)B|([KMG]))\b/g, (_, number, prefix, binary, bare) => {
    const power = "KMG".indexOf((prefix ?? bare).toUpperCase()) + 1;
    return String(Math.round(Number(number.replaceAll(",", "")) * (binary ? 1024 : 1000) ** power));
  });
}

/**
 * The number that a cell starts with, such as "1,543", ">2.5 ms" or "12%". NaN if there is none.
 * @param {string} text
 */
function numberIn(text) {
  const found = /^[<>]?(-?\d[\d,]*(?:\.\d+)?)(?: (ns|µs|ms|s)\b)?/.exec(text);
  return found ? Number(found[1].replaceAll(",", "")) * (NANOSECONDS[found[2]] ?? 1) : NaN;
}

/**
 * Numbers come before text, and a missing figure last, in either direction.
 * @param {string} a
 * @param {string} b
 * @param {number} direction
 */
function compare(a, b, direction) {
  /** @param {string} text */
  const rank = (text) => (text === "–" || text === "" ? 2 : Number.isNaN(numberIn(text)) ? 1 : 0);
  return rank(a) - rank(b) || direction * (numberIn(a) - numberIn(b) || ALPHABET.compare(a, b));
}

/** @param {HTMLTableElement} table */
function addSorting(table) {
  const headings = [...table.rows[0].cells];
  const body = table.tBodies[0];
  for (const heading of headings) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const direction = heading.ariaSort === "ascending" ? -1 : 1;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.ariaSort = direction === 1 ? "ascending" : "descending";
      /** @param {HTMLTableRowElement} row */
      const textOf = (row) => inBytes((row.cells[heading.cellIndex].textContent ?? "").trim());
      // A row of totals has a heading, and stays on top.
      const rows = [...body.rows].filter((row) => !row.querySelector("th"));
      body.append(...rows.sort((a, b) => compare(textOf(a), textOf(b), direction)));
    });
  }
}

/** @param {HTMLTableElement} table */
function addFilter(table) {
  const rows = [...table.tBodies[0].rows];
  const line = document.createElement("p");
  const input = document.createElement("input");
  const count = document.createElement("output");
  line.className = "filter";
  input.type = "search";
  input.placeholder = input.ariaLabel = "Filter the rows";
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/);
    for (const row of rows) {
      const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
    }
    count.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
  });
  line.append(input, count);
  table.parentElement?.before(line);
}

function addTips() {
  const tip = document.createElement("div");
  tip.id = "tip";
  tip.hidden = true;
  document.body.append(tip);
  // The browser would show a title too, but late, and not on a touch screen.
  for (const title of document.querySelectorAll(".mark > title")) {
    title.parentElement?.setAttribute("aria-label", title.textContent ?? "");
    title.remove();
  }
  /** @param {PointerEvent} event */
  const follow = (event) => {
    const mark = event.target instanceof Element ? event.target.closest(".mark") : null;
    tip.hidden = !mark;
    tip.textContent = mark?.getAttribute("aria-label") ?? "";
    tip.style.left = "0";
    const rightmost = document.documentElement.clientWidth - tip.offsetWidth - 4;
    const above = event.clientY - tip.offsetHeight - 12;
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 12, rightmost))}px`;
    tip.style.top = `${above < 0 ? event.clientY + 20 : above}px`;
  };
  document.addEventListener("pointermove", follow);
  document.addEventListener("pointerdown", follow);
  document.addEventListener("wheel", () => (tip.hidden = true), { passive: true });
}

for (const table of document.querySelectorAll("table")) {
  const rows = table.tBodies[0].rows.length;
  if (rows > 1) addSorting(table);
  if (rows >= LEAST_ROWS_TO_FILTER) addFilter(table);
}
addTips();
