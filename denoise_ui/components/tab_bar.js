// The row of tabs. A click shows at once, and the old panel is hidden until the server has answered.

const TALL = "Vary"; // its pictures need the whole screen

function bringToTheTop({ frame }) {
  frame.toggleAttribute("data-tall", true);
  frame.scrollIntoView({ block: "start" });
}

function select(list, title) {
  for (const tab of list.children) Object.assign(tab, { ariaSelected: tab.textContent === title, tabIndex: tab.textContent === title ? 0 : -1 });
  list.frame.toggleAttribute("data-switching", title !== list.open);
}

// Streamlit makes the panel, and makes it again for each tab.
const namePanel = ({ frame, open }) => Object.assign(frame.querySelector(".st-key-tab-panel") ?? {}, { role: "tabpanel", ariaLabel: open });

function build(parent) {
  const list = Object.assign(document.createElement("div"), { role: "tablist", frame: parent.closest(".st-key-tabs") });
  list.onclick = ({ target }) => {
    if (target.role !== "tab" || target.ariaSelected === "true") return;
    select(list, target.textContent);
    list.tell("chosen", target.textContent);
    // The tabs stand at the foot of the screen, so what a click opens must be brought into view.
    // It is not animated, because on a busy computer a smooth scroll can stop halfway.
    if (target.textContent === TALL) bringToTheTop(list);
    else if (target.getBoundingClientRect().top > innerHeight * 0.7) target.scrollIntoView({ block: "center" });
  };
  list.onkeydown = (event) => {
    const [tabs, at] = [[...list.children], [...list.children].indexOf(event.target)];
    const next = { ArrowRight: at + 1, ArrowLeft: at - 1, Home: 0, End: -1 }[event.key];
    if (next === undefined || event.altKey || event.ctrlKey || event.metaKey) return; // such as Back
    event.preventDefault();
    tabs.at(next % tabs.length).focus();
    tabs.at(next % tabs.length).click();
  };
  new MutationObserver(() => namePanel(list)).observe(list.frame, { childList: true });
  return parent.appendChild(list);
}

export default function ({ parentElement, data, setTriggerValue }) {
  const list = parentElement.querySelector('[role="tablist"]') ?? build(parentElement);
  if (!list.open && data.open === TALL) setTimeout(() => bringToTheTop(list), 300); // once the stage has its height
  Object.assign(list, { open: data.open, tell: setTriggerValue });
  if (String(list.titles) !== String(data.titles)) {
    list.titles = data.titles;
    list.replaceChildren(...data.titles.map((textContent) => Object.assign(document.createElement("button"), { role: "tab", textContent })));
  }
  select(list, data.open);
  namePanel(list);
}
