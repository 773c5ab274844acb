// Steps through a trace. It only replays the steps that the joins reported, and joins nothing itself.
// This file is included in a template, so two opening braces must not touch.
"use strict";

/**
 * @typedef { {name: string, document: number, begin: number, end: number, level: number, parent: number | null} } TreeNode
 * @typedef {[ancestor: number | null, descendant: number | null]} Rows
 * @typedef { {action: string, rows: Rows, tested: Rows, line: number | null, sentence: string} } Step
 * @typedef { {algorithm: string, summary: string, lines: string[], steps: Step[]} } Join
 * @typedef { {nodes: TreeNode[], ancestors: number[], descendants: number[], joins: Join[]} } Trace
 */

const NODE_WIDTH = 46;
const LEVEL_HEIGHT = 58;
/** The room for the levels, at the left of the tree. */
const GUTTER = 44;
const RADIUS = 13;
const LONGEST_NAME = 8;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {Trace} */
const trace = JSON.parse(byId("trace").dataset.trace ?? "");
const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const joinButtons = [...byId("joins").querySelectorAll("button")];
let join = trace.joins[0];
/** How many of its steps have been taken. */
let taken = 0;

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
function addShape(parent, tag, attributes, text = "") {
  const shape = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, String(value));
  shape.textContent = text;
  parent.append(shape);
  return shape;
}

/** Each leaf gets a column, and every other node stands midway over its children. */
function placeNodes() {
  /** @type {number[][]} */
  const children = trace.nodes.map(() => []);
  trace.nodes.forEach(({ parent }, node) => parent === null || children[parent].push(node));
  const places = trace.nodes.map(() => ({ x: 0, y: RADIUS + 4 }));
  let leaves = 0;
  trace.nodes.forEach(({ parent }, node) => {
    if (parent !== null) places[node].y = places[parent].y + LEVEL_HEIGHT;
    if (children[node].length === 0) places[node].x = GUTTER + (leaves++ + 0.5) * NODE_WIDTH;
  });
  // Children come after their parent, so going backwards finds them placed.
  for (let node = trace.nodes.length - 1; node >= 0; node--) {
    const own = children[node];
    if (own.length > 0) places[node].x = (places[own[0]].x + places[own[own.length - 1]].x) / 2;
  }
  return places;
}

/** @param {TreeNode} node */
const describe = (node) =>
  `${node.name}: document ${node.document}, begin ${node.begin}, end ${node.end}, level ${node.level}`;

const places = placeNodes();
const tree = byId("tree");
tree.setAttribute("width", String(Math.max(0, ...places.map(({ x }) => x)) + NODE_WIDTH / 2));
tree.setAttribute("height", String(Math.max(0, ...places.map(({ y }) => y)) + RADIUS + 28));
trace.nodes.forEach(({ parent }, node) => {
  if (parent === null) return;
  const { x, y } = places[parent];
  addShape(tree, "line", { x1: x, y1: y, x2: places[node].x, y2: places[node].y });
});
// In a large tree, the elements that are in neither list are left out. A row may then mix levels.
for (const y of new Set(places.map((place) => place.y))) {
  const levels = new Set(trace.nodes.filter((_, node) => places[node].y === y).map(({ level }) => level));
  if (levels.size === 1) addShape(tree, "text", { x: GUTTER / 2, y: y + 4, class: "name" }, `level ${[...levels]}`);
}
/** @param {TreeNode} node */
const span = (node) => (node.end > node.begin ? `${node.begin}, ${node.end}` : `${node.begin}`);
/** Runs between the two postings of a step. */
const link = addShape(tree, "line", {});
const shapes = trace.nodes.map((node, at) => {
  const group = addShape(tree, "g", { transform: `translate(${places[at].x} ${places[at].y})` });
  const ancestor = trace.ancestors.indexOf(at);
  const descendant = trace.descendants.indexOf(at);
  const labels = [...(ancestor < 0 ? [] : [`a${ancestor}`]), ...(descendant < 0 ? [] : [`d${descendant}`])];
  group.classList.toggle("ancestor", ancestor >= 0);
  group.classList.toggle("descendant", descendant >= 0);
  addShape(group, "title", {}, describe(node));
  addShape(group, "circle", { r: labels.length > 0 ? RADIUS : RADIUS / 3 });
  addShape(group, "text", { y: 4 }, labels.join(" "));
  const letters = [...node.name];
  const name = letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : node.name;
  addShape(group, "text", { y: RADIUS + 11, class: "name" }, name);
  addShape(group, "text", { y: RADIUS + 22, class: "name" }, span(node));
  return group;
});

/** @param {"ancestors" | "descendants"} list */
function drawList(list) {
  return trace[list].map((at, row) => {
    const node = trace.nodes[at];
    const item = byId(list).appendChild(document.createElement("li"));
    const prefix = trace.nodes.some((other) => other.document !== node.document) ? `${node.document}:` : "";
    item.textContent = `${list[0]}${row} ${prefix}(${span(node)}) level ${node.level}`;
    item.title = describe(node);
    return item;
  });
}
const items = { ancestors: drawList("ancestors"), descendants: drawList("descendants") };

/** What the steps so far have left behind. */
function replay() {
  /** @type { {stack: number[], pairs: string[], compared: number, cursors: (number | null)[]} } */
  const state = { stack: [], pairs: [], compared: 0, cursors: [null, null] };
  for (const { action, tested } of join.steps.slice(0, taken)) {
    const [ancestor, descendant] = tested;
    if (action === "compare") state.compared++;
    if (action === "emit") state.pairs.push(`(a${ancestor}, d${descendant})`);
    if (action === "pop") state.stack.pop();
    // A look at the stack moves no cursor.
    const isStacked = action === "pop" || (ancestor !== null && state.stack.includes(ancestor));
    if (!isStacked) state.cursors[0] = ancestor ?? state.cursors[0];
    state.cursors[1] = descendant ?? state.cursors[1];
    if (action === "push" && ancestor !== null) state.stack.push(ancestor);
  }
  return state;
}

/** @param {number | null} current */
function drawLines(current) {
  const lines = join.lines.map((text, line) => {
    const item = document.createElement("li");
    item.textContent = text.trim();
    item.style.paddingLeft = `${0.3 + (text.length - text.trimStart().length) / 2}rem`;
    item.classList.toggle("current", line === current);
    return item;
  });
  byId("lines").replaceChildren(...lines);
  byId("listing").hidden = lines.length === 0;
}

/** @param {number} wanted */
function goTo(wanted) {
  const last = join.steps.length;
  taken = Math.max(0, Math.min(wanted, last));
  const { stack, pairs, compared, cursors } = replay();
  const step = join.steps[taken - 1] ?? { action: "", tested: [null, null], line: null, sentence: "" };
  const [ancestor, descendant] = step.tested;
  drawLines(step.line);

  slider.max = String(last);
  slider.value = String(taken);
  for (const id of ["first", "back"]) byId(id).toggleAttribute("disabled", taken === 0);
  for (const id of ["next", "last"]) byId(id).toggleAttribute("disabled", taken === last);
  joinButtons.forEach((button, nth) => button.setAttribute("aria-pressed", String(trace.joins[nth] === join)));
  byId("summary").textContent = join.summary;
  byId("said").textContent =
    taken === 0
      ? `This join takes ${last} steps. Press Next.`
      : `Step ${taken} of ${last}: ${step.sentence}`;
  byId("counts").textContent = `${compared} compared, ${pairs.length} written`;
  const hasStack = join.steps.some(({ action }) => action === "push");
  byId("stack").textContent = stack.map((row) => `a${row}`).join(" ") || (hasStack ? "Empty" : "This join reports none");
  byId("pairs").textContent = pairs.join(" ") || "None";

  const current = [trace.ancestors[ancestor ?? -1], trace.descendants[descendant ?? -1]];
  const stacked = stack.map((row) => trace.ancestors[row]);
  shapes.forEach((shape, node) => {
    shape.classList.toggle("current", current.includes(node));
    shape.classList.toggle("stacked", stacked.includes(node));
  });
  [items.ancestors, items.descendants].forEach((list, side) =>
    list.forEach((item, row) => {
      item.classList.toggle("current", row === step.tested[side]);
      item.classList.toggle("cursor", row === cursors[side]);
      item.classList.toggle("stacked", side === 0 && stack.includes(row));
    }),
  );
  const [from, to] = current.map((node) => places[node]);
  const ends = from && to ? { x1: from.x, y1: from.y, x2: to.x, y2: to.y } : { x1: 0, y1: 0, x2: 0, y2: 0 };
  for (const [name, value] of Object.entries(ends)) link.setAttribute(name, String(value));
  link.setAttribute("class", step.action === "emit" ? "current paired" : "current");
  // In a narrow window, keep the step in sight.
  const shown = to ?? from;
  const frame = /** @type {HTMLElement} */ (tree.parentElement);
  if (shown) frame.scrollLeft = shown.x - frame.clientWidth / 2;
}

/** @param {number} nth */
function choose(nth) {
  join = trace.joins[nth];
  goTo(0);
}

/** @type {[button: string, key: string, target: () => number][]} */
const MOVES = [
  ["first", "Home", () => 0],
  ["back", "ArrowLeft", () => taken - 1],
  ["next", "ArrowRight", () => taken + 1],
  ["last", "End", () => Infinity],
];
for (const [button, , target] of MOVES) byId(button).addEventListener("click", () => goTo(target()));
joinButtons.forEach((button, nth) => button.addEventListener("click", () => choose(nth)));
slider.addEventListener("input", () => goTo(slider.valueAsNumber));
document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const move = MOVES.find(([, key]) => key === event.key);
  if (move) {
    event.preventDefault();
    goTo(move[2]());
  } else if (trace.joins[Number(event.key) - 1]) {
    choose(Number(event.key) - 1);
  }
});
goTo(0);
