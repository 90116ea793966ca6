// Pans and zooms a drawing. It keeps all of it in view until the user moves it.
const MARGIN = 12;

export class Camera {
  constructor(frame, scene) {
    Object.assign(this, { frame, scene, x: 0, y: 0, scale: 1, moved: false });
    new ResizeObserver(() => this.follow(this.extent)).observe(frame);
    frame.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
  }

  follow(extent) {
    this.extent = extent;
    if (!this.moved) this.fit();
  }

  fit() {
    const { width, height } = this.frame.getBoundingClientRect();
    const all = this.extent;
    if (!all || !width) return;
    const scale = Math.min((width - 2 * MARGIN) / all.width, (height - 2 * MARGIN) / all.height, 1.15);
    this.set(
      (width - all.width * scale) / 2 - all.x * scale,
      (height - all.height * scale) / 2 - all.y * scale,
      scale,
    );
    this.moved = false;
  }

  set(x, y, scale) {
    Object.assign(this, { x, y, scale, moved: true });
    this.scene.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }

  pan(dx, dy) {
    this.set(this.x + dx, this.y + dy, this.scale);
  }

  zoom(factor, atX = this.frame.clientWidth / 2, atY = this.frame.clientHeight / 2) {
    const scale = Math.min(3, Math.max(0.1, this.scale * factor));
    const by = scale / this.scale;
    this.set(atX - (atX - this.x) * by, atY - (atY - this.y) * by, scale);
  }

  // A plain wheel is left to the page, so that the drawing is no trap.
  wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const { left, top } = this.frame.getBoundingClientRect();
    this.zoom(Math.exp(-event.deltaY / 400), event.clientX - left, event.clientY - top);
  }

  reveal(element) {
    const [it, frame] = [element, this.frame].map((each) => each.getBoundingClientRect());
    const dx = Math.max(frame.left - it.left, 0) || Math.min(frame.right - it.right, 0);
    const dy = Math.max(frame.top - it.top, 0) || Math.min(frame.bottom - it.bottom, 0);
    if (dx || dy) this.pan(dx + Math.sign(dx) * MARGIN, dy + Math.sign(dy) * MARGIN);
  }
}
