// Streamlit changes the address several times for one click, and Back would stop at each.
// So only the first change after the user acts is a step in the browser's history.
export default function () {
  if (Object.hasOwn(history, "pushState")) return;
  let acted = false;
  for (const type of ["pointerdown", "keydown"])
    addEventListener(type, () => { acted = true; }, { capture: true });
  addEventListener("popstate", () => { acted = false; });
  history.pushState = (...change) => {
    History.prototype[acted ? "pushState" : "replaceState"].apply(history, change);
    acted = false;
  };
}
