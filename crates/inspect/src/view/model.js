// The data that model.rs writes, with names for its fields.

const data = JSON.parse(document.getElementById("data").textContent);
const CLASSES = ["branch", "ambiguity", "token", "list", "error", "stub"];
const STATUSES = ["kept", "cut", "failed", "open"];
const ROLES = ["inherited", "synthesized", "local", "require"];
const NODE_FIELDS = 10, SLOT_FIELDS = 5;

const attributes = data.attributes.map(([name, module, type, scheme, doc]) => ({ name, module, type, scheme, doc }));

const productions = data.productions.map(([place, text, kind, locals, rules]) => ({
  place, text, kind, locals,
  rules: rules.map(([place, text, written, aliased, used]) => ({ place, text, written, aliased, used })),
}));

/** Each node comes before its children. `start` and `end` are tokens. */
const nodes = [];
for (let at = 0; at < data.nodes.length; at += NODE_FIELDS + SLOT_FIELDS * data.nodes[at + NODE_FIELDS - 1]) {
  const field = index => data.nodes[at + index];
  const id = nodes.length, parent = id ? nodes[field(0)] : null, notes = data.notes[id] ?? null;
  const node = {
    id, at, parent, notes, children: [], class: CLASSES[field(1)], status: STATUSES[field(2)],
    title: data.texts[field(3)], label: data.texts[field(4)], start: field(5), end: field(6),
    production: productions[field(7)], made: field(8) === 1,
    lost: notes?.fate === "cut" || Boolean(parent?.lost),
  };
  parent?.children.push(node);
  nodes.push(node);
}

// A node that a rule has made reaches as far as the text that it holds.
for (const node of nodes.filter(each => each.made).reverse()) {
  const held = node.children.filter(child => child.start < child.end);
  [node.start, node.end] = held.length
    ? [Math.min(...held.map(child => child.start)), Math.max(...held.map(child => child.end))] : [node.start, node.start];
}

const ambiguities = nodes.filter(node => node.class === "ambiguity" && !node.lost && !node.made);
const errors = nodes.filter(node =>
  !node.lost && (node.status === "failed" || (node.class === "ambiguity" && node.status === "open")));

/** A value is its text, the rule that made it, and the number of copies since. */
function valueAt(numbers, at) {
  return { text: data.texts[numbers[at]], maker: numbers[at + 1], copies: numbers[at + 2] };
}

function slotsOf(node) {
  return Array.from({ length: data.nodes[node.at + NODE_FIELDS - 1] }, (_, place) => {
    const at = node.at + NODE_FIELDS + SLOT_FIELDS * place, role = ROLES[data.nodes[at]], index = data.nodes[at + 1];
    const attribute = role === "inherited" || role === "synthesized" ? attributes[index] : null;
    const name = attribute?.name ?? (role === "local" ? node.production.locals[index] : "require");
    return { role, index, attribute, name, ...valueAt(data.nodes, at + 2) };
  });
}

function makerOf(value) {
  const fields = data.makers[value.maker];
  if (!fields) return null;
  if (!Array.isArray(fields)) {
    const rule = fields.cited && { place: fields.cited[0], text: fields.cited[1], written: true };
    return { node: nodes[fields.entry], rule, inputs: [], lookups: [] };
  }
  const [entry, production, rule, read, change = -1, lookups = [], place = null] = fields, inputs = [];
  for (let at = 0; at < read.length; at += 4) inputs.push({ name: data.texts[read[at]], ...valueAt(read, at + 1) });
  return {
    node: nodes[entry], production: productions[production], rule: productions[production].rules[rule], inputs, place,
    change: data.texts[change], lookups: lookups.map(text => data.texts[text]),
  };
}

/** `pieces` are a gap and a token in turn, and a last gap. */
const lines = data.lines.map(([number, start, pieces]) => ({ number, start, end: start + (pieces.length >> 1), pieces }));

/** The index of the first line that ends after a token. */
function lineIndex(token) {
  let low = 0, high = lines.length - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (lines[middle].end <= token) low = middle + 1; else high = middle;
  }
  return low;
}

function textOf(node, limit) {
  let text = "";
  for (const work = node.made ? [node] : []; work.length && text.length <= limit;) {
    const part = work.pop();
    if (part.made && part.class !== "token") work.push(...part.children.filter(child => child.notes?.fate !== "cut").reverse());
    else text += (text && " ") + (part.made ? part.title : textOf(part, limit));
  }
  for (let index = lineIndex(node.start); !node.made && lines[index]?.start < node.end && text.length <= limit; index++) {
    const { start, end, pieces } = lines[index];
    for (let token = Math.max(start, node.start); token < Math.min(end, node.end) && text.length <= limit; token++) {
      text += (text && (token === start || pieces[2 * (token - start)]) ? " " : "") + pieces[2 * (token - start) + 1];
    }
  }
  return text.length > limit ? text.slice(0, limit - 1) + "…" : text;
}

/** The lowest node with a token, in the readings that are kept. */
function nodeAt(token) {
  let found = nodes[0];
  for (const work = [found]; work.length;) {
    const node = work.pop(), holders = node.children.filter(child => child.start <= token && token < child.end);
    if (holders.some(child => child.class === "token")) return node;
    if (!node.made) found = node;
    work.push(...holders.filter(child => child.lost).reverse(), ...holders.filter(child => !child.lost).reverse());
  }
  return found;
}

function ancestry(node) {
  const path = [];
  for (; node; node = node.parent) path.push(node);
  return path;
}

/** Makes an element. Strings become text, never markup. */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children.filter(Boolean));
  return made;
}

const byId = id => document.getElementById(id);
