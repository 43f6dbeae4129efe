// The viewer's state. It outlives reruns, so the view survives a change of parameter.

const MOST_ZOOM = 128;
const MARGIN = 28; // how far a zoomed picture can be pulled from the pane's edge, to show its frame
const SMALL_PANE = 260;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const oneToOne = () => Math.max(1, Math.round(devicePixelRatio));

class Viewer {
  constructor(root) {
    Object.assign(this, { root, stage: root.querySelector(".stage"), panes: [], catalogue: [], loads: 0 });
    Object.assign(this, { view: { x: 0, y: 0, scale: 1 }, fitted: true, wipe: 0.5, rings: false, pixel: null });
    const on = (selector, action) => root.querySelectorAll(selector).forEach((each) => (each.onclick = () => action(each)));
    on("[data-mode]", (button) => this.rebuild({ mode: button.dataset.mode }));
    on(".rings", () => this.rebuild({ rings: !this.rings }));
    on(".fit", () => this.update({ fitted: true }));
    on("[data-zoom]", (button) => this.zoom((button.dataset.zoom * oneToOne()) / this.view.scale));
    on(".full", () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen()));
    this.part("full").hidden = !document.fullscreenEnabled;
    this.saving = new FigureMenu();
    listenToPointers(this);
    listenToKeys(this);
    listenToWhy(this);
    listenToArea(this);
    listenToMap(this);
    new ResizeObserver(() => requestAnimationFrame(() => this.layOut())).observe(this.stage);
  }

  part(name) {
    return this.root.querySelector(`.${name}`);
  }

  paneOf(name) {
    return this.panes.find((pane) => pane.name === name);
  }

  get size() {
    return this.whole ? { height: this.whole.size[0], width: this.whole.size[1] } : this.panes[0].image;
  }

  get canvases() {
    return [...this.stage.querySelectorAll("canvas")];
  }

  // For each canvas, the fields that name its panes.
  get slots() {
    if (this.mode !== "side") return this.mode === "flip" ? [["front"]] : [["left", "right"]];
    if (!this.isPair) return this.catalogue.map(() => []);
    return this.catalogue.length > 1 ? [["left"], ["right"]] : [["right"]];
  }

  get names() {
    return this.slots.map((slots, index) => (slots.length ? slots.map((slot) => this[slot]) : [this.catalogue[index].name]));
  }

  get inView() {
    return this.names.flat();
  }

  async receive(data, tell) {
    const load = ++this.loads;
    this.tell = tell;
    this.root.ariaBusy = true;
    const panes = await loadPanes(data);
    if (load !== this.loads) return; // newer data has overtaken this
    if (!panes) return this.askFor(true);
    const old = this.panes.length ? this.size : null;
    // In a window on a larger picture, places are counted in the whole picture, and the panes start at `corner`.
    const [origin, corner] = data.whole ? [[0, 0], data.origin] : [data.origin, [0, 0]];
    const keepsZoom = old && !this.isPair && this.subject === data.subject; // a larger sheet holds a part of the same picture
    if (keepsZoom) Object.assign(this.view, { y: this.view.y + this.origin[0] - origin[0], x: this.view.x + this.origin[1] - origin[1] });
    Object.assign(this, { panes, origin, corner, whole: data.whole });
    if (old?.width !== this.size.width || old?.height !== this.size.height) Object.assign(this, { fitted: this.fitted || !keepsZoom, pixel: null, pointed: null, told: null });
    const start = data.opening ?? data.start;
    const [opening, wasExplaining] = [JSON.stringify(start), Boolean(this.why?.html)];
    const { name, subject, catalogue, columns, why, area, takesWaves } = data;
    Object.assign(this, { name, subject, catalogue, columns, why, area, takesWaves, followsLink: Boolean(start) });
    Object.assign(this, { isPair: Boolean(data.opening), reportsClicks: Boolean(why || data.pixel) });
    if (!old) this.part(this.isPair ? "foot" : "tools").append(this.saving.root);
    const isNew = opening !== this.opened;
    this.opened = opening;
    this.start(start, isNew);
    followArea(this);
    // Follow the page's pixel when it changes, unless the user has moved on since.
    const told = String([origin, data.pixel]);
    if (this.reportsClicks && told !== this.told && !this.telling) this.moveTo(data.pixel);
    this.told = told;
    if (isNew && start?.centre) Object.assign(this.view, { y: start.centre[0] - origin[0], x: start.centre[1] - origin[1] });
    else if (this.pixel && (isNew || (why?.html && !wasExplaining))) this.centre();
    const earlier = views.get(name); // from before its tab was closed
    if (!old && !this.isPair && earlier?.subject === subject && earlier.opened === opening) {
      Object.assign(this, earlier.state);
      this.start(start, false);
    }
    refill(this.part("scores"), data.figures, () => data.figures.map(scoreOf));
    this.part("notes").textContent = data.notes;
    fillWhy(this);
    this.rebuild();
    this.root.ariaBusy = false;
    this.root.dataset.loads = load;
  }

  // Take up a new opening; and in any case replace panes that the page no longer has.
  start(opening, isNew) {
    const names = this.catalogue.map(({ name }) => name);
    const { mode = "side", zoom = 0, rings = false, wipe = 0.5 } = opening ?? {};
    const first = Math.max(names.findIndex((name) => name.endsWith("noisy")), 0);
    const left = names.includes(opening?.left) ? opening.left : names[first];
    const right = names.includes(opening?.right) ? opening.right : (names[first + 1] ?? names[0]);
    for (const [slot, name] of Object.entries({ left, right, front: right })) {
      if (isNew || !names.includes(this[slot])) this[slot] = name;
    }
    if (!isNew) return;
    const isLow = innerHeight < 2 * SMALL_PANE && innerWidth < 3 * SMALL_PANE;
    const isCramped = this.isPair && names.length > 1 && (isLow || (!zoom && !this.why?.html && innerWidth < 2 * SMALL_PANE));
    Object.assign(this, { mode: isCramped && mode === "side" ? "wipe" : mode, rings, wipe, fitted: !zoom, asked: null });
    this.view = { x: this.size.width / 2, y: this.size.height / 2, scale: zoom * oneToOne() || 1 };
  }

  // The server makes a map only while it is looked at, and sends each picture once.
  askFor(hasLost, window) {
    const wanted = { layers: this.isPair ? [this.left, this.right, this.front] : [], rings: this.rings, hasLost, window };
    if (hasLost && !this.opened) return this.tell("wanted", { hasLost });
    const text = JSON.stringify([wanted, this.loads]);
    if (text !== this.asked) this.tell("wanted", wanted);
    this.asked = text;
  }

  rebuild(changes = {}) {
    Object.assign(this, changes);
    this.root.classList.toggle("pair", this.isPair);
    this.root.classList.toggle("window", Boolean(this.whole));
    this.root.classList.toggle("selecting", Boolean(this.area?.box));
    Object.assign(this.part("identify"), { hidden: !this.area, ariaPressed: Boolean(this.area?.box) });
    this.part("rings").hidden = !this.panes.some((pane) => pane.hasRings);
    fillStage(this);
    fillChips(this.part("chips"), this);
    const lacks = (pane) => !pane || (this.rings && pane.hasRings && !pane.rings);
    if (this.inView.some((name) => lacks(this.paneOf(name)))) this.askFor(false);
    this.layOut();
  }

  layOut() {
    const { stage, root } = this;
    if (!this.panes.length || !stage.clientWidth) return;
    fitWhy(this);
    const aspect = clamp(this.size.width / this.size.height, 0.5, 2.5);
    stage.style.setProperty("--aspect", aspect);
    const [wide, tall] = [stage.clientWidth, stage.clientHeight * aspect];
    root.classList.toggle("upright", Math.min(wide, tall / 2) > 1.25 * Math.min(wide / 2, tall));
    for (const canvas of this.canvases) {
      const box = canvas.parentElement.getBoundingClientRect();
      const [width, height] = [box.width, box.height].map((side) => Math.max(Math.floor(side * devicePixelRatio), 1));
      if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
      Object.assign(canvas.style, { width: `${width / devicePixelRatio}px`, height: `${height / devicePixelRatio}px` });
    }
    this.update();
  }

  get fitScale() {
    const [canvas] = this.canvases;
    const [across, down] = [canvas.width / this.size.width, canvas.height / this.size.height];
    // Beside the arithmetic a pane is low, and shows a band of the picture rather than all of it, tiny.
    const scale = Math.min(across, this.why?.html ? Math.max(down, 1) : down, MOST_ZOOM * devicePixelRatio);
    return scale < 2 ? scale : Math.floor(scale); // whole steps keep large pixels equal
  }

  update(changes = {}) {
    Object.assign(this, changes);
    const { view, size, canvases } = this;
    if (this.fitted) view.scale = this.fitScale;
    // The picture is centred where it is smaller than its pane, and fills the pane where larger.
    const margin = view.scale >= 3 * oneToOne() ? (MARGIN * devicePixelRatio) / view.scale : 0;
    const within = (centre, length, pane) => (length <= pane + 1e-6 ? length / 2 : clamp(centre, pane / 2 - margin, length - pane / 2 + margin));
    view.x = within(view.x, size.width, canvases[0].width / view.scale);
    view.y = within(view.y, size.height, canvases[0].height / view.scale);
    this.names.forEach((names, index) => {
      const canvas = canvases[index];
      canvas.getContext("2d").clearRect(0, 0, canvas.width, canvas.height);
      const edges = names.length > 1 ? [0, Math.round(this.wipe * canvas.width), canvas.width] : [0, canvas.width];
      names.map((name) => this.paneOf(name)).forEach((pane, side) => {
        if (!pane) return;
        const [from, to, pixel] = [edges[side], edges[side + 1], !pane.isSpectrum && this.pixel && this.inPanes(this.pixel)];
        drawOverview(canvas, pane, this, from, to);
        const box = !pane.isSpectrum && (this.draggedBox ?? this.area?.box);
        drawPane(canvas, pane, view, { rings: this.rings, corner: this.corner, pixel, box, from, to });
      });
      if (names.length > 1) drawWipeHandle(canvas, edges[1]);
    });
    this.followWindow();
    if (this.root.isConnected) views.set(this.name, { ...seenOf(this), tab: document.querySelector('[role="tab"][aria-selected="true"]')?.textContent });
    this.root.classList.toggle("fitted", this.fitted);
    this.root.querySelectorAll("[data-mode]").forEach((button) => (button.ariaPressed = button.dataset.mode === this.mode));
    this.part("rings").ariaPressed = this.rings;
    this.part("zoom").textContent = `${Math.round((100 * view.scale) / oneToOne())}%`;
    requestAnimationFrame(() => setTimeout(() => this.report(this.pointed))); // the pictures first
  }

  followWindow() {
    const needed = this.whole && neededPart(this);
    clearTimeout(this.following);
    if (needed) this.following = setTimeout(() => this.askFor(false, needed), 120);
    this.root.classList.toggle("loading", Boolean(needed));
    drawMap(this);
  }

  inPanes(pixel) {
    return pixel.map((at, axis) => at - this.corner[axis]);
  }

  // `pointed` is the pixel under the pointer and its pane.
  report(pointed) {
    this.pointed = pointed;
    const pixel = pointed?.pixel ?? this.pixel;
    const readout = this.part("readout");
    const say = (...parts) => {
      readout.textContent = parts.join(" · ");
      // Whole parts or none, where there is little room.
      if (parts.length && readout.scrollWidth > readout.clientWidth) say(...parts.slice(0, -1));
    };
    if (pointed?.pixel && pointed.pane?.isSpectrum) return say(...waveAt(pointed.pane, ...pixel));
    if (this.takesWaves && !pointed?.pixel && this.inView.some((name) => this.paneOf(name)?.notches)) return say("Click a peak in the spectrum to add or remove its notch.");
    if (!pixel) return say(this.why ? "Wheel to zoom; click a pixel to see why." : this.area ? (this.area.box ? "Drag over a flat part. With Shift, a drag pans." : "Wheel to zoom. Drag over a flat part to identify its noise.") : "Wheel to zoom, drag to pan.");
    const rowOf = (pane) => this.catalogue.find(({ name }) => name === pane.name)?.row;
    const read = this.panes.filter((pane) => !pane.isSpectrum && (pane.name === "clean" || this.inView.includes(pane.name)) && rowOf(pane) === rowOf(pointed?.pane ?? this.panes[0]));
    const values = read.map((pane) => [pane.title, textsAt(pane, ...this.inPanes(pixel)).join(" ")]).filter(([, text]) => text);
    say(`Row ${pixel[0] + this.origin[0]}, column ${pixel[1] + this.origin[1]}`, ...values.map((pair) => pair.join(" ")));
  }

  // A pointer's position in picture pixels, as [x, y].
  locate(canvas, { clientX, clientY }) {
    const box = canvas.getBoundingClientRect();
    const [left, top] = cornerOf(canvas, this.view);
    return [((clientX - box.left) * devicePixelRatio - left) / this.view.scale, ((clientY - box.top) * devicePixelRatio - top) / this.view.scale];
  }

  under(canvas, pointer) {
    const [col, row] = this.locate(canvas, pointer).map(Math.floor);
    const [names, box] = [this.names[this.canvases.indexOf(canvas)], canvas.getBoundingClientRect()];
    const isInside = row >= 0 && col >= 0 && row < this.size.height && col < this.size.width;
    return { pixel: isInside ? [row, col] : null, pane: this.paneOf(names.at(pointer.clientX - box.left < this.wipe * box.width ? 0 : -1)) };
  }

  zoom(factor, canvas, pointer) {
    const { view } = this;
    const scale = clamp(view.scale * factor, Math.min(this.fitScale, 1), MOST_ZOOM * devicePixelRatio);
    const [x, y] = canvas ? this.locate(canvas, pointer) : [view.x, view.y]; // this point stays put
    const ratio = view.scale / scale;
    this.update({ view: { scale, x: x + (view.x - x) * ratio, y: y + (view.y - y) * ratio }, fitted: scale === this.fitScale });
  }

  centre() {
    if (this.pixel) Object.assign(this.view, { x: this.pixel[1] + 0.5, y: this.pixel[0] + 0.5 });
  }

  pan(dx, dy) {
    this.view.x -= (dx * devicePixelRatio) / this.view.scale;
    this.view.y -= (dy * devicePixelRatio) / this.view.scale;
    this.update();
  }

  flipTo(index) {
    if (index >= this.catalogue.length) return;
    this.rebuild({ front: this.catalogue[index].name, mode: "flip" });
    explainStep(this, this.front);
  }

  // The result keeps its place: what is brought in takes the other pane.
  bringIn(name) {
    explainStep(this, name);
    if (this.mode === "flip") this.rebuild({ front: name });
    else if (!this.inView.includes(name)) this.rebuild({ [name === JSON.parse(this.opened)?.right ? "right" : "left"]: name });
  }

  within([row, col]) {
    return [clamp(row, 0, this.size.height - 1), clamp(col, 0, this.size.width - 1)];
  }

  placeOf(pixel) {
    return pixel ? { row: pixel[0] + this.origin[0], col: pixel[1] + this.origin[1] } : {};
  }

  // Mark a pixel, and bring it into view if it is not.
  moveTo(pixel) {
    const [{ view }, [canvas]] = [this, this.canvases];
    this.pixel = pixel;
    const hidden = (at, centre, pane) => Math.abs(at + 0.5 - centre) * view.scale > pane / 2;
    if (pixel && canvas && (hidden(pixel[1], view.x, canvas.width) || hidden(pixel[0], view.y, canvas.height))) this.centre();
  }

  step(down, across) {
    if (this.whole) return this.pan(-100 * across, -100 * down);
    if (this.area?.box) return moveArea(this, 4 * down, 4 * across);
    const [row, col] = this.pixel ?? [this.view.y, this.view.x].map(Math.floor);
    this.choose(this.within([row + down, col + across]), 120); // a held arrow key makes one rerun, not dozens
  }

  choose(pixel, delay = 0) {
    if (!pixel || this.whole) return;
    this.moveTo(pixel);
    this.update();
    if (!this.reportsClicks) return;
    clearTimeout(this.telling);
    this.telling = setTimeout(() => {
      this.telling = null;
      this.tell("settings", { ...this.placeOf(pixel), ...(this.why && { why: true }) });
    }, delay);
  }

  // The settings that open this very view from a link.
  get linkSettings() {
    const { view, origin, mode, fitted } = this;
    const rounded = (value) => Number(value.toFixed(3));
    const place = fitted ? {} : { zoom: rounded(view.scale / oneToOne()), row: rounded(view.y + origin[0]), col: rounded(view.x + origin[1]) };
    return { left: this.left, right: mode === "flip" ? this.front : this.right, mode, ...place, ...(mode === "wipe" && { wipe: rounded(this.wipe) }), ...(this.rings && { rings: true }) };
  }

  shutWhy() {
    if (!this.why?.html) return;
    this.root.focus({ preventScroll: true });
    this.tell("settings", { why: false });
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".viewer");
  root.viewer ??= new Viewer(root);
  const header = unpack(data);
  root.viewer.saving.receive(header.answer, data, setTriggerValue);
  root.viewer.receive(header, setTriggerValue);
}
