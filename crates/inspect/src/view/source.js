// The source pane. Only the lines in sight are in the document.

const LINE_HEIGHT = 20;

/** For each token, 1 if it is in an ambiguity and 2 if it is in an error. */
const tokenMarks = new Uint8Array(lines.length ? lines.at(-1).end - lines[0].start : 0);
/** The first error or ambiguity that begins on each line. */
const lineSigns = new Map();
for (const [marked, bit] of [[errors, 2], [ambiguities, 1]]) {
  for (const node of marked) {
    const first = lineIndex(node.start), base = lines[0]?.start ?? 0;
    if (!lineSigns.has(first)) lineSigns.set(first, { node, isError: bit === 2 });
    // One that goes on for pages would colour them all.
    const end = lineIndex(node.end - 1) > first + 2 ? lines[first].end : node.end;
    for (let token = Math.max(node.start, base); token < end; token++) tokenMarks[token - base] |= bit;
  }
}

function gutter(index) {
  const sign = element("span", "sign"), found = lineSigns.get(index);
  if (found) {
    sign.append(found.isError ? "✗" : element("span", "diamond"));
    sign.onclick = () => select(found.node);
  }
  const made = element("span", "gutter", String(lines[index].number), sign);
  made.style.width = `calc(${String(lines.at(-1).number).length}ch + 36px)`;
  return made;
}

function drawLine(index) {
  const { start, pieces } = lines[index], row = element("div", "line", gutter(index));
  const classes = (first, last) => {
    const marks = tokenMarks[first - lines[0].start] & tokenMarks[last - lines[0].start];
    const inside = selection.start <= first && last < selection.end && selection !== nodes[0];
    return (marks & 1 ? " ambiguous" : "") + (marks & 2 ? " erroneous" : "") + (inside ? " selected" : "");
  };
  pieces.forEach((text, place) => {
    const token = start + (place >> 1), isToken = place & 1;
    if (isToken) {
      row.appendChild(element("span", "word" + classes(token, token), text)).dataset.token = token;
    } else if (text) {
      row.append(element("span", place && place < pieces.length - 1 ? classes(token - 1, token) : "", text));
    }
  });
  row.style.top = `${8 + index * LINE_HEIGHT}px`;
  return row;
}

function drawSource() {
  const pane = byId("source"), first = Math.max(0, Math.floor(pane.scrollTop / LINE_HEIGHT) - 10);
  const count = Math.min(lines.length - first, Math.ceil(pane.clientHeight / LINE_HEIGHT) + 20);
  byId("lines").replaceChildren(...Array.from({ length: count }, (_, offset) => drawLine(first + offset)));
}

/** Draws the selection, and scrolls to it unless it is in sight. */
function showInSource() {
  const pane = byId("source"), [top, bottom] = [selection.start, selection.end - 1].map(each => lineIndex(each) * LINE_HEIGHT);
  const isOutside = bottom < pane.scrollTop + LINE_HEIGHT || top + 3 * LINE_HEIGHT > pane.scrollTop + pane.clientHeight;
  if (isOutside) pane.scrollTop = top - pane.clientHeight / 3;
  drawSource();
  const word = pane.querySelector(`[data-token="${selection.start}"]`);
  if (word && (word.offsetLeft < pane.scrollLeft + 60 || word.offsetLeft + 80 > pane.scrollLeft + pane.clientWidth)) {
    pane.scrollLeft = word.offsetLeft - pane.clientWidth / 2;
  }
}

function setUpSource() {
  let drawnAt = 0, lastToken = null;
  byId("lines").style.height = `${lines.length * LINE_HEIGHT + 16}px`;
  const longest = lines.reduce((most, line) => Math.max(most, line.pieces.join("").length), 0);
  byId("lines").style.width = `${longest + 12}ch`;
  byId("source").onscroll = ({ target }) => {
    if (Math.abs(target.scrollTop - drawnAt) > LINE_HEIGHT) drawnAt = (drawSource(), target.scrollTop);
  };
  byId("source").onclick = ({ target }) => {
    if (!target.dataset.token || !getSelection().isCollapsed) return;
    // Another click on the same token widens the selection.
    const token = Number(target.dataset.token);
    const widens = token === lastToken && selection.parent && selection.start <= token && token < selection.end;
    lastToken = token;
    select(widens ? selection.parent : nodeAt(token));
  };
}
