// The panel beside the drawing: the fields and findings of what is selected, or a form to add to it.
const USUAL = {
  threat: ["Cause frequency", "Cause components"],
  consequence: ["Severity", "Target frequency"],
  barrier: ["PFD", "Components", "Barrier", "Barrier type", "Test interval", "Last tested"],
};
const NOT_OFFERED = ["Position", "Last test result"];
const LABELS = {
  "Cause frequency": "Frequency, a year",
  "Cause components": "Parts that have failed",
  Components: "Parts that it needs",
  Barrier: "What it does",
  "Barrier type": "Type",
};
const HINTS = {
  Components: "None listed. Put ; between",
  "Cause components": "None listed. Put ; between",
  "Target frequency": "That of its severity",
  "Last tested": "A date adds a test",
};

const labelled = (label, input, help) => html("label", { title: help }, html("span", {}, label), input);

export const button = (label, onclick, more = {}) =>
  html("button", { type: "button", onclick, "data-key": `do ${label}`, ...more }, label);

// It commits when the user leaves it or presses Enter, and only if it was changed.
function field(app, label, values, commit, { help, choices = [], hint } = {}) {
  const was = values.length === 1 ? values[0] : "";
  const differs = values.length > 1 && `differs: ${values.map((v) => v || "blank").join(", ")}`;
  const common = { "data-key": `field ${label}`, "aria-label": label, disabled: !app.picture.editable };
  const options = [["", differs || ""], ...choices];
  if (!options.some(([value]) => value === was)) options.push([was, was]);
  const input = choices.length
    ? html("select", common, options.map(([value, text]) => html("option", { value }, text)))
    : html("input", { ...common, placeholder: differs || hint, autocomplete: "off" });
  input.value = input.was = was;
  const leave = () => {
    if (app.redrawing || input.value === input.was) return;
    input.was = input.value;
    commit(input.value.trim());
  };
  input.onchange = input.onblur = leave;
  input.onkeydown = ({ key }) => {
    if (key === "Enter") leave();
    if (key === "Escape") input.value = input.was;
  };
  return labelled(label, input, help);
}

// What is found stands after the first two fields, where it needs no scrolling.
function cellFields(app, thing, found) {
  const { columns, severities } = app.picture;
  const one = (header) => {
    const named = severities.map(([code, meaning]) => [code, `${code} ${meaning}`]);
    const choices = header === "Severity" ? named : columns[header].choices.map((c) => [c, c]);
    const commit = (text) => app.setCell(thing, header, text);
    const about = { help: columns[header].help, choices, hint: HINTS[header] };
    return field(app, LABELS[header] ?? header, thing.values[header], commit, about);
  };
  const usual = USUAL[thing.kind];
  const rest = Object.keys(thing.values).filter((h) => ![...usual, ...NOT_OFFERED].includes(h));
  if (!rest.length) return found;
  const ontoggle = ({ target }) => {
    app.moreIsOpen = target.open;
  };
  const summary = html("summary", { "data-key": "more" }, "More fields");
  const more = html("details", { open: !!app.moreIsOpen, ontoggle }, summary, rest.map(one));
  return [usual.slice(0, 2).map(one), found, usual.slice(2).map(one), more];
}

const section = (title, items) => items.length > 0 && [html("h4", {}, title), items];

function scenarioList(app, ids, title = "Scenarios") {
  const items = ids.map((id) => {
    const { story, standing, tone, figures } = app.picture.scenarios[id];
    const chosen = id === app.picture.scenario;
    return html(
      "button",
      {
        type: "button",
        class: `note ${tone}`,
        "aria-pressed": String(chosen),
        "data-key": `scenario ${id}`,
        title: "Show it factor by factor, below",
        onclick: () => app.send({ scenario: id }),
      },
      html("b", {}, `${id} ${standing}`),
      html("span", {}, story),
      html("small", {}, figures),
    );
  });
  return section(title, items);
}

function findingList(findings) {
  const once = new Map(findings.map((each) => [each.text, each]));
  const items = [...once.values()].map(({ text, advice, tone }) =>
    html("p", { class: `note ${tone}` }, html("span", {}, text), html("small", {}, advice)),
  );
  return section("Findings", items);
}

const notes = (texts) => texts.map((text) => html("p", { class: "note" }, text));

function sharedParts(app, thing) {
  const texts = app.picture.links
    .filter(({ ends }) => ends.includes(thing.id))
    .map(({ ends, parts }) => `${parts}, with ${app.thing(ends.find((id) => id !== thing.id)).name}`);
  return section("Shares", notes(texts));
}

function ofBarrier(app, thing) {
  const { editable, findings, site } = app.picture;
  const chain = app.lineOf(thing).barriers;
  const at = chain.indexOf(thing);
  const page = { page: "barriers", at: site, barrier: thing.name };
  const about = ({ barrier, scenario }) =>
    barrier === thing.name && (!scenario || thing.scenarios.includes(scenario));
  const help = "A new tag renames this barrier everywhere, with its tests, waivers and bypasses.";
  return [
    html("h3", {}, "Barrier ", html("span", { class: thing.tone }, thing.verdict)),
    field(app, "Tag", [thing.name], (text) => app.rename(thing, text), { help }),
    editable &&
      html(
        "div",
        { class: "buttons" },
        button("←", () => app.move(thing, at - 1), { "aria-label": "Move left", disabled: !at }),
        button("→", () => app.move(thing, at + 1), {
          "aria-label": "Move right",
          disabled: at === chain.length - 1,
        }),
        button("Take off the line", () => app.remove(thing)),
      ),
    thing.missing.length > 0 && [
      html("p", { class: "note warn" }, `▲ It is not claimed in ${thing.missing.join(", ")}.`),
      editable && button("Claim it on the whole line", () => app.spread(thing)),
    ],
    cellFields(app, thing, findingList(findings.filter(about))),
    sharedParts(app, thing),
    section("Degraded by", notes(thing.degradation)),
    !app.picture.changes && button("Its tests and history", () => app.send({ go: page })),
  ];
}

function ofLine(app, thing) {
  const about = ({ barrier, scenario }) => !barrier && thing.scenarios.includes(scenario);
  return [
    html("h3", {}, thing.kind === "threat" ? "Threat" : "Consequence"),
    field(app, "Name", [thing.name], (text) => app.rename(thing, text)),
    cellFields(app, thing, []),
    app.picture.editable && button(`Remove this ${thing.kind}`, () => app.remove(thing)),
    sharedParts(app, thing),
    scenarioList(app, thing.scenarios),
    findingList(app.picture.findings.filter(about)),
  ];
}

function ofBowtie(app, thing) {
  const { knot, editable, scenarios } = app.picture;
  const fields = Object.entries({ ...NAMES, asset: "Asset" }).map(([kind, label]) =>
    field(app, label, [knot[kind]], (text) => app.rename({ kind }, text)),
  );
  const hint = `Select anything to see its figures, parts and findings.${editable ? " Double-click a name to change it." : ""}`;
  return [
    thing ? [html("h3", {}, "Bowtie"), fields] : html("p", { class: "quiet" }, hint),
    thing && editable && button("Remove this bowtie", () => app.remove(thing)),
    scenarioList(app, Object.keys(scenarios)),
  ];
}

export function inspector(app, thing) {
  const of = { barrier: ofBarrier, threat: ofLine, consequence: ofLine }[thing?.kind] ?? ofBowtie;
  return html("div", {}, of(app, thing));
}

const asked = (label, name, more = {}) =>
  labelled(label, html("input", { name, autocomplete: "off", ...more }));

const offered = (id, values) =>
  html("datalist", { id }, values.map((value) => html("option", { value })));

const threatFields = () => [
  asked("Threat", "threat", { required: true }),
  asked(LABELS["Cause frequency"], "Cause frequency"),
];

function consequenceFields({ severities }) {
  const chips = severities.map(([value, title]) =>
    html("label", { title }, html("input", { type: "radio", name: "Severity", value }), value),
  );
  return [
    asked("Consequence", "consequence", { required: true }),
    html("fieldset", {}, html("legend", {}, "Severity"), chips),
  ];
}

// The form stays, with what was typed, until its event has been taken.
function form(app, title, fields, eventOf, canCancel = true) {
  const onsubmit = (event) => {
    event.preventDefault();
    const typed = [...new FormData(event.target)].map(([name, text]) => [name, text.trim()]);
    app.submit(eventOf(Object.fromEntries(typed)));
  };
  const buttons = [html("button", { class: "main" }, "Add"), canCancel && button("Cancel", () => app.close())];
  return html("form", { onsubmit, "aria-label": title }, html("h3", {}, title), fields, html("div", { class: "buttons" }, buttons));
}

export function lineForm(app, side) {
  const fields = side === "threat" ? threatFields() : consequenceFields(app.picture);
  return form(app, `New ${side}`, fields, ({ [side]: name, ...cells }) => ({
    operation: { do: "AddLine", line: app.address({ kind: side, name }), cells },
  }));
}

export function barrierForm(app, line) {
  const known = new Map(app.picture.tags);
  const oninput = ({ target }) => {
    const pfd = target.form.elements.PFD;
    if (!pfd.typed) pfd.value = known.get(target.value) ?? "";
  };
  const typed = ({ target }) => {
    target.typed = true;
  };
  const fields = [
    html("p", { class: "quiet" }, `On the line of ${line.name}. A tag that the site has is that same barrier.`),
    asked("Tag", "tag", { required: true, list: "tags", oninput }),
    offered("tags", [...known.keys()]),
    asked("PFD", "PFD", { oninput: typed }),
    asked(LABELS.Components, "Components", { placeholder: "Optional, with ; between" }),
  ];
  return form(app, "New barrier", fields, ({ tag, ...cells }) => {
    const at = app.address(app.thing(line.id) ?? line);
    return { operation: { do: "PutBarrier", line: at, tag, cells } };
  });
}

export function bowtieForm(app) {
  const { site, sites, knot, template } = app.picture;
  const tick = html("input", { type: "checkbox", name: "template", checked: !!template });
  const fields = [
    asked("Site", "site", { required: true, list: "sites", value: site }),
    offered("sites", sites),
    asked("Hazard", "hazard"),
    asked("Top event", "top_event", { required: true }),
    threatFields(),
    consequenceFields(app.picture),
    asked("Asset", "asset", { placeholder: "Optional" }),
    html("label", { class: "tick" }, tick, "The site is a template for workshops"),
  ];
  const eventOf = ({ site, template, hazard, top_event, asset, threat, consequence, ...cells }) => ({
    site,
    template: !!template,
    operation: { do: "AddBowtie", bowtie: { top_event, hazard, asset }, threat, consequence, cells },
  });
  const made = form(app, "New bowtie", fields, eventOf, !!knot);
  made.className = "wide";
  return made;
}
