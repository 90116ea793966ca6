// The explorer's wires, drawn between the boxes where the browser has put them.

// The nearest height at which a level wire passes behind no box. It would seem to join that box.
function clearHeight(y, boxes) {
  const beyond = (side, step) => {
    let at = y;
    for (;;) {
      const box = boxes.find((each) => each.top <= at && at <= each.bottom);
      if (!box) return at;
      at = box[side] + step;
    }
  };
  const [above, below] = [beyond("top", -2), beyond("bottom", 2)];
  return y - above <= below - y ? above : below;
}

function wire(from, to, boxes) {
  const [x0, y0, y1] = [from.right, from.middle, to.middle];
  if (to.left < x0) {
    // In one column, or backwards: round by the right.
    const out = Math.max(x0, to.right) + 22;
    return `M${x0} ${y0}C${out} ${y0} ${out} ${y1} ${to.right} ${y1}m5 -3l-5 3l5 3`;
  }
  // It turns in the first gap, runs level, and turns again in the last gap if it had to go round.
  const between = boxes.filter((box) => box.left > x0 && box.right < to.left);
  const level = clearHeight(y1, between);
  const first = Math.min(to.left, x0 + 100, ...between.map((box) => box.left));
  const last = Math.max(first, to.left - 28);
  const turn = (xa, ya, xb, yb) => `C${(xa + xb) / 2} ${ya} ${(xa + xb) / 2} ${yb} ${xb} ${yb}`;
  const rest = level === y1 ? "" : `H${last}${turn(last, level, to.left - 4, y1)}`;
  return `M${x0} ${y0}${turn(x0, y0, first, level)}${rest}H${to.left}m-5 -3l5 3l-5 3`;
}

// Wires to a closed group, or to a block of several columns, are bundled into one.
function endOf(node, view) {
  const item = view.items.get(node);
  const block = item?.parentNode;
  if (item && !block.classList.contains("bundled")) return item;
  return block?.parentNode.childElementCount > 1 ? block : view.items.get(node.group);
}

function bundles(links, view) {
  const found = new Map();
  for (const link of links) {
    const from = endOf(link.needed, view);
    const to = endOf(link.by, view);
    if (from === to) continue;
    if (!found.has(from)) found.set(from, new Map());
    const bundle = found.get(from).get(to) ?? { from, to, way: link.way, size: 0, hit: false };
    bundle.size += 1;
    if (bundle.way !== link.way) bundle.way = "needed"; // a mixture never looks fail-safe
    bundle.hit ||= link.way === "needed" && link.needed.change === "↓" && link.by.change === "↓";
    found.get(from).set(to, bundle);
  }
  return [...found.values()].flatMap((each) => [...each.values()]);
}

export function drawWires(svg, links, view) {
  const origin = view.sheet.getBoundingClientRect();
  const place = (element) => {
    const box = element.getBoundingClientRect();
    const x = (at) => Math.round((at - origin.left) / view.scale);
    const y = (at) => Math.round((at - origin.top) / view.scale);
    const [top, bottom] = [y(box.top), y(box.bottom)];
    return { left: x(box.left), right: x(box.right), top, bottom, middle: (top + bottom) / 2 };
  };
  const boxes = [...view.tree.querySelectorAll(".group, .block")].map(place);
  const paths = new Map(); // one path for each look, however many wires have it
  for (const { from, to, way, size, hit } of bundles(links, view)) {
    const look = `${way.replace(" ", "-")} ${size > 1 ? "many" : ""} ${hit ? "hit" : ""}`;
    paths.set(look, (paths.get(look) ?? "") + wire(place(from), place(to), boxes));
  }
  svg.replaceChildren();
  for (const [look, d] of paths) {
    const path = svg.appendChild(document.createElementNS(svg.namespaceURI, "path"));
    path.setAttribute("class", look);
    path.setAttribute("d", d);
  }
}
