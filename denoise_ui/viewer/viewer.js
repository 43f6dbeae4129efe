// The viewer's state and layout. It outlives reruns, so the view survives a change of parameter.

const GAP = 6;
const GALLERY_PANE = 250;
const MOST_ZOOM = 128;
const HINT = "Wheel or pinch to zoom, drag to pan, click a pixel.";

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children); // strings become text, never markup
  return element;
}

class Viewer {
  constructor(root, mode) {
    Object.assign(this, { root, mode, stage: root.querySelector(".stage"), known: new Map(), panes: [], layers: [] });
    Object.assign(this, { view: { x: 0, y: 0, scale: 1 }, fitted: true, wipe: 0.5, rings: false, pixel: null, loads: 0 });
    const on = (selector, action) => root.querySelectorAll(selector).forEach((each) => (each.onclick = () => action(each)));
    on("[data-mode]", (button) => this.rebuild({ mode: button.dataset.mode }));
    on(".rings", () => this.update({ rings: !this.rings }));
    on(".fit", () => this.update({ fitted: true }));
    on(".actual", () => this.zoom(Math.max(1, Math.round(devicePixelRatio)) / this.view.scale));
    on(".full", () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen()));
    this.part("full").hidden = !document.fullscreenEnabled;
    this.part("layer").onchange = ({ target }) => this.rebuild({ layerName: target.value, front: this.panes.length });
    listenToPointers(this);
    listenToKeys(this);
    this.resized = () => requestAnimationFrame(() => this.layOut());
    new ResizeObserver(this.resized).observe(root);
  }

  part(name) {
    return this.root.querySelector(`.${name}`);
  }

  get shown() {
    const layer = this.layers.find((each) => each.name === this.layerName) ?? this.layers[0];
    return layer ? [...this.panes, layer] : this.panes;
  }

  get size() {
    return this.panes[0].image;
  }

  async receive(data, tell) {
    const load = ++this.loads;
    const { panes, layers, used } = await loadPanes(data, this.known);
    if (load !== this.loads) return; // newer data has overtaken this
    const [old, size] = [this.panes[0]?.image, panes[0].image];
    if (old?.width !== size.width || old?.height !== size.height) Object.assign(this, { fitted: true, pixel: null, pointed: null, told: null });
    if (panes.length !== this.panes.length) {
      const noisy = Math.max(panes.findIndex((pane) => pane.name === "noisy"), 0);
      this.front = Math.min(noisy + 1, panes.length - 1);
      this.back = Math.max(this.front - 1, 0);
    }
    Object.assign(this, { panes, layers, known: used, origin: data.origin, tell: data.pixel ? tell : null });
    // Follow the page's pixel when it changes, unless the user has moved on since.
    const told = String([data.origin, data.pixel]);
    if (data.pixel && told !== this.told && !this.telling) this.moveTo(data.pixel);
    this.told = told;
    this.root.classList.toggle("close-up", data.closeUp);
    this.part("notes").textContent = data.notes;
    this.rebuild();
    this.root.dataset.loads = load;
  }

  rebuild(changes = {}) {
    Object.assign(this, changes);
    const { shown } = this;
    this.front = Math.min(this.front, shown.length - 1);
    this.back = Math.min(this.back, shown.length - 1);
    this.part("layer").replaceChildren(...this.layers.map((each) => new Option(each.title, each.name, false, shown.includes(each))));
    this.part("layer").hidden = this.layers.length < 2;
    this.part("rings").hidden = !shown.some((pane) => pane.rings);
    const captions = this.mode === "side" ? shown.map((pane) => this.caption(pane)) : [this.chooser()];
    // Canvases are kept where they can be, so that a drag goes on through a rerun.
    while (this.stage.children.length > captions.length) this.stage.lastChild.remove();
    captions.forEach((caption, index) => {
      const figure = this.stage.children[index] ?? this.stage.appendChild(make("figure", {}, make("figcaption"), make("canvas", { role: "img" })));
      figure.firstChild.replaceWith(caption);
      figure.lastChild.ariaLabel = shown[this.mode === "side" ? index : this.front].title;
    });
    this.layOut();
  }

  caption(pane) {
    const caption = make("figcaption", { title: `${pane.title} ${pane.caption}` }, make("b", {}, pane.title), " ", make("span", {}, pane.caption));
    caption.classList.toggle("tall", this.panes.some((each) => each.caption));
    if (pane.colour) caption.prepend(make("i", { className: "swatch", style: `background: ${pane.colour}` }));
    return caption;
  }

  chooser() {
    const flip = (pane, index) => {
      const onclick = () => this.flipTo(index);
      return make("button", { ariaPressed: index === this.front, onclick }, `${index + 1} ${pane.title}`);
    };
    const side = (name, ariaLabel) => {
      const options = this.shown.map((pane, index) => new Option(pane.title, index, false, index === this[name]));
      return make("select", { ariaLabel, onchange: ({ target }) => this.update({ [name]: Number(target.value) }) }, ...options);
    };
    const choices = this.mode === "flip" ? this.shown.map(flip) : [side("back", "Left picture"), side("front", "Right picture")];
    return make("figcaption", { className: "choices" }, ...choices);
  }

  // The height left on the first screen; or most of a screen, for a viewer further down the page.
  room() {
    const below = this.root.lastElementChild.getBoundingClientRect().bottom - this.stage.getBoundingClientRect().bottom + 10;
    const scrolled = document.fullscreenElement ? this.root.scrollTop : (document.querySelector('[data-testid="stMain"]')?.scrollTop ?? 0);
    const left = innerHeight - (this.stage.getBoundingClientRect().top + scrolled) - below;
    if (document.fullscreenElement) return left;
    if (this.root.classList.contains("close-up")) return innerWidth < 640 ? 460 : 230;
    return innerWidth < 640 || left < 170 ? innerHeight * 0.8 : left;
  }

  layOut() {
    const figures = [...this.stage.children];
    const width = this.stage.clientWidth;
    if (!figures.length || !width) return;
    const [room, caption] = [this.room(), figures[0].firstChild.offsetHeight + (this.mode === "side" ? 0 : 4)];
    const aspect = clamp(this.size.height / this.size.width, 0.4, 2);
    const gallery = figures.length > 4 && !document.fullscreenElement; // too many for one screen
    const layouts = figures.map((_, index) => {
      const [columns, rows] = [index + 1, Math.ceil(figures.length / (index + 1))];
      const wide = Math.floor((width - GAP * (columns - 1)) / columns);
      const tall = gallery ? GALLERY_PANE * 1.3 : (room - GAP * (rows - 1)) / rows - caption;
      return { columns, wide, tall: Math.floor(document.fullscreenElement ? tall : Math.min(tall, wide * aspect)) };
    });
    const merit = ({ wide, tall }) => Math.min(wide * aspect, tall);
    const { columns, wide, tall } = gallery
      ? layouts[clamp(Math.floor(width / GALLERY_PANE), 2, figures.length) - 1]
      : layouts.reduce((best, each) => (merit(each) > merit(best) ? each : best));
    this.stage.style.gridTemplateColumns = `repeat(${columns}, minmax(0, 1fr))`;
    for (const { lastChild: canvas } of figures) {
      const [across, down] = [wide, tall].map((side) => Math.max(Math.round(side * devicePixelRatio), 1));
      if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
      Object.assign(canvas.style, { width: `${across / devicePixelRatio}px`, height: `${down / devicePixelRatio}px` });
    }
    this.update();
  }

  get canvases() {
    return [...this.stage.querySelectorAll("canvas")];
  }

  get fitScale() {
    const [canvas] = this.canvases;
    const scale = Math.min(canvas.width / this.size.width, canvas.height / this.size.height, MOST_ZOOM * devicePixelRatio);
    return scale < 2 ? scale : Math.floor(scale); // whole steps keep large pixels equal
  }

  update(changes = {}) {
    Object.assign(this, changes);
    const { view, size, shown, canvases } = this;
    if (this.fitted) view.scale = this.fitScale;
    // The picture is centred where it is smaller than its pane, and fills the pane where larger.
    const within = (centre, length, pane) => (length <= pane ? length / 2 : clamp(centre, pane / 2, length - pane / 2));
    view.x = within(view.x, size.width, canvases[0].width / view.scale);
    view.y = within(view.y, size.height, canvases[0].height / view.scale);
    const overlays = { rings: this.rings, pixel: this.pixel };
    canvases.forEach((canvas, index) => {
      canvas.getContext("2d").clearRect(0, 0, canvas.width, canvas.height);
      const split = this.mode === "wipe" ? Math.round(this.wipe * canvas.width) : 0;
      drawPane(canvas, shown[this.mode === "side" ? index : this.front], view, { ...overlays, from: split });
      if (this.mode !== "wipe") return;
      drawPane(canvas, shown[this.back], view, { ...overlays, to: split });
      drawWipeHandle(canvas, split);
    });
    this.root.classList.toggle("fitted", this.fitted);
    this.root.querySelectorAll("[data-mode]").forEach((button) => (button.ariaPressed = button.dataset.mode === this.mode));
    this.part("rings").ariaPressed = this.rings;
    this.part("zoom").textContent = `${Math.round((100 * view.scale) / Math.max(1, Math.round(devicePixelRatio)))}%`;
    requestAnimationFrame(() => setTimeout(() => this.report(this.pointed))); // the pictures first
  }

  report(pointed) {
    this.pointed = pointed;
    const pixel = pointed ?? this.pixel;
    if (!pixel) return void (this.part("readout").textContent = HINT);
    const values = this.shown.map((pane) => [pane.title, textsAt(pane, ...pixel).join(" ")]).filter(([, text]) => text);
    const where = `Row ${pixel[0] + this.origin[0]}, column ${pixel[1] + this.origin[1]}`;
    this.part("readout").textContent = [where, ...values.map((pair) => pair.join(" "))].join(" · ");
  }

  // A pointer's position in picture pixels, as [x, y].
  locate(canvas, { clientX, clientY }) {
    const box = canvas.getBoundingClientRect();
    const [left, top] = cornerOf(canvas, this.view);
    return [((clientX - box.left) * devicePixelRatio - left) / this.view.scale, ((clientY - box.top) * devicePixelRatio - top) / this.view.scale];
  }

  pixelAt(canvas, pointer) {
    const [col, row] = this.locate(canvas, pointer).map(Math.floor);
    return row >= 0 && col >= 0 && row < this.size.height && col < this.size.width ? [row, col] : null;
  }

  zoom(factor, canvas, pointer) {
    const { view } = this;
    const scale = clamp(view.scale * factor, Math.min(this.fitScale, 1), MOST_ZOOM * devicePixelRatio);
    const [x, y] = canvas ? this.locate(canvas, pointer) : [view.x, view.y]; // this point stays put
    const ratio = view.scale / scale;
    this.update({ view: { scale, x: x + (view.x - x) * ratio, y: y + (view.y - y) * ratio }, fitted: scale === this.fitScale });
  }

  zoomOnChosen(factor) {
    if (this.pixel) Object.assign(this.view, { x: this.pixel[1] + 0.5, y: this.pixel[0] + 0.5 });
    this.zoom(factor);
  }

  pan(dx, dy) {
    this.view.x -= (dx * devicePixelRatio) / this.view.scale;
    this.view.y -= (dy * devicePixelRatio) / this.view.scale;
    this.update();
  }

  flipTo(index) {
    if (index >= this.shown.length) return;
    this.rebuild({ front: index, mode: "flip" });
    this.root.focus({ preventScroll: true });
  }

  // Mark a pixel, and bring it into view if it is not.
  moveTo([row, col]) {
    const [{ view }, [canvas]] = [this, this.canvases];
    this.pixel = [row, col];
    const hidden = (at, centre, pane) => Math.abs(at + 0.5 - centre) * view.scale > pane / 2;
    if (canvas && (hidden(col, view.x, canvas.width) || hidden(row, view.y, canvas.height))) Object.assign(view, { x: col + 0.5, y: row + 0.5 });
  }

  step(down, across) {
    const [row, col] = this.pixel ?? [this.view.y, this.view.x].map(Math.floor);
    this.choose([clamp(row + down, 0, this.size.height - 1), clamp(col + across, 0, this.size.width - 1)]);
  }

  choose(pixel) {
    if (!pixel) return;
    this.moveTo(pixel);
    this.update();
    clearTimeout(this.telling); // a held arrow key makes one rerun, not dozens
    const inPicture = pixel.map((at, axis) => at + this.origin[axis]);
    this.telling = setTimeout(() => {
      this.telling = null;
      this.tell?.("chosen", inPicture);
    }, 120);
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".viewer");
  const unpacked = unpack(data);
  const viewer = (root.viewer ??= new Viewer(root, unpacked.mode));
  viewer.receive(unpacked, setTriggerValue);
  addEventListener("resize", viewer.resized);
  return () => removeEventListener("resize", viewer.resized);
}
