// The panel with the chosen pixel's arithmetic.

const PLACES = { edge: "Edge", flat: "Flat", texture: "Texture" };
const ENLARGEMENTS = [3, 2.6, 2.3, 2, 1.8, 1.6, 1.45, 1.3, 1.15, 1, 0.93, 0.86];
const CHANNELS = ["red", "green", "blue"];

function listenToWhy(viewer) {
  const inputs = [viewer.part("row"), viewer.part("col")];
  const typed = () => inputs.map((input, axis) => Math.round(input.valueAsNumber || 0) - viewer.origin[axis]);
  inputs.forEach((input) => (input.onchange = () => viewer.choose(viewer.within(typed()))));
  viewer.part("shut").onclick = () => viewer.shutWhy();
  viewer.part("ask").onclick = () => (viewer.why.html ? viewer.shutWhy() : viewer.pixel ? viewer.choose(viewer.pixel) : viewer.tell("settings", { why: true }));
}

function fillWhy(viewer) {
  const { why, pixel, origin } = viewer;
  const isOpen = Boolean(why?.html);
  Object.assign(viewer.part("ask"), { hidden: !why, ariaPressed: isOpen });
  viewer.part("why").hidden = !isOpen;
  viewer.root.classList.toggle("explaining", isOpen);
  viewer.root.getRootNode().host.toggleAttribute("data-explaining", isOpen);
  const working = viewer.part("working");
  if (working.holds !== why?.html) working.innerHTML = working.holds = why?.html ?? ""; // escaped by the server
  if (!isOpen) return;
  ["row", "col"].forEach((name, axis) => (viewer.part(name).value = pixel[axis] + origin[axis]));
  refill(viewer.part("landmarks"), why.landmarks, () =>
    Object.entries(PLACES).map(([place, label]) => make("button", { title: "Jump to one found in this picture", onclick: () => viewer.choose(why.landmarks[place]) }, label)),
  );
  const step = (number) => make("button", { ariaPressed: number === why.step, onclick: () => viewer.tell("settings", { step: number }) }, `Step ${number}`);
  refill(viewer.part("steps"), [why.step, why.steps], () => (why.steps > 1 ? Array.from({ length: why.steps }, (_, at) => step(at + 1)) : []));
  const channel = (name) => make("button", { ariaLabel: name, ariaPressed: name === why.channel, onclick: () => viewer.tell("settings", { channel: name }) }, name[0].toUpperCase());
  refill(viewer.part("channels"), why.channel, () => (why.channel ? CHANNELS.map(channel) : []));
}

// Of a chain, the arithmetic follows the step whose picture is asked for.
function explainStep({ why, tell }, name) {
  const step = name === "result" ? why?.steps : Number(name.match(/^step-(\d)$/)?.[1]);
  if (why?.html && step && step !== why.step) tell("settings", { step });
}

// As large as it can be without scrolling, so that the back row of a classroom can read it.
function fitWhy(viewer) {
  const working = viewer.part("working");
  const fits = (enlargement) => {
    working.style.setProperty("--enlarge", enlargement);
    const isCut = [...working.querySelectorAll("figure")].some((each) => each.scrollWidth > each.clientWidth + 1);
    return !isCut && working.scrollHeight <= working.clientHeight;
  };
  if (!viewer.why?.html) return;
  // Each try is a layout of its own. So while a slider changes only the numbers, a size that still fits stays.
  const shape = () => String([working.offsetWidth, working.offsetHeight, working.querySelectorAll("*").length]);
  const { enlargement } = working;
  if (working.shape === shape() && (working.scrolls || fits(enlargement))) return;
  const fitting = ENLARGEMENTS.find(fits);
  if (!fitting) fits(1); // it must scroll anyway
  Object.assign(working, { enlargement: fitting, scrolls: !fitting });
  working.shape = shape();
}
