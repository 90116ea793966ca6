// Lays a bowtie out, and draws it as SVG. Users' words only ever become text nodes.
const END = 128;
const HARM = 156;
const BARRIER = 104;
const KNOT = 104;
const GAP = 9;
const FAN = 26;
const PLUS = 22;
const LEADING = 16;
const PAD = 6;
const ruler = document.createElement("canvas").getContext("2d");

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter(Boolean));
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function wrapped(text, width, style, family) {
  ruler.font = `${style.includes("bold") ? 600 : 400} 13px ${family}`;
  const fits = (line) => ruler.measureText(line).width <= width - 2 * PAD;
  const lines = [];
  for (const word of text.split(/\s+/).filter(Boolean)) {
    if (lines.length && fits(`${lines.at(-1)} ${word}`)) {
      lines[lines.length - 1] += ` ${word}`;
      continue;
    }
    lines.push("");
    for (const letter of word) {
      if (!fits(lines.at(-1) + letter)) lines.push("");
      lines[lines.length - 1] += letter;
    }
  }
  const most = style.includes("brief") ? 3 : 9; // the inspector has all of it
  if (lines.length > most) lines.splice(most - 1, lines.length, `${lines[most - 1].slice(0, -1)}…`);
  return lines.map((line) => ({ line, style }));
}

function box(thing, width, texts, family) {
  const given = texts.filter(([text]) => text);
  const lines = given.flatMap(([text, style = ""]) => wrapped(text, width, style, family));
  const said = given.map(([text]) => text).join(", ");
  return { thing, width, lines, said, height: lines.length * LEADING + 2 * PAD };
}

function endBox(line, picture, family) {
  const texts = [[line.name || "(not named)", "bold"], ...line.notes.map((note) => [note, "quiet"])];
  if (line.kind === "threat") return box(line, END, texts, family);
  for (const id of line.scenarios) {
    const { standing, tone } = picture.scenarios[id];
    texts.push([`${standing[0]} ${id}${standing.slice(1)}`, `bold ${tone}`]);
  }
  return box(line, HARM, texts, family);
}

function barrierBox(barrier, family) {
  const texts = [
    [barrier.name, "bold"],
    [barrier.description, "quiet brief"],
    [barrier.figures],
    [barrier.verdict, `bold ${barrier.tone}`],
    ...barrier.cautions.map((text) => [text, "warn"]),
  ];
  return box(barrier, BARRIER, texts, family);
}

// Links within one row are brackets above it, each at a level of its own.
function rowOf(line, picture, family) {
  const end = endBox(line, picture, family);
  const chain = line.barriers.map((barrier) => barrierBox(barrier, family));
  const ids = new Set([line.id, ...line.barriers.map(({ id }) => id)]);
  const links = picture.links.filter(({ ends }) => ends.every((id) => ids.has(id)));
  const tall = Math.max(end.height, ...chain.map(({ height }) => height));
  return { line, end, chain, links, tall, height: tall + 18 * links.length + 18 };
}

function place(rows) {
  let top = -rows.reduce((sum, row) => sum + row.height, 0) / 2;
  for (const row of rows) {
    top += row.height;
    row.y = top - 9 - row.tall / 2;
  }
  return top;
}

function drawBox({ thing, x, y, width, height, lines, said }) {
  const texts = lines.map(({ line, style }, at) =>
    svg("text", { x: width / 2, y: PAD + 12 + at * LEADING, class: style }, line),
  );
  const look = [thing.kind, thing.tone, thing.missing?.length && "partial"].filter(Boolean);
  const round = { top_event: 26, barrier: 3 }[thing.kind] ?? 7;
  return svg(
    "g",
    {
      class: `box ${look.join(" ")}`,
      transform: `translate(${x} ${y - height / 2})`,
      tabindex: 0,
      role: "button",
      "data-key": thing.id,
      "aria-label": thing.kind in NAMES ? said : `${thing.kind} ${said}`,
    },
    svg("rect", { width, height, rx: round, class: "under" }),
    svg("rect", { width, height, rx: round, class: "face" }),
    thing.kind === "hazard" && svg("path", { d: `M6 3H${width - 6}`, class: "stripes" }),
    texts,
  );
}

function adder(key, label, x, y, width, text = "+") {
  return svg(
    "g",
    { class: "add", tabindex: 0, role: "button", "aria-label": label, "data-key": key },
    svg("title", {}, label),
    svg("rect", { x, y: y - PLUS / 2, width, height: PLUS, rx: PLUS / 2 }),
    svg("text", { x: x + width / 2, y: y + 4.5 }, text),
  );
}

// A link from one side to the other runs between the rows and below the knot, behind no box.
function linkBetween(link, boxes, rows, across) {
  const [a, b] = link.ends.map((id) => boxes.get(id)).sort((p, q) => p.x - q.x);
  const row = rows.find(({ links }) => links.includes(link));
  const level = (row?.links ?? across).indexOf(link);
  const shift = 7 * (level % 6);
  const [x0, x1] = [a.x + a.width / 2 + shift, b.x + b.width / 2 - shift];
  const knot = boxes.get("top_event");
  const y = row
    ? row.y - row.tall / 2 - 11 - 18 * level
    : Math.max(knot.height / 2 + 16, Math.min(a.below, b.below)) + 16 * level;
  const side = FAN / 2 + 3 * (level % 4);
  const between = row
    ? `V${y}`
    : `V${a.below}H${knot.x - side}V${y}H${knot.x + KNOT + side}V${b.below}`;
  const most = row ? 34 : 18;
  const text = link.parts.length > most ? `${link.parts.slice(0, most - 1)}…` : link.parts;
  const at = { x: row ? (x0 + x1) / 2 : knot.x + KNOT / 2, y: y + 4, class: "shares" };
  return {
    path: svg("path", { d: `M${x0} ${a.y}${between}H${x1}V${b.y}`, class: "link" }),
    label: svg("text", at, svg("title", {}, link.parts), `share ${text}`),
    bottom: y + 12,
  };
}

export const NAMES = { top_event: "Top event", hazard: "Hazard" };

// Returns the shapes, each box by its id, and the extent of it all.
export function draw(picture, family) {
  const [left, right] = ["threat", "consequence"].map((side) =>
    picture.lines[side].map((line) => rowOf(line, picture, family)),
  );
  const room = (rows) =>
    Math.max(...rows.map(({ chain }) => chain.length)) * (BARRIER + GAP) +
    (picture.editable ? PLUS + GAP : 0);
  const knotX = END + GAP + room(left) + FAN;
  const harmX = knotX + KNOT + FAN + room(right) + GAP;
  const [knot, hazard] = Object.entries(NAMES).map(([kind, title]) => {
    const name = picture.knot[kind];
    const texts = [[title, "quiet"], name ? [name, "bold"] : ["(not named)", "quiet"]];
    return { ...box({ id: kind, kind, name }, KNOT, texts, family), x: knotX, y: 0 };
  });
  knot.height += 4;
  hazard.y = -(knot.height + hazard.height) / 2 - 20;
  const bottoms = [place(left), place(right)];
  const boxes = [];
  const shapes = [];
  const wires = [`M${knotX + KNOT / 2} ${hazard.y}V0`];
  for (const [at, rows] of [left, right].entries()) {
    if (at) shapes.push(drawBox(hazard), drawBox(knot));
    const [endX, near, bend] = at ? [harmX, knotX + KNOT, FAN] : [0, knotX, -FAN];
    for (const { line, end, chain, y, tall } of rows) {
      const below = y + tall / 2 + 8;
      const first = at ? near + FAN + GAP : END + GAP;
      const half = near + bend / 2;
      wires.push(`M${near} 0C${half} 0 ${half} ${y} ${near + bend} ${y}H${endX + 1}`);
      const placed = chain.map((each, n) => ({ ...each, x: first + n * (BARRIER + GAP), y, below }));
      const own = { ...end, x: endX, y, below };
      const label = `Add a barrier to ${line.name}`;
      const x = first + chain.length * (BARRIER + GAP);
      const plus = picture.editable && adder(`+\n${line.id}`, label, x, y, PLUS);
      shapes.push(!at && drawBox(own), placed.map(drawBox), plus, at && drawBox(own));
      boxes.push(own, ...placed);
    }
    const side = at ? "consequence" : "threat";
    const [y, width] = [bottoms[at] + PLUS / 2 + 6, at ? HARM : END];
    if (picture.editable) shapes.push(adder(`+${side}`, `Add a ${side}`, endX, y, width, `+ ${side}`));
  }
  const byId = new Map([...boxes, knot, hazard].map((each) => [each.thing.id, each]));
  const rows = [...left, ...right];
  const across = picture.links.filter((link) => !rows.some(({ links }) => links.includes(link)));
  const links = picture.links.map((link) => linkBetween(link, byId, rows, across));
  const top = Math.min(-Math.max(...bottoms), hazard.y - hazard.height / 2);
  const bottom = Math.max(...bottoms.map((y) => y + PLUS + 8), ...links.map((k) => k.bottom), 40);
  return {
    shapes: [
      svg("path", { d: wires.join(""), class: "wire" }),
      ...links.map(({ path }) => path),
      ...shapes.flat().filter(Boolean),
      ...links.map(({ label }) => label),
    ],
    boxes: byId,
    extent: { x: 0, y: top, width: harmX + HARM, height: bottom - top },
  };
}
