// The forest pane: drawing, panning, zooming and folding.

const FATES = { kept: "✓ kept", cut: "✂ cut", open: "? open" };
const LEAST_SCALE = 0.6;
const camera = { x: 0, y: 0, scale: 1 };
/** The figure of each node that is drawn. */
let drawn = new Map();
/** The node that the forest was last folded around. */
let frame = nodes[0];

function shape(tag, properties, ...children) {
  const made = document.createElementNS(byId("forest").namespaceURI, tag);
  for (const [name, value] of Object.entries(properties)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function boxOf({ node, width, height }, className, margin) {
  const [x, y] = [width / 2 + margin, height / 2 + margin];
  if (node?.class === "ambiguity") {
    return shape("path", { class: className, d: `M0 ${-y - margin / 2}L${x + margin / 2} 0 0 ${y + margin / 2} ${-x - margin / 2} 0z` });
  }
  const rx = node?.status === "failed" ? margin : node?.class === "list" || !node ? 12 + margin : 5 + margin;
  return shape("rect", { class: className, x: -x, y: -y, width: 2 * x, height: 2 * y, rx });
}

function knobOf({ node, isFolded, height }) {
  const knob = shape("g", { class: `knob${isFolded ? "" : " unfolded"}`, transform: `translate(0 ${height / 2 + 4})` },
    shape("circle", { r: 6 }), shape("path", { d: isFolded ? "M-3 0h6M0-3v6" : "M-3 0h6" }));
  knob.onclick = event => { event.stopPropagation(); toggle(node); };
  return knob;
}

function drawFigure(figure) {
  const { node, titles, snippet, height } = figure, rows = titles.length + (snippet ? 1 : 0);
  const classes = node ? `${node.class} ${node.status}${node.made ? " made" : ""}${node === selection ? " selected" : ""}` : "more";
  const group = shape("g", { class: `node ${classes}`, role: "treeitem", transform: `translate(${figure.x} ${figure.y})` },
    boxOf(figure, "ring", 3.5), boxOf(figure, "box", 0),
    ...titles.map((title, row) => shape("text", { class: "title", y: 14 * row - 7 * (rows - 1) }, title)));
  if (!node) {
    group.onclick = () => widen(figure);
    return group;
  }
  const fate = node.notes?.fate, label = FATES[fate] ?? node.label;
  if (snippet) group.append(shape("text", { class: "snippet", y: 8 }, snippet));
  if (label) group.append(shape("text", { class: fate ? `label fate ${fate}` : "label", y: -height / 2 - (fate ? 12 : 8) }, label));
  if (node.children.length) group.append(knobOf(figure));
  group.append(shape("title", {}, textOf(node, 200)));
  group.dataset.node = node.id;
  group.onclick = ({ detail }) => (detail === 2 ? toggle(node) : select(node, { refocus: false }));
  return group;
}

function drawEdge({ node, parent, x, y, height }) {
  const [from, to] = [parent.y + parent.height / 2, y - height / 2], bend = (to - from) * 0.7;
  const d = `M${parent.x} ${from}C${parent.x} ${from + bend} ${x} ${to - bend - 6} ${x} ${to}`;
  return shape("path", { class: (node ?? parent.node).lost ? "edge lost" : "edge", d });
}

/** Draws the forest anew. `anchor` stays where it is on the screen. */
function drawForest(anchor) {
  const before = drawn.get(anchor), figures = layOut(), scene = byId("scene");
  drawn = new Map(figures.map(figure => [figure.node, figure]));
  scene.replaceChildren();
  figures.slice(1).forEach(figure => scene.append(drawEdge(figure)));
  figures.forEach(figure => scene.append(drawFigure(figure)));
  const after = drawn.get(anchor);
  if (before && after) pan((before.x - after.x) * camera.scale, (before.y - after.y) * camera.scale);
}

function toggle(node) {
  if (!unfolded.delete(node)) {
    // A chain of only children opens at once.
    for (let each = node; each; each = each.children.length === 1 && each.children[0]) unfolded.add(each);
  }
  drawForest(node);
}

function widen({ list, side }) {
  const [from, to] = windowOf(list), step = Math.max(5, to - from);
  windows.set(list, side ? [from, Math.min(list.children.length, to + step)] : [Math.max(0, from - step), to]);
  drawForest(list.children[side ? to - 1 : from]);
}

function pan(x, y) {
  camera.x += x;
  camera.y += y;
  byId("scene").setAttribute("transform", `translate(${camera.x} ${camera.y}) scale(${camera.scale})`);
}

function zoom(factor, x = byId("forest").clientWidth / 2, y = byId("forest").clientHeight / 2) {
  const ratio = Math.min(3, Math.max(0.08, camera.scale * factor)) / camera.scale;
  camera.scale *= ratio;
  pan((x - camera.x) * (1 - ratio), (y - camera.y) * (1 - ratio));
}

/** Shows a node with all that is drawn under it, but no smaller than `least`. */
function fit(node, least) {
  const figures = [drawn.get(node) ?? drawn.get(topNode)], { clientWidth: width, clientHeight: height } = byId("forest");
  const box = { left: Infinity, right: -Infinity, top: figures[0].y - 50, bottom: -Infinity };
  for (const figure of figures) {
    figure.children.forEach(child => figures.push(child));
    box.left = Math.min(box.left, figure.x - figure.width / 2 - 18);
    box.right = Math.max(box.right, figure.x + figure.width / 2 + 18);
    box.bottom = Math.max(box.bottom, figure.y + 36);
  }
  const whole = Math.min(1.05, width / (box.right - box.left), height / (box.bottom - box.top));
  const scale = camera.scale = Math.max(least, whole), room = height - (box.bottom - box.top) * scale;
  const isTooWide = (box.right - box.left) * scale > width + 1;
  camera.x = width / 2 - (isTooWide ? figures[0].x : (box.left + box.right) / 2) * scale;
  // What room there is goes to the nodes above, as far as there are any.
  camera.y = Math.min(Math.max(0, room * 0.8) - box.top * scale, Math.max(50, room / 2));
  pan(0, 0);
}

function keepInSight(node) {
  const figure = drawn.get(node), { clientWidth, clientHeight } = byId("forest");
  const shift = (at, margin, size) => Math.max(0, margin - at) - Math.max(0, at + margin - size);
  pan(shift(camera.x + figure.x * camera.scale, figure.width * camera.scale / 2 + 12, clientWidth),
    shift(camera.y + figure.y * camera.scale, 36, clientHeight));
}

function showInForest(refocus) {
  if (refocus) frame = focusOn(selection); else reveal(selection);
  drawForest(drawn.has(selection) ? selection : selection.parent);
  if (refocus) fit(frame, LEAST_SCALE);
  keepInSight(selection);
  byId("path").replaceChildren(...ancestry(selection).slice(0, 12).reverse().flatMap((node, index) => {
    const crumb = element("button", "link", node.class === "ambiguity" ? "◆" : node.title);
    crumb.onclick = () => select(node);
    return index ? [element("span", "", "›"), crumb] : [crumb];
  }));
}

function setUpForest() {
  const svg = byId("forest");
  let last = null;
  svg.onpointerdown = event => { last = event; };
  svg.onpointermove = event => {
    if (!last || !event.buttons) return;
    const [x, y] = [event.clientX - last.clientX, event.clientY - last.clientY];
    // Once the pointer is captured, letting go is no click on a node.
    if (!svg.hasPointerCapture(event.pointerId) && Math.hypot(x, y) < 4) return;
    svg.setPointerCapture(event.pointerId);
    pan(x, y);
    last = event;
  };
  svg.onpointerup = () => { last = null; };
  svg.addEventListener("wheel", event => {
    const { left, top } = svg.getBoundingClientRect();
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.0015)), event.clientX - left, event.clientY - top);
  }, { passive: false });
  byId("zoom-in").onclick = () => zoom(1.25);
  byId("zoom-out").onclick = () => zoom(0.8);
  byId("fit").onclick = () => fit(selection, 0.08);
}
