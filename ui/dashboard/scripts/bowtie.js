// The bowtie editor. It sends operations, and draws what Python makes of them.
const KEY =
  "✓ credited or meets   ▲ capped or in doubt   ✗ rejected or misses   ? unverified or not shown   ┅ shared part";

function isSameBowtie(one, other) {
  const [ours, theirs] = [one, other].map(({ scenarios }) => Object.keys(scenarios ?? {}));
  return one.site === other.site && (ours.some((id) => theirs.includes(id)) || !(one.knot || other.knot));
}

class BowtieEditor {
  constructor(root) {
    Object.assign(this, { root, queue: [], number: 0, boxes: new Map() });
    this.scene = svg("g");
    this.frame = svg("svg", { tabindex: 0, role: "group", "aria-label": "Bowtie" }, this.scene);
    this.stage = html("div", { class: "stage" }, this.frame, html("p", { class: "key" }, KEY));
    this.bar = html("div", { class: "bar" });
    this.alert = html("p", { class: "note bad", role: "alert" });
    this.panel = html("div", { class: "panel" });
    const side = html("aside", { "aria-label": "Inspector" }, this.alert, this.panel);
    root.append(this.bar, this.stage, side);
    this.camera = new Camera(this.frame, this.scene);
    this.frame.onpointerdown = (event) => this.drag(event);
    this.frame.ondblclick = (event) => this.renameInPlace(this.thing(this.keyAt(event)));
    this.frame.onkeydown = (event) => this.keyOnDrawing(event);
    this.stage.addEventListener("focusin", ({ target }) => {
      if (target.matches("g:focus-visible")) this.camera.reveal(target);
    });
    root.onkeydown = (event) => this.keyAnywhere(event);
  }

  // The queue is state, not a trigger, and all of it goes again until Python has answered it.
  send(event) {
    const { visit, answered } = this.data;
    this.number += 1;
    this.queue.push({ site: this.picture.site, ...event, number: this.number, seen: answered, visit });
    this.setState("queue", [...this.queue]);
    this.alert.textContent = "";
    this.root.setAttribute("aria-busy", true);
  }

  update(data, setState) {
    const fresh = data.visit !== this.data?.visit;
    if (fresh) Object.assign(this, { queue: [], number: 0, told: data.refused.number });
    Object.assign(this, { data, setState, number: Math.max(this.number, data.answered) });
    this.queue = this.queue.filter(({ number }) => number > data.answered);
    this.root.setAttribute("aria-busy", this.queue.length > 0);
    const refused = data.refused.number > this.told;
    if (refused) {
      this.alert.textContent = `✗ ${data.refused.text}`;
      this.root.classList.remove("bare");
    }
    this.told = data.refused.number;
    const answered = this.form?.sent <= data.answered;
    const shown = JSON.stringify(data.picture);
    const taken = answered && data.refused.number !== this.form.sent;
    if (answered) this.form.sent = undefined;
    if (shown === this.shown && !refused && !taken) return;
    const was = this.picture;
    Object.assign(this, { shown, picture: data.picture });
    if (was && !isSameBowtie(was, this.picture)) {
      this.camera.moved = false;
      this.selected = this.form = undefined;
    }
    const opener = taken && this.form?.opener;
    if (taken) this.form = undefined;
    this.redraw(opener);
  }

  redraw(focusOn) {
    const { knot, editable } = this.picture;
    const focused = this.root.getRootNode().activeElement;
    const place = this.placeOf(this.thing(this.selected));
    this.redrawing = true;
    const drawn = knot && draw(this.picture, getComputedStyle(this.root).fontFamily);
    this.boxes = drawn?.boxes ?? new Map();
    this.scene.replaceChildren(...(drawn?.shapes ?? []));
    this.camera.follow(drawn?.extent);
    const wasOnIt = focused?.dataset.key === this.selected;
    if (place && !this.thing(this.selected)) this.selected = this.thingAt(place)?.id; // it was retagged
    if (!knot && editable) this.form ??= { element: bowtieForm(this) };
    this.bar.replaceChildren(...this.tools());
    this.showPanel();
    if (focusOn && !focused?.isConnected) this.find(focusOn)?.focus();
    else if (focused && !focused.isConnected) this.refocus(focused, wasOnIt && this.selected);
    this.redrawing = false;
  }

  // An answer may come while the user types in the next field.
  refocus(old, key) {
    const now = this.find(key || old.dataset.key) ?? this.frame;
    now.focus({ preventScroll: true });
    if (old.tagName !== "INPUT" || now.tagName !== "INPUT") return;
    if (old.value !== old.was) now.value = old.value;
    now.setSelectionRange(old.selectionStart, old.selectionEnd);
  }

  showPanel() {
    const { knot } = this.picture;
    const nothing = html("p", { class: "quiet" }, "There is no bowtie here.");
    const content = this.form?.element ?? (knot ? inspector(this, this.thing(this.selected)) : nothing);
    if (content !== this.panel.firstChild) this.panel.replaceChildren(content);
    this.root.classList.toggle("whole", !knot || content.className === "wide");
    const ours = this.thing(this.selected)?.scenarios;
    for (const shape of this.scene.querySelectorAll(".box")) {
      const { id, scenarios } = this.thing(shape.dataset.key);
      shape.setAttribute("aria-pressed", id === this.selected);
      const apart = ours && scenarios && !scenarios.some((each) => ours.includes(each));
      shape.classList.toggle("apart", !!apart);
    }
  }

  tools() {
    const { editable, undo, redo, status, knot } = this.picture;
    const { camera } = this;
    const editing = [
      button("New bowtie", () => this.open(bowtieForm(this)), { disabled: !knot }),
      button("Undo", () => this.send({ undo: true }), { disabled: !undo, title: undo }),
      button("Redo", () => this.send({ redo: true }), { disabled: !redo, title: redo }),
    ];
    const viewing = [
      button("−", () => camera.zoom(0.8), { "aria-label": "Zoom out" }),
      button("+", () => camera.zoom(1.25), { "aria-label": "Zoom in" }),
      button("Fit", () => camera.fit()),
      button("Inspector", () => this.root.classList.toggle("bare"), { title: "Hide it, or show it" }),
    ];
    return [...(editable ? editing : []), html("span", { role: "status" }, status), ...(knot ? viewing : [])];
  }

  find(key) {
    return [...this.root.querySelectorAll("[data-key]")].find((each) => each.dataset.key === key);
  }

  keyAt({ target }) {
    return target.closest("[data-key]")?.dataset.key;
  }

  thing(id) {
    return this.boxes.get(id)?.thing;
  }

  lineOf(barrier) {
    return this.thing(barrier.id.split("\n", 2).join("\n"));
  }

  placeOf(thing) {
    const line = thing?.kind === "barrier" && this.lineOf(thing);
    return line && { id: line.id, at: line.barriers.indexOf(thing), of: line.barriers.length };
  }

  thingAt({ id, at, of }) {
    const chain = this.thing(id)?.barriers;
    return chain?.length === of ? chain[at] : undefined;
  }

  address(thing) {
    const { kind, name } = thing.kind === "barrier" ? this.lineOf(thing) : thing;
    return { bowtie: this.picture.knot, side: kind, name };
  }

  operate(name, thing, more = {}) {
    const tag = thing.kind === "barrier" ? { tag: thing.name } : {};
    this.send({ operation: { do: name, line: this.address(thing), ...tag, ...more } });
  }

  setCell(thing, header, text) {
    const name = thing.kind === "barrier" ? "SetBarrier" : "SetLine";
    this.operate(name, thing, { cells: { [header]: text } });
  }

  rename(thing, to) {
    const { knot } = this.picture;
    if (thing.kind === "barrier") this.send({ operation: { do: "Retag", tag: thing.name, to } });
    else if (thing.barriers) this.operate("RenameLine", thing, { to });
    else this.send({ operation: { do: "RenameBowtie", bowtie: knot, to: { ...knot, [thing.kind]: to } } });
  }

  move(thing, place) {
    if (place >= 0) this.operate("MoveBarrier", thing, { place });
  }

  // With its claim as it stands where it is claimed. If those claims differ, it gets no credit yet.
  spread(thing) {
    const same = ["PFD", "Is IPL", "Status", "Basis", "Library entry", "Features"].map((header) => {
      const values = thing.values[header];
      return [header, values.length === 1 ? values[0] : null];
    });
    const agreed = same.every(([, text]) => text !== null);
    this.operate("PutBarrier", thing, { cells: agreed ? Object.fromEntries(same) : { "Is IPL": "no" } });
  }

  remove(thing) {
    if (thing.kind === "barrier") this.operate("RemoveBarrier", thing);
    else if (thing.barriers) this.operate("RemoveLine", thing);
    else this.send({ operation: { do: "RemoveBowtie", bowtie: this.picture.knot } });
  }

  open(element, opener) {
    this.form = { element, opener };
    this.alert.textContent = "";
    this.root.classList.remove("bare");
    this.showPanel();
    [...element.querySelectorAll("input")].find(({ value }) => !value)?.focus({ preventScroll: true });
  }

  submit(event) {
    if (this.form.sent) return;
    this.send(event);
    this.form.sent = this.number;
  }

  close() {
    const opener = this.form?.opener;
    this.form = undefined;
    this.alert.textContent = "";
    this.showPanel();
    this.find(opener)?.focus();
  }

  choose(key) {
    if (key?.startsWith("+\n")) this.open(barrierForm(this, this.thing(key.slice(2))), key);
    else if (key?.startsWith("+")) this.open(lineForm(this, key.slice(1)), key);
    else {
      Object.assign(this, { selected: key, form: undefined });
      this.showPanel();
      this.panel.parentElement.scrollTop = 0;
    }
  }

  renameInPlace(thing) {
    if (!thing || !this.picture.editable) return;
    const [it, stage] = [this.find(thing.id), this.stage].map((e) => e.getBoundingClientRect());
    const input = html("input", { class: "rename", "aria-label": "New name", value: thing.name });
    const width = Math.max(it.width, 190);
    const left = Math.min(Math.max(it.left - stage.left + (it.width - width) / 2, 0), stage.width - width);
    Object.assign(input.style, { left: `${left}px`, top: `${it.top - stage.top}px`, width: `${width}px` });
    input.onblur = () => {
      input.onblur = null;
      const now = this.thing(thing.id);
      if (now && input.value.trim() !== thing.name) this.rename(now, input.value.trim());
      input.remove();
    };
    input.onkeydown = ({ key }) => {
      if (key === "Escape") input.value = thing.name;
      if (key === "Escape" || key === "Enter") (this.find(thing.id) ?? this.frame).focus();
    };
    this.stage.append(input);
    input.focus();
    input.select();
  }

  // A press is a click until it moves. Then a barrier slides along its line, and all else pans.
  drag(start) {
    if (start.button) return;
    const key = this.keyAt(start);
    const slid = this.picture.editable && this.thing(key)?.kind === "barrier" && this.boxes.get(key);
    const along = (event) => slid.x + (event.clientX - start.clientX) / this.camera.scale;
    const put = (x) => this.find(key)?.setAttribute("transform", `translate(${x} ${slid.y - slid.height / 2})`);
    let last = start;
    this.frame.onpointermove = (event) => {
      const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
      if (!event.buttons || (last === start && Math.hypot(dx, dy) < 5)) return;
      this.frame.setPointerCapture(event.pointerId);
      if (slid) put(along(event));
      else this.camera.pan(dx, dy);
      last = event;
    };
    this.frame.onpointerup = (event) => {
      this.frame.onpointermove = this.frame.onpointerup = null;
      if (last === start) this.choose(key);
      else if (slid && this.thing(key)) {
        const others = this.lineOf(slid.thing).barriers.filter(({ id }) => id !== key);
        put(slid.x);
        this.move(slid.thing, others.filter(({ id }) => this.boxes.get(id).x < along(event)).length);
      }
    };
  }

  keyOnDrawing(event) {
    const key = this.keyAt(event);
    const thing = this.picture.editable && this.thing(key);
    const step = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Enter" || event.key === " ") {
      this.choose(key);
      if (event.key === "Enter") this.panel.querySelector("input:enabled, button")?.focus();
    } else if (event.key === "F2") this.renameInPlace(thing);
    else if (event.key === "Delete" && thing?.scenarios) this.remove(thing);
    else if (step?.[0] && event.shiftKey && thing?.kind === "barrier")
      this.move(thing, this.placeOf(thing).at - step[0]);
    else if (step) this.camera.pan(40 * step[0], 40 * step[1]);
    else if ("+=-".includes(event.key)) this.camera.zoom(event.key === "-" ? 0.8 : 1.25);
    else if (event.key === "0") this.camera.fit();
    else return;
    event.preventDefault();
  }

  keyAnywhere(event) {
    event.stopPropagation(); // Streamlit cannot see that a field has the focus, and has keys of its own
    const key = event.key?.toLowerCase();
    if (key === "escape" && this.picture.knot) {
      if (this.form) this.close();
      else this.find(this.selected)?.focus();
    }
    const typing = event.target.matches("input");
    if ((event.ctrlKey || event.metaKey) && !typing && this.picture.editable && ["z", "y"].includes(key)) {
      event.preventDefault();
      this.send(key === "y" || event.shiftKey ? { redo: true } : { undo: true });
    }
  }
}

export default function ({ data, parentElement, setStateValue }) {
  const root = parentElement.querySelector(".bowtie");
  root.editor ??= new BowtieEditor(root);
  root.editor.update(data, setStateValue);
}
