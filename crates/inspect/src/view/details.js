// The panes for the production, the readings and the attributes.

const ARROWS = { inherited: "↓", synthesized: "↑", local: "=", require: "!" };

/** The values that have been followed back, each with the node that was selected before. */
let trail = [];

/** A sentence, in which backquotes mark code. */
function prose(className, text) {
  const parts = text.split("`");
  return element("p", className, ...(parts.length % 2 ? parts : [text]).map((part, index) => (index % 2 ? element("code", "", part) : part)));
}

/** A piece of the grammar, with its strings and keywords marked. */
function grammarText(className, text) {
  const parts = text.split(/("(?:\\.|[^"\\])*")|(?<![\w.-])(require|else|let|if|then|not|and|or|is|match|note|at|in)(?= )/);
  return element("code", className, ...parts.map((part, index) => (part && index % 3 ? element("span", index % 3 === 1 ? "string" : "keyword", part) : part)));
}

/** A value. A long list or map has a line for each item. */
function valueText(className, text) {
  if (text.length < 44 || !"[{".includes(text[0])) return element("code", className, text);
  const entries = [""];
  let depth = 0;
  for (const [piece] of text.matchAll(/"(?:\\.|[^"\\])*"|.@|, |[^]/g)) {
    depth += "([{".includes(piece) - ")]}".includes(piece);
    entries[entries.length - 1] += piece;
    if (piece === ", " && depth === 1) entries.push("");
  }
  return element("code", className, ...entries.map(entry => element("span", "entry", entry)));
}

function link(className, text, act) {
  const button = element("button", `link ${className}`, text);
  button.onclick = event => { event.stopPropagation(); act(); };
  return button;
}

function placeView([place, [before, marked, after], token]) {
  return element("div", "",
    element("pre", "", before, element("mark", "", marked), after),
    token === null ? element("span", "place", place) : link("jump", place, () => select(nodeAt(token))));
}

function matches(name, module) {
  const wanted = byId("filter").value.toLowerCase().split(/[\s,]+/).filter(Boolean), only = byId("module").value;
  const isNamed = word => name.toLowerCase().includes(word) || (module ?? "").toLowerCase().includes(word);
  return (!only || only === module) && (!wanted.length || wanted.some(isNamed));
}

const passes = rule => matches("") || rule.used.some(id => matches(attributes[id].name, attributes[id].module));

function tags({ written, aliased }) {
  return [written ? "written" : "generated", aliased && "aliased"].filter(Boolean).map(tag => element("span", `tag ${tag}`, tag));
}

function drawProduction() {
  const maker = trail.length ? makerOf(trail.at(-1).value) : null;
  const standIn = { token: selection.parent, ambiguity: selection.children.find(child => !child.lost) }[selection.class];
  const node = standIn ?? selection, production = maker?.production ?? node.production;
  if (!production) return byId("production").replaceChildren(element("p", "faint", "No production stands for this node."));
  const slots = production === node.production ? slotsOf(node) : [];
  const failing = slots.filter(slot => slot.role === "require" && slot.text === "fails").map(slot => production.rules[slot.index]);
  const rules = production.rules.filter(passes).map(rule => element("div",
    `rule ${rule.written ? "written" : "generated"}${failing.includes(rule) ? " broken" : rule === maker?.rule ? " marked" : ""}`,
    grammarText("", rule.text), ...tags(rule), rule.written && element("span", "faint", rule.place)));
  const of = selection.class === "ambiguity" && !maker ? "of the reading that stands, " : "";
  byId("production").replaceChildren(element("span", "place", of + production.place), grammarText("production", production.text), ...rules);
}

function reasonView(reason, lead, cause) {
  const { message, rule: cited, notes } = JSON.parse(data.texts[reason]), rule = cited?.map(text => data.texts[text]);
  return [
    prose("because", lead + message),
    rule && (cause ? link("cause", rule[0], () => select(cause, { refocus: false })) : element("span", "place", rule[0])),
    rule && !cause && element("pre", "", rule[1]),
    ...notes.map(([text, place]) => element("div", "note", prose("", text), place && placeView(place))),
  ];
}

function readingView(reading, phrase, isCurrent) {
  const { fate, reason } = reading.notes, sentence = prose("", phrase);
  sentence.prepend(element("span", `badge ${fate}`, FATES[fate]));
  const card = element("div", isCurrent ? "reading current" : "reading", sentence,
    ...(reason ? reasonView(reason, "because ", causeIn(reading)) : []));
  card.onclick = () => select(reading, { refocus: false });
  return card;
}

/** The readings of the nearest ambiguity, after the selection's own error if it has one. */
function drawVerdict() {
  const path = ancestry(selection), ambiguity = path.find(node => node.class === "ambiguity"), parts = [];
  if (selection.status === "failed" && !selection.lost && selection.notes?.reason) {
    parts.push(element("div", "reading", element("span", "badge failed", "✗ failed"), ...reasonView(selection.notes.reason, "")));
  }
  ambiguity?.children.map((reading, index) => [reading, data.texts[ambiguity.notes.phrases[index]]])
    .sort(([a], [b]) => (a.notes.fate === "cut") - (b.notes.fate === "cut"))
    .forEach(([reading, phrase]) => parts.push(readingView(reading, phrase, path.includes(reading))));
  byId("verdict").replaceChildren(...(parts.length ? parts : [element("p", "faint", "This text has one reading.")]));
}

function follow(value) {
  trail.push({ value, from: selection });
  select(makerOf(value).node ?? selection, { trail });
}

function goBack() {
  if (trail.length) select(trail.pop().from, { trail });
}

function followLink(value, maker) {
  const line = maker.node && lines[lineIndex(maker.node.start)];
  const where = maker.place ? `at ${maker.place[0].replace(/.*\//, "")}` : line ? `on line ${line.number}` : "at the start";
  const copies = value.copies ? `, ${value.copies} ${value.copies === 1 ? "copy" : "copies"} back` : "";
  const text = maker.node === selection && !value.copies ? "made here" : `made ${where}${copies}`;
  return link("follow", `↩ ${value.role === "require" ? "what it read" : text}`, () => follow(value));
}

function valueView(value) {
  const maker = makerOf(value), { attribute, role } = value;
  const about = attribute ? `${role}, ${attribute.type}` : role === "local" ? role : "";
  const heading = element("div", "", element("span", "name", value.name), element("span", "faint", about));
  if (attribute) heading.title = `${attribute.module}: ${attribute.scheme}\n${attribute.doc}`;
  const lookups = role === "require" || role === "local" ? maker?.lookups ?? [] : [];
  const row = element("div", "value", element("span", "arrow", ARROWS[role]), heading,
    valueText(role === "require" && value.text === "fails" ? "fails" : "", value.text ?? "not worked out, since it needs the whole file"),
    ...lookups.map(text => element("code", "faint", `looked up ${text}`)), maker && followLink(value, maker));
  row.dataset.name = value.name;
  return row;
}

/** The rule that made the value which was followed last, with what it read. */
function drawOrigin() {
  const value = trail.at(-1)?.value, maker = value && makerOf(value);
  byId("origin").replaceChildren(...(maker ? [element("div", "card",
    link("back", "‹ back", goBack), prose("", value.role === "require" ? "What this rule read" : `Where \`${value.name}\` was made`),
    maker.rule && grammarText("", maker.rule.text), maker.rule && element("span", "place", maker.rule.place),
    maker.place && placeView(maker.place), element("code", "change", `→ ${maker.change ?? value.text}`),
    ...maker.lookups.map(text => element("code", "faint", `looked up ${text}`)), ...maker.inputs.map(valueView))] : []));
}

function drawValues() {
  const all = slotsOf(selection), rows = all.filter(slot => (slot.role === "require"
    ? passes(selection.production.rules[slot.index]) : matches(slot.name, slot.attribute?.module))).map(valueView);
  const nothing = all.length ? "No attribute here passes the filter." : "This node has no attributes.";
  byId("values").replaceChildren(...(rows.length ? rows : [element("p", "faint", nothing)]));
}

function showDetails() {
  drawProduction();
  drawVerdict();
  drawOrigin();
  drawValues();
}

function setUpDetails() {
  for (const module of new Set(attributes.map(attribute => attribute.module).sort())) byId("module").append(new Option(module));
  byId("filter").oninput = byId("module").onchange = showDetails;
}
