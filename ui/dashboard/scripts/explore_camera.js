// Pan and zoom for the explorer. The stage scrolls as any page does, and the sheet on it is scaled.

const SMALLEST = 0.05;
const LARGEST = 2;

export function setScale(view, scale) {
  const { sheet } = view;
  const [width, height] = [sheet.offsetWidth, sheet.offsetHeight];
  view.scale = Math.min(LARGEST, Math.max(SMALLEST, scale));
  sheet.style.transform = `scale(${view.scale})`;
  sheet.parentNode.style.width = `${width * view.scale}px`;
  sheet.parentNode.style.height = `${height * view.scale}px`;
}

// The point under the pointer, or else the middle, stays where it is.
export function zoom(view, factor, pointer) {
  const stage = view.stage.getBoundingClientRect();
  const x = pointer?.clientX ?? stage.left + stage.width / 2;
  const y = pointer?.clientY ?? stage.top + stage.height / 2;
  const [before, was] = [view.sheet.getBoundingClientRect(), view.scale];
  // While it goes on, the painted sheet is only stretched. It is painted sharp once it stops.
  view.sheet.style.willChange = "transform";
  clearTimeout(view.zooming);
  view.zooming = setTimeout(() => view.sheet.style.removeProperty("will-change"), 200);
  setScale(view, was * factor);
  const [after, grown] = [view.sheet.getBoundingClientRect(), view.scale / was];
  view.stage.scrollBy(
    after.left + (x - before.left) * grown - x,
    after.top + (y - before.top) * grown - y,
  );
}

export function fit(view, smallest = SMALLEST) {
  const across = (view.stage.offsetWidth - 20) / view.sheet.offsetWidth;
  const down = (view.stage.offsetHeight - 4) / view.sheet.offsetHeight;
  // What must scroll anyway may as well be easy to read.
  setScale(view, Math.max(smallest, Math.min(across, down < smallest ? 1 : down, 1.1)));
}

// As much of it as fits, from its top left corner. Only the stage moves, and never the page.
export function bringIntoView(view, element) {
  const across = (view.stage.clientWidth - 20) / element.offsetWidth;
  if (across < view.scale) setScale(view, Math.min(view.scale, Math.max(across, 0.7)));
  const [box, stage] = [element.getBoundingClientRect(), view.stage.getBoundingClientRect()];
  const shift = (start, end) => Math.min(start - 8, Math.max(0, end + 16));
  view.stage.scrollBy(
    shift(box.left - stage.left, box.right - stage.right),
    shift(box.top - stage.top, box.bottom - stage.bottom),
  );
}

export function watchPointer(view) {
  const { stage } = view;
  let held = false;
  let dragged = 0;
  const wheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(view, Math.exp(-event.deltaY / 400), event);
  };
  stage.addEventListener("wheel", wheel, { passive: false });
  stage.onpointerdown = (event) => {
    const onScrollbar = event.offsetX >= stage.clientWidth || event.offsetY >= stage.clientHeight;
    held = event.pointerType === "mouse" && !(event.target === stage && onScrollbar);
    dragged = 0;
  };
  stage.onpointermove = (event) => {
    held &&= event.buttons === 1;
    if (!held) return;
    dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
    if (dragged < 5) return;
    stage.setPointerCapture(event.pointerId);
    stage.scrollBy(-event.movementX, -event.movementY);
  };
  // The end of a drag is no click.
  stage.addEventListener("click", (event) => dragged >= 5 && event.stopPropagation(), true);
}
