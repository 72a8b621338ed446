// What is unfolded, and where each node goes: subtrees are pushed together until their outlines meet.

const LEVEL_HEIGHT = 70, GAP = 10, READING_GAP = 34;
/** How many nodes unfold under a selection, how many levels are drawn above it, and how many items of a list at a time. */
const UNFOLD_BUDGET = 60, LEVELS_ABOVE = 30, WINDOW = 3;

const unfolded = new Set();
/** For each long list, the range of its items that is drawn. */
const windows = new Map();
let topNode = nodes[0];

function windowOf(node) {
  return windows.get(node) ?? [0, node.class === "list" && node.children.length > 2 * WINDOW ? 2 * WINDOW - 1 : node.children.length];
}

/** Unfolds the way down to a node. */
function reveal(node) {
  const path = ancestry(node).slice(0, LEVELS_ABOVE + 1);
  if (!path.includes(topNode)) topNode = path.at(-1);
  for (const child of path.filter(each => each.parent)) {
    const [from, to] = windowOf(child.parent), index = child.parent.children.indexOf(child);
    unfolded.add(child.parent);
    if (index < from || index >= to) {
      const start = Math.max(0, Math.min(index - 1, child.parent.children.length - WINDOW));
      windows.set(child.parent, [start, start + WINDOW]);
    }
  }
}

/** Unfolds under a node, level by level while the nodes are few, and down to whatever has failed. */
function unfoldUnder(node) {
  const queue = [node];
  for (let next = 0; next < queue.length && queue.length < UNFOLD_BUDGET; next++) {
    unfolded.add(queue[next]);
    queue.push(...queue[next].children.slice(...windowOf(queue[next])));
  }
  for (const reading of node.class === "ambiguity" ? node.children : []) {
    const cause = causeIn(reading);
    if (cause) reveal(cause);
  }
}

/** The first node in a reading that has failed, leaving out the readings that were cut inside it. */
function causeIn(reading) {
  for (const work = [reading]; work.length;) {
    const node = work.pop();
    if (node.status === "failed") return node;
    for (const child of node.children.slice().reverse()) if (child.notes?.fate !== "cut") work.push(child);
  }
  return null;
}

/** Folds all but a node with its surroundings, and gives the node at the top of those. */
function focusOn(node) {
  const near = ancestry(node).slice(0, 8), ambiguity = near.find(each => each.class === "ambiguity");
  const around = ambiguity ?? near.findLast(each => each.end - each.start <= 12 && each.class !== "list") ?? node;
  unfolded.clear();
  windows.clear();
  topNode = ancestry(node).slice(0, LEVELS_ABOVE + 1).at(-1);
  reveal(node);
  unfoldUnder(around);
  unfolded.add(node);
  return around;
}

const ruler = document.createElement("canvas").getContext("2d");
const fonts = Object.fromEntries(["sans", "mono"].map(name =>
  [name, getComputedStyle(document.documentElement).getPropertyValue(`--${name}`)]));

function measure(text, size, font) {
  ruler.font = `${size}px ${fonts[font]}`;
  return ruler.measureText(text).width;
}

/** A long name goes on two lines, broken at the hyphen nearest to its middle. */
function broken(title) {
  const breaks = [...title.matchAll(/-/g)].map(match => match.index + 1);
  const at = breaks.sort((a, b) => Math.abs(2 * a - title.length) - Math.abs(2 * b - title.length))[0];
  return title.length > 13 && at ? [title.slice(0, at), title.slice(at)] : [title];
}

/** How a node looks, and its size. */
function figureOf(node) {
  const isFolded = node.children.length > 0 && !unfolded.has(node);
  if (node.class === "ambiguity") {
    return { node, isFolded, titles: [String(node.notes?.phrases?.length ?? node.children.length)], width: 46, height: 40 };
  }
  if (node.class === "token") {
    return { node, titles: [node.title], width: Math.max(20, measure(node.title, 12.5, "mono") + 12), height: 22 };
  }
  const snippet = isFolded || node.class === "stub" || node.class === "error" ? textOf(node, 22) : "";
  const titles = snippet ? [node.title] : broken(node.title);
  titles[0] = ({ failed: "✗ ", open: "? " }[node.status] ?? "") + (node.class === "stub" && !node.notes ? "↪ " : "") + titles[0];
  const width = Math.max(measure(snippet, 10.5, "mono"), ...titles.map(title => measure(title, 12, "sans"))) + 16;
  return { node, isFolded, titles, snippet, width, height: snippet || titles.length > 1 ? 37 : 24 };
}

function moreFigure(list, count, side) {
  const titles = [`${count} more`];
  return { list, side, titles, width: measure(titles[0], 12, "sans") + 20, height: 22, children: [] };
}

/** Gives each figure under one its `offset` from its parent, and gives the outline at each level. */
function arrange(figure) {
  const { node } = figure;
  if (node) {
    const [from, to] = unfolded.has(node) ? windowOf(node) : [0, 0], after = node.children.length - to;
    figure.children = node.children.slice(from, to).map(figureOf);
    if (from > 0) figure.children.unshift(moreFigure(node, from, 0));
    if (to > 0 && after > 0) figure.children.push(moreFigure(node, after, 1));
  }
  const outline = [], gap = node?.class === "ambiguity" ? READING_GAP : GAP;
  for (const child of figure.children) {
    const own = arrange(child);
    child.offset = Math.max(0, ...own.slice(0, outline.length).map(([left], level) => outline[level][1] + gap - left));
    own.forEach(([left, right], level) => { outline[level] = [outline[level]?.[0] ?? left + child.offset, right + child.offset]; });
  }
  const middle = (figure.children.at(-1)?.offset ?? 0) / 2;
  figure.children.forEach(child => { child.offset -= middle; });
  const half = Math.max(figure.width, measure(node?.label ?? "", 10, "sans")) / 2;
  return [[-half, half], ...outline.map(edges => edges.map(edge => edge - middle))];
}

/** The figures to draw, each with its place and its parent. */
function layOut() {
  const top = { ...figureOf(topNode), x: 0, y: 0 }, figures = [top];
  arrange(top);
  for (const parent of figures) {
    for (const child of parent.children) figures.push(Object.assign(child, { parent, x: parent.x + child.offset, y: parent.y + LEVEL_HEIGHT }));
  }
  return figures;
}
