// The words around the pictures: scores, captions, colour scales and the list of what can be shown.

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children); // strings become text, never markup
  return element;
}

// Rebuilding what has not changed would shut an open menu, and drop the focus.
function refill(parent, content, children) {
  const text = JSON.stringify(content);
  if (parent.holds === text) return;
  const focused = [...parent.children].findIndex((each) => each.contains(parent.getRootNode().activeElement));
  parent.holds = text;
  parent.replaceChildren(...children());
  (parent.children[focused]?.querySelector("select") ?? parent.children[focused])?.focus({ preventScroll: true });
}

function scoreOf({ label, value, change, help, is_better: isBetter }) {
  const verdict = isBetter === null ? "" : isBetter ? "better" : "worse";
  const gain = change ? [make("dd", { className: `change ${verdict}`, title: "Against the noisy picture" }, change)] : [];
  return make("div", { title: help ?? "" }, make("dt", {}, label), make("dd", { className: "value" }, value), ...gain);
}

const swatch = (colour) => make("i", { className: "swatch", style: `background: ${colour}` });

function aboutPane({ scale, caption }) {
  if (!scale) return make("span", { className: "about", title: caption }, caption);
  const { colours, labels } = scale;
  const ramp = make("i", { className: "ramp", style: `background: linear-gradient(to right, ${colours})` });
  const parts = scale.is_ramp ? [labels[0], ramp, labels[1]] : labels.flatMap((label, index) => [swatch(colours[index]), label]);
  return make("span", { className: "scale", role: "img", title: caption, ariaLabel: `Colour scale: ${caption}` }, ...parts);
}

const fullTitle = ({ row, title }) => (row ? `${row}: ${title}` : title);

// `slots` are the viewer's fields that name this canvas's panes: two in a wipe, none in a gallery.
function fillCaption(figure, viewer, names, slots) {
  const panes = names.map((name) => viewer.paneOf(name) ?? { title: name, caption: "" });
  const [first, second] = panes.map(({ title, caption, scale, colour }) => ({ title, caption, scale, colour }));
  const under = slots.length ? [] : [...(first.scale ? [first] : []), { caption: first.caption }];
  refill(figure.lastChild, under, () => under.map(aboutPane));
  refill(figure.firstChild, [names, slots, first, second, viewer.catalogue], () => {
    const menu = (slot, index) => {
      const options = viewer.catalogue.map((each) => new Option(fullTitle(each), each.name, false, each.name === names[index]));
      const ariaLabel = { left: "Left picture", right: "Right picture", front: "Picture shown" }[slot];
      const select = make("select", { ariaLabel, onchange: ({ target }) => viewer.rebuild({ [slot]: target.value }) }, ...options);
      // A menu cannot break its text into lines, so it lies unseen over a title that can.
      return make("b", { className: "menu" }, select.selectedOptions[0].text, select);
    };
    if (!slots.length) return [make("b", {}, ...(first.colour ? [swatch(first.colour)] : []), first.title)];
    const other = second ? [make("span", { className: "spacer" }), aboutPane(second), menu(slots[1], 1)] : [];
    return [menu(slots[0], 0), aboutPane(first), ...other];
  });
}

function mapMenu(maps, viewer) {
  const shown = maps.find(({ name }) => viewer.inView.includes(name));
  const options = maps.map(({ name, title }) => new Option(title, name, false, name === shown?.name));
  const first = Object.assign(new Option("Maps", "", false, !shown), { hidden: true });
  const select = make("select", { ariaLabel: "Maps", onchange: ({ target }) => viewer.bringIn(target.value) }, first, ...options);
  return make("span", { className: shown ? "menu chosen" : "menu" }, shown?.title ?? "Maps", select);
}

function fillChips(chips, viewer) {
  const listed = viewer.isPair || (viewer.mode === "flip" && !viewer.catalogue[0].row) ? viewer.catalogue : [];
  const chip = ({ name, title }, index) => {
    const key = index < 9 ? [make("kbd", { ariaHidden: true }, `${index + 1}`)] : [];
    return make("button", { ariaPressed: viewer.inView.includes(name), onclick: () => viewer.bringIn(name) }, ...key, title);
  };
  const maps = listed.filter(({ isMap }) => isMap);
  if (maps.length === 1) maps.pop(); // one needs no menu
  refill(chips, [listed, viewer.inView], () => [...listed.flatMap((each, index) => (maps.includes(each) ? [] : [chip(each, index)])), ...(maps.length ? [mapMenu(maps, viewer)] : [])]);
}
