// The explorer's graph: nodes in groups by site and kind, and the ways through it. No drawing.

const OPEN_AT_FIRST = ["barrier", "scenario", "management system", "component", "model", "cause"];
const ROOM_AT_FIRST = 82; // short names that fit on a laptop's screen
export const LARGE = 100; // a group that fills the screen: its worst come first
const ROOM_TAKEN = { cause: 4, model: 4, "management system": 4 }; // these have a row each

export function readGraph(picture) {
  const groups = picture.groups.map((group) => ({
    ...group,
    key: JSON.stringify([group.site, group.kind]),
    members: [],
  }));
  const nodes = picture.nodes.map(([at, name, ref, sign, change, note]) => {
    const node = { group: groups[at], name, ref, sign, change, note, needs: [], neededBy: [] };
    node.group.members.push(node);
    return node;
  });
  const links = picture.links.map(([from, to, way]) => {
    const link = { needed: nodes[from], by: nodes[to], way: picture.ways[way] };
    link.by.needs.push(link);
    link.needed.neededBy.push(link);
    return link;
  });
  const gravity = (node) => ["✗", "?", "▲", "✓", ""].indexOf(node.sign) - (node.change ? 5 : 0);
  for (const { members } of groups)
    if (members.length > LARGE) members.sort((a, b) => gravity(a) - gravity(b));
  const sites = new Map();
  for (const group of groups) sites.set(group.site, [...(sites.get(group.site) ?? []), group]);
  return { groups, nodes, links, sites, start: picture.start };
}

// Whole kinds are opened while there is room, so that every site is shown alike.
export function openAtFirst(graph) {
  const open = new Set();
  let room = ROOM_AT_FIRST;
  for (const kind of OPEN_AT_FIRST) {
    const groups = graph.groups.filter((group) => group.kind === kind);
    const size = groups.flatMap((group) => group.members).length * (ROOM_TAKEN[kind] ?? 1);
    if (size > room) continue;
    room -= size;
    for (const group of groups) open.add(group.key);
  }
  for (const node of graph.nodes) if (node.ref && node.ref === graph.start) open.add(node.group.key);
  return open;
}

// All that can be reached one way: side "needs" with end "needed", or "neededBy" with "by".
function follow(start, side, end, links) {
  const found = new Set();
  const todo = new Set([start]);
  for (const node of todo) {
    for (const link of node[side]) {
      // An instrument stands for its trip, and a path goes no further through it.
      if (link.way === "trip" && side === "needs" && node !== start) continue;
      links.add(link);
      found.add(link[end]);
      if (link.way !== "trip" || side === "needs") todo.add(link[end]);
    }
  }
  found.delete(start);
  return found;
}

export function trace(node) {
  const links = new Set();
  const below = follow(node, "needs", "needed", links);
  const above = follow(node, "neededBy", "by", links);
  return { links, below, above, nodes: new Set([node, ...below, ...above]) };
}

// A group's members in steps, so that a supply stands to the left of what it feeds.
export function inSteps(group) {
  const inside = (links, end) => links.filter((link) => link[end].group === group);
  const waiting = new Map(group.members.map((node) => [node, inside(node.neededBy, "by").length]));
  const steps = [];
  while (waiting.size) {
    const free = [...waiting.keys()].filter((node) => !waiting.get(node));
    const step = free.length ? free : [...waiting.keys()]; // what is left is a loop, or feeds one
    for (const node of step) waiting.delete(node);
    for (const { needed } of step.flatMap((node) => inside(node.needs, "needed")))
      if (waiting.has(needed)) waiting.set(needed, waiting.get(needed) - 1);
    steps.unshift(step);
  }
  return steps;
}

export function tally(nodes, by) {
  const counts = new Map();
  for (const node of nodes) counts.set(by(node), (counts.get(by(node)) ?? 0) + 1);
  return counts;
}
