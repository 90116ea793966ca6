// Shows markup that Python has escaped, and reports what is picked in it.
export default function ({ data, parentElement, setTriggerValue }) {
  const root = parentElement.querySelector(".bg");
  if (root.shown !== data.html) {
    const scrolled = root.querySelector(".sheet")?.scrollLeft;
    root.innerHTML = root.shown = data.html;
    const sheet = root.querySelector(".sheet"), asked = root.querySelector("th.asked");
    const needed = asked ? asked.offsetLeft + asked.offsetWidth + 40 - sheet.clientWidth : 0;
    sheet?.scrollTo(scrolled ?? needed, 0);
  }
  root.onclick = root.onkeydown = (event) => {
    const picked = event.target.closest("[data-pick]");
    if (picked && (event.type === "click" || event.key === "Enter"))
      setTriggerValue("pick", picked.dataset.pick);
  };
  root.onchange = ({ target }) => {
    if (target.dataset.set)
      setTriggerValue("pick", JSON.stringify({ ...JSON.parse(target.dataset.set), to: target.value }));
  };
}
