// The explorer: what a click or a key does. It is joined to the other explore_*.js files.
// Opening, selecting and zooming stay in the browser. Python works out every failure.

const MOST_AT_ONCE = 6000; // nodes that one click may open
const FRAME = `
  <div class="bar"><div class="status" role="status"></div><div class="tools"></div></div>
  <div class="stage"><div class="extent"><div class="sheet">
    <svg class="wires" aria-hidden="true"></svg>
    <svg class="wires traced" aria-hidden="true"></svg>
    <div class="tree" role="tree" aria-label="Dependency graph"></div>
  </div></div></div>
  <div class="inspector" role="region" aria-label="Selected"></div>`;
const KEY = [
  "Barriers, by their worst claim: ✓ credited, ▲ capped or waived, ? unverified, ✗ rejected. " +
    "Scenarios: ✓ meets, ▲ with a caveat, ? not shown, ✗ misses. ↓ hit by a failure, ↑ regains credit.",
  "An arrow leads to what needs a thing. Thick: several. Dashed: trips to safety. Dotted: no credit.",
  "Click a group to open it, and a name to trace or fail it. Drag to pan; Ctrl and the wheel zoom. " +
    "Keys: arrows, Enter, F to fail, + − 0 to zoom.",
];

function button(text, act, attributes = {}) {
  const made = make("button", "", text, { type: "button", ...attributes });
  made.onclick = act;
  return made;
}

// The whole wish is sent each time, with a number that Python gives back, so none is lost.
function ask(view, wish) {
  view.number = Math.max(view.number, view.data.answered) + 1;
  view.wanted = wish.fail ?? view.wanted;
  view.send("asked", { number: view.number, fail: view.wanted, ...wish });
  drawStatus(view);
}

function toggleFailure(view, ref) {
  const others = view.wanted.filter((each) => each !== ref);
  ask(view, { fail: others.length < view.wanted.length ? others : [...others, ref] });
}

function drawStatus(view) {
  const busy = view.number > view.data.answered;
  view.root.setAttribute("aria-busy", busy);
  const restore = (ref) => {
    const act = () => {
      toggleFailure(view, ref);
      view.cursor.focus({ preventScroll: true });
    };
    return button(`${ref.replace(/^Company-wide\//, "")} ×`, act, { "aria-label": `Restore ${ref}` });
  };
  view.status.replaceChildren(
    ...(view.wanted.length ? [make("b", "bad", "Failed:"), ...view.wanted.map(restore)] : []),
    make("span", "", busy ? "Working it out…" : view.data.summary),
  );
}

function neighbours(view, title, unsorted, end, all) {
  const links = unsorted.toSorted((a, b) => a[end].group.kind.localeCompare(b[end].group.kind));
  const kinds = new Map([...all].map((node) => [node.group.kind, node.group]));
  const counts = [...tally(all, (node) => node.group.kind)].sort();
  const total = counts.map(([kind, number]) => counted(number, kinds.get(kind))).join(", ");
  const list = make("div", "neighbours");
  if (!links.length) return list;
  const part = view.graph.start ? " in this picture" : "";
  list.append(make("b", "", `${title} ${total}${part}. `), "Directly: ");
  const add = (from) => {
    const made = links.slice(from, from + 100).map((link) => {
      const text = signed(link[end]) + (link.way === "needed" ? "" : ` (${link.way})`);
      return button(text, () => reveal(view, link[end]), { title: link[end].group.place });
    });
    const more = button("Show more", () => {
      more.remove();
      add(from + 100).focus();
    });
    list.append(...made, ...(links.length > from + 100 ? [more] : []));
    return made[0];
  };
  add(0);
  return list;
}

function drawInspector(view) {
  const node = view.selected;
  view.inspector.classList.toggle("key", !node);
  if (!node) return view.inspector.replaceChildren(...KEY.map((line) => make("p", "", line)));
  const { kind, site, place } = node.group;
  const about = make("div", "about");
  const title = about.appendChild(make("p", "title"));
  title.append(make("b", "", signed(node)), make("span", "", `${kind}, ${place}`));
  if (node.ref) {
    const label = view.failed.includes(node.ref) ? "Restore it" : "Fail it";
    title.append(button(label, () => toggleFailure(view, node.ref), { class: "fail" }));
    if (node.ref !== view.graph.start)
      title.append(button("Start from it", () => ask(view, { name: node.ref })));
  }
  const go = (label, target) => title.append(button(label, () => ask(view, { go: target })));
  if (kind === "scenario") go("Its bowtie", { page: "bowtie", at: site, scenario: node.name });
  if (kind === "barrier") go("Its page", { page: "barriers", at: site, barrier: node.name });
  about.append(make("p", "", node.note));
  const { below, above } = view.trace ?? trace(node);
  view.inspector.replaceChildren(
    about,
    neighbours(view, "Needs", node.needs, "needed", below),
    neighbours(view, "Needed by", node.neededBy, "by", above),
  );
}

// One item of the tree takes the Tab key, and the arrows move it.
function moveTo(view, item, focus = true) {
  if (!item) return;
  if (view.cursor) view.cursor.tabIndex = -1;
  view.cursor = item;
  item.tabIndex = 0;
  if (!focus) return;
  item.focus({ preventScroll: true });
  item.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function redraw(view, keep = view.cursor?.subject) {
  const before = view.items.get(keep)?.getBoundingClientRect();
  const focused = view.tree.matches(":focus-within");
  view.sheet.classList.remove("falling");
  drawBoxes(view);
  setScale(view, view.scale);
  const item = view.items.get(keep) ?? view.items.get(keep?.group);
  const after = item?.getBoundingClientRect();
  if (before && after) view.stage.scrollBy(after.left - before.left, after.top - before.top);
  moveTo(view, item ?? view.tree.querySelector("[role=treeitem]"), false);
  if (focused) view.cursor?.focus({ preventScroll: true });
  drawWires(view.wires, view.graph.links, view);
  drawTrace(view);
}

function select(view, node) {
  view.selected = node;
  view.trace = node && trace(node);
  drawTrace(view);
  drawInspector(view);
}

function reveal(view, node) {
  if (!view.items.has(node)) {
    view.open.add(node.group.key);
    const at = inSteps(node.group).flat().indexOf(node);
    view.batches.set(node.group.key, Math.floor(at / BATCH) + 1);
    redraw(view);
  }
  select(view, node);
  moveTo(view, view.items.get(node));
}

function setOpen(view, groups, open, keep) {
  for (const group of groups) view.open[open ? "add" : "delete"](group.key);
  redraw(view, keep);
}

function activate(view, item) {
  const { subject } = item;
  moveTo(view, item);
  if (subject.group) return select(view, subject === view.selected && view.trace ? null : subject);
  if (subject.more) {
    view.batches.set(subject.more.key, (view.batches.get(subject.more.key) ?? 1) + 1);
    return redraw(view, subject.more);
  }
  const opening = item.ariaExpanded === "false";
  setOpen(view, [subject].flat(), opening, subject);
  if (opening) bringIntoView(view, view.cursor.parentNode);
}

function press(view, event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const item = view.cursor;
  const items = [...view.items.values()];
  const at = items.indexOf(item);
  const level = (each) => each.ariaLevel;
  const parent = () => items.slice(0, at).findLast((each) => level(each) < level(item));
  const fail = () => item.subject.ref && toggleFailure(view, item.subject.ref);
  const act = {
    ArrowDown: () => moveTo(view, items[at + 1]),
    ArrowUp: () => moveTo(view, items[at - 1]),
    ArrowRight: () => (item.ariaExpanded === "false" ? activate(view, item) : moveTo(view, items[at + 1])),
    ArrowLeft: () => (item.ariaExpanded === "true" ? activate(view, item) : moveTo(view, parent())),
    PageDown: () => moveTo(view, items.slice(at + 1).find((each) => level(each) === "1")),
    PageUp: () => moveTo(view, items.slice(0, at).findLast((each) => level(each) === "1")),
    Home: () => moveTo(view, items[0]),
    End: () => moveTo(view, items.at(-1)),
    Enter: () => activate(view, item),
    " ": () => activate(view, item),
    Escape: () => select(view, null),
    f: fail,
    F: fail,
    "+": () => zoom(view, 1.25),
    "=": () => zoom(view, 1.25),
    "-": () => zoom(view, 0.8),
    0: () => fit(view),
  }[event.key];
  if (!act) return;
  event.preventDefault();
  act();
}

function mount(root) {
  root.innerHTML = FRAME;
  const view = { root, number: 0, scale: 1, items: new Map(), batches: new Map() };
  for (const part of ["status", "stage", "sheet", "tree", "wires", "inspector"])
    view[part] = root.querySelector(`.${part}`);
  view.tracedWires = root.querySelector(".wires.traced");
  const all = (open) => () => {
    setOpen(view, view.graph.groups, open);
    fit(view, 0.7);
  };
  view.openAll = button("Open all", all(true));
  root.querySelector(".tools").append(
    view.openAll,
    button("Close all", all(false)),
    button("−", () => zoom(view, 0.8), { "aria-label": "Zoom out" }),
    button("+", () => zoom(view, 1.25), { "aria-label": "Zoom in" }),
    button("Fit", () => fit(view)),
  );
  watchPointer(view);
  view.tree.onkeydown = (event) => press(view, event);
  view.stage.onclick = (event) => {
    const item = event.target.closest("[role=treeitem]");
    if (item) activate(view, item);
    else select(view, null);
  };
  // A font that arrives late moves the boxes.
  document.fonts.ready.then(() => view.graph && redraw(view));
  return view;
}

// A new picture from the same start keeps what was open, selected and in view.
function load(view) {
  const before = view.graph;
  view.graph = readGraph(JSON.parse(view.data.picture));
  view.failed = view.data.failed;
  const fresh = before?.start !== view.graph.start;
  const known = new Set(fresh ? [] : before.groups.map((group) => group.key));
  const added = [...openAtFirst(view.graph)].filter((key) => !known.has(key));
  view.open = new Set([...(fresh ? [] : view.open), ...added]);
  const same = (old) => {
    const group = !fresh && view.graph.groups.find((each) => each.key === (old?.group ?? old)?.key);
    return group && old.group ? group.members.find((node) => node.name === old.name) : group;
  };
  const onButton = view.inspector.matches(":focus-within");
  view.selected = same(view.selected) || null;
  view.trace = null; // a trace would dim what has just fallen
  view.openAll.disabled = view.graph.nodes.length > MOST_AT_ONCE;
  view.openAll.title = view.openAll.disabled ? "Too many at once: open a site or a group." : "";
  redraw(view, same(view.cursor?.subject) || null);
  if (fresh || before.nodes.length !== view.graph.nodes.length) {
    fit(view, 0.75);
    const start = view.tree.querySelector(".start")?.getBoundingClientRect();
    const stage = view.stage.getBoundingClientRect();
    if (start) view.stage.scrollBy(0, start.top - stage.top - stage.height / 2);
  }
  view.sheet.classList.toggle("falling", view.items.size < 400); // more would stutter
  drawInspector(view);
  if (onButton) (view.inspector.querySelector(".fail") ?? view.cursor).focus({ preventScroll: true });
}

export default function ({ data, parentElement, setStateValue }) {
  const root = parentElement.querySelector(".explorer");
  root.view ??= mount(root);
  const { view } = root;
  const changed = view.data?.picture !== data.picture;
  Object.assign(view, { data, send: setStateValue });
  if (view.number <= data.answered) view.wanted = data.failed;
  drawStatus(view);
  if (changed) load(view);
}
