// Draws the explorer's graph. The browser lays out the boxes, which are also a tree for the keyboard
// and for screen readers. Text goes in only as textContent.

const TONES = { "✗": "bad", "?": "unsure", "▲": "warn", "✓": "good" };
const SAID = { "✗": "not good", "?": "not shown", "▲": "with a caveat", "✓": "good", "↓": "hit" };
const COLUMNS = { barrier: 1, cause: 1, scenario: 2 }; // all other kinds come first
const BATCH = 2500;

export function make(tag, className, text = "", attributes = {}) {
  const element = document.createElement(tag);
  element.className = className;
  element.textContent = text;
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

export function counted(number, group) {
  return `${number.toLocaleString("en")} ${number === 1 ? group.kind : group.plural}`;
}

export function signed(node) {
  return `${node.sign}${node.change} ${node.name}`.trim();
}

function treeItem(className, text, level, subject, view) {
  const item = make("div", className, text, { role: "treeitem", "aria-level": level });
  item.tabIndex = -1;
  item.subject = subject;
  view.items.set(subject, item);
  return item;
}

function drawNode(node, view) {
  const item = treeItem(`node ${TONES[node.sign] ?? ""}`, signed(node), 3, node, view);
  if (node.change === "↓") item.classList.add("hit");
  if (node.ref && node.ref === view.graph.start) item.classList.add("start");
  if (view.failed.includes(node.ref)) item.classList.add("failed");
  item.title = node.note;
  return item;
}

function drawHead(group, view) {
  const open = view.open.has(group.key);
  const label = counted(group.members.length, group);
  const head = treeItem("head", "", 2, group, view);
  const where = open && group.members.length > LARGE ? `, ${group.place}` : "";
  head.append(make("span", "label", `${open ? "▾" : "▸"} ${label}${where}`));
  const counts = tally(group.members, (node) => node.sign);
  counts.set("↓", tally(group.members, (node) => node.change).get("↓"));
  const signs = Object.keys(SAID).filter((sign) => counts.get(sign));
  for (const sign of signs)
    head.append(make("b", TONES[sign] ?? "hit", sign + counts.get(sign).toLocaleString("en")));
  const said = signs.map((sign) => `${counts.get(sign)} ${SAID[sign]}`);
  head.setAttribute("aria-label", [`${group.place}: ${label}`, ...said].join(", "));
  head.setAttribute("aria-expanded", open);
  return head;
}

function drawGroup(group, view) {
  const frame = make("div", `group ${group.kind === "cause" ? "wordy" : ""}`);
  frame.append(drawHead(group, view));
  if (!view.open.has(group.key)) return frame;
  const body = frame.appendChild(make("div", "steps"));
  const sites = view.graph.sites.size - view.graph.sites.has(null);
  const rows = group.site === null ? 40 : Math.max(3, Math.floor(14 / sites));
  let room = BATCH * (view.batches.get(group.key) ?? 1);
  for (const step of inSteps(group)) {
    const shown = step.slice(0, Math.max(room, 0));
    room -= step.length;
    if (!shown.length) continue;
    const letters = Math.max(...shown.map((node) => node.name.length));
    const widest = letters > 24 ? 1 : letters > 10 ? 2 : 4;
    const most = Math.max(widest, Math.round(Math.sqrt(shown.length / 6)));
    const columns = Math.min(Math.ceil(shown.length / rows), most);
    const block = body.appendChild(make("div", columns > 1 ? "block bundled" : "block"));
    block.style.gridTemplateColumns = `repeat(${columns}, auto)`;
    for (const node of shown) block.append(drawNode(node, view));
  }
  if (room < 0)
    frame.append(treeItem("more", `Show more: ${counted(-room, group)} to go`, 3, { more: group }, view));
  return frame;
}

function drawSite(groups, view) {
  const lane = make("div", groups[0].site === null ? "company" : "lane");
  const title = lane.appendChild(treeItem("site", groups[0].place, 1, groups, view));
  title.setAttribute("aria-expanded", groups.some((group) => view.open.has(group.key)));
  const cells = [0, 1, 2].map(() => lane.appendChild(make("div", "cell")));
  for (const group of groups) cells[COLUMNS[group.kind] ?? 0].append(drawGroup(group, view));
  return lane;
}

export function drawBoxes(view) {
  view.items = new Map();
  const lanes = make("div", "lanes");
  const company = [];
  for (const [site, groups] of view.graph.sites)
    if (site === null) company.push(drawSite(groups, view));
    else lanes.append(drawSite(groups, view));
  view.tree.replaceChildren(...company, lanes);
}

// Marks what the selected node needs and what needs it. A group says how many of those it holds.
export function drawTrace(view) {
  const nodes = view.trace?.nodes ?? new Set();
  const counts = tally(nodes, (node) => node.group);
  drawWires(view.tracedWires, view.trace?.links ?? [], view);
  view.sheet.classList.toggle("tracing", Boolean(view.trace));
  for (const [subject, item] of view.items) {
    if (subject.members) item.dataset.traced = counts.get(subject)?.toLocaleString("en") ?? "";
    if (!subject.group) continue;
    item.classList.toggle("traced", nodes.has(subject));
    if (subject === view.selected) item.setAttribute("aria-selected", true);
    else item.removeAttribute("aria-selected");
  }
}
