// A combobox whose list shows every filter at once, under its family.

const MARGIN = 8;

function element(properties, ...children) {
  const made = Object.assign(document.createElement("div"), properties);
  made.append(...children);
  return made;
}

class Picker {
  constructor(root) {
    const [input, menu, list, about] = ["input", ".menu", "#families", ".about"].map((part) => root.querySelector(part));
    Object.assign(this, { input, menu, list, about });
    input.onclick = () => (this.isOpen ? this.close() : this.open());
    input.oninput = () => this.open(input.value);
    input.onfocus = () => input.select();
    input.onblur = () => this.close();
    input.onkeydown = (event) => this.press(event);
    menu.onmousedown = (event) => event.preventDefault(); // the input keeps the focus
  }

  get isOpen() {
    return this.menu.matches(":popover-open");
  }

  open(typed = "") {
    const { input, menu } = this;
    const words = typed.toLowerCase().split(/\s+/).filter(Boolean);
    const having = (text) => this.filters.filter((each) => words.every((word) => text(each).toLowerCase().includes(word)));
    const named = having(({ name, label, family, alsoCalled }) => `${name} ${label} ${family} ${alsoCalled}`);
    const found = named.length ? named : having(({ label, summary, use }) => `${label} ${summary} ${use}`);
    const families = new Map();
    for (const each of found) families.set(each.family, [...(families.get(each.family) ?? []), each]);
    this.found = [...families.values()].flat();
    const option = (each) => {
      const handlers = { onclick: () => this.pick(each), onmousemove: () => this.point(each) };
      return element({ role: "option", id: `is-${each.name}`, ariaSelected: each === this.chosen, ...handlers }, each.label);
    };
    this.list.replaceChildren(...[...families].map(([ariaLabel, members]) => element({ role: "group", ariaLabel }, ...members.map(option))));
    Object.assign(input, { value: typed, placeholder: "Type to search", ariaExpanded: true });
    if (!this.isOpen) menu.showPopover();
    this.place();
    const start = typed.trim().toLowerCase();
    const best = found.find(({ label }) => label.toLowerCase().startsWith(start)) ?? found.find(({ label }) => label.toLowerCase().includes(start));
    this.point(start ? (best ?? this.found[0]) : this.chosen);
  }

  place() {
    const box = this.input.getBoundingClientRect();
    const [above, below] = [box.top - MARGIN, innerHeight - box.bottom - MARGIN];
    const rises = below < 300 && above > below;
    Object.assign(this.menu.style, {
      left: `${Math.max(MARGIN, Math.min(box.left, innerWidth - this.menu.offsetWidth - MARGIN))}px`,
      top: rises ? "auto" : `${box.bottom + 4}px`,
      bottom: rises ? `${innerHeight - box.top + 4}px` : "auto",
      maxHeight: `${(rises ? above : below) - 4}px`,
    });
  }

  point(filter) {
    this.active = filter;
    for (const option of this.list.querySelectorAll("[role=option]")) {
      if (option.classList.toggle("active", option.id === `is-${filter.name}`)) option.scrollIntoView({ block: "nearest" });
    }
    this.input.setAttribute("aria-activedescendant", filter ? `is-${filter.name}` : "");
    this.about.textContent = filter ? filter.summary + (filter.use ? ` Good at ${filter.use}.` : "") : "No filter matches.";
  }

  press(event) {
    const way = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!way && event.key !== "Enter" && event.key !== "Escape") return;
    event.preventDefault();
    if (event.key === "Escape") this.close();
    else if (!this.isOpen) this.open();
    else if (way) this.point(this.found.at((this.found.indexOf(this.active) + way) % this.found.length));
    else if (this.active) this.pick(this.active);
  }

  pick(filter) {
    this.chosen = filter;
    this.close();
    this.tell("picked", filter.name);
  }

  close() {
    if (this.isOpen) this.menu.hidePopover();
    Object.assign(this.input, { value: this.chosen.label, ariaExpanded: false });
    if (this.input.matches(":focus")) this.input.select(); // so that typing starts a new search
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".picker");
  const picker = (root.picker ??= new Picker(root));
  Object.assign(picker, { filters: data.filters, chosen: data.filters.find(({ name }) => name === data.chosen), tell: setTriggerValue });
  if (picker.isOpen) picker.open(picker.input.value);
  else picker.close();
}
