// Keeps unsaved drafts in this tab's own storage, which outlasts a reload and a server's restart.
const NAME = "barriergraph-drafts";

function stored() {
  try {
    return JSON.parse(sessionStorage.getItem(NAME)) ?? [];
  } catch {
    return []; // storage is switched off
  }
}

export default function ({ data, parentElement, setStateValue }) {
  if (data.drafts === null) {
    if (parentElement.answered !== data.visit)
      setStateValue("kept", { visit: data.visit, drafts: stored() });
    parentElement.answered = data.visit;
    return;
  }
  try {
    sessionStorage.removeItem(NAME); // an older draft must not come back if this one does not fit
    sessionStorage.setItem(NAME, data.drafts);
  } catch {
    console.warn("This browser cannot keep the draft over a reload.");
  }
}
