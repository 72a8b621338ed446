// The one selection that all panes follow, and the keyboard.

let selection = errors[0] ?? ambiguities[0] ?? nodes[0];

/** With `refocus`, the forest is folded anew around the node. */
function select(node, { refocus = true, trail: followed = [] } = {}) {
  [selection, trail] = [node, followed];
  showInSource();
  showInForest(refocus);
  showDetails();
  byId("origin").parentNode.scrollTop = 0;
  const place = ambiguities.indexOf(ancestry(node).find(each => each.class === "ambiguity" && !each.lost)) + 1;
  const count = `${ambiguities.length} ${ambiguities.length === 1 ? "ambiguity" : "ambiguities"}`;
  byId("counter").textContent = place ? `${place} of ${count}` : count;
}

/** Selects the next or the previous of some nodes, and goes round at the ends. */
function step(among, forward) {
  const from = forward ? selection : ancestry(selection).find(node => among.includes(node)) ?? selection;
  const node = forward ? among.find(each => each.id > from.id) ?? among[0] : among.findLast(each => each.id < from.id) ?? among.at(-1);
  if (node) select(node);
}

function move(node) {
  if (node) select(node, { refocus: false });
}

const sibling = offset => selection.parent?.children[selection.parent.children.indexOf(selection) + offset];

const KEYS = {
  n: () => step(ambiguities, true),
  p: () => step(ambiguities, false),
  N: () => step(ambiguities, false),
  e: () => step(errors, true),
  ArrowUp: () => move(selection.parent),
  ArrowDown: () => move(selection.children.find(child => !child.lost) ?? selection.children[0]),
  ArrowLeft: () => move(sibling(-1)),
  ArrowRight: () => move(sibling(1)),
  " ": () => toggle(selection),
  "+": () => zoom(1.25),
  "=": () => zoom(1.25),
  "-": () => zoom(0.8),
  0: () => fit(selection, 0.08),
  "/": () => byId("filter").focus(),
  Backspace: goBack,
};

document.onkeydown = event => {
  if (event.target.matches?.("input, select")) {
    if (event.key === "Escape" || event.key === "Enter") event.target.blur();
  } else if (KEYS[event.key] && !event.ctrlKey && !event.metaKey && !event.altKey) {
    event.preventDefault();
    KEYS[event.key]();
  }
};

document.title = `${data.file} · Secateur`;
byId("file").textContent = data.file;
Object.assign(byId("shortfall"), { textContent: data.shortfall, hidden: !data.shortfall });
Object.assign(byId("errors"), {
  textContent: `✗ ${errors.length} ${errors.length === 1 ? "error" : "errors"}`, hidden: !errors.length, onclick: KEYS.e,
});
byId("made").hidden = !nodes.some(node => node.made);
byId("next").onclick = KEYS.n;
byId("previous").onclick = KEYS.p;
window.onresize = () => { drawSource(); fit(frame, LEAST_SCALE); };
setUpSource();
setUpForest();
setUpDetails();
select(selection);
