// Mouse, touch and keys, turned into calls on a Viewer.

const CLICK_SLOP = 4;
const HANDLE_REACH = 20;
const WHEEL_PAUSE = 500; // milliseconds between one turn of the wheel and the next
const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

function listenToPointers(viewer) {
  const { stage } = viewer;
  const fingers = new Map();
  let [gesture, zoomedAt] = [null, -Infinity];
  const onCanvas = (event) => event.target.tagName === "CANVAS";
  const across = (event) => {
    const box = event.target.getBoundingClientRect();
    return { share: (event.clientX - box.left) / box.width, width: box.width };
  };
  const onHandle = (event) => {
    const { share, width } = across(event);
    return viewer.mode === "wipe" && Math.abs(share - viewer.wipe) * width < HANDLE_REACH;
  };
  const grip = () => {
    const [a, b = a] = fingers.values();
    return { clientX: (a[0] + b[0]) / 2, clientY: (a[1] + b[1]) / 2, span: Math.hypot(a[0] - b[0], a[1] - b[1]) };
  };

  stage.addEventListener("wheel", (event) => {
    // The pictures fill the window, so a wheel that has nothing to zoom must still scroll the page.
    const isScrolled = viewer.isPair && viewer.root.getBoundingClientRect().top < 0;
    const scrolls = viewer.fitted && (event.deltaY > 0 || isScrolled) && !event.ctrlKey && event.timeStamp - zoomedAt > WHEEL_PAUSE;
    if (!onCanvas(event) || scrolls) return;
    event.preventDefault();
    zoomedAt = event.timeStamp;
    const distance = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1); // ctrl: a touchpad's pinch
    viewer.zoom(2 ** (-distance / 240), event.target, event);
  }, { passive: false });

  stage.addEventListener("pointerdown", (event) => {
    if (!onCanvas(event) || event.button) return;
    event.target.setPointerCapture(event.pointerId);
    viewer.root.focus({ preventScroll: true });
    fingers.set(event.pointerId, [event.clientX, event.clientY]);
    gesture = { wiping: fingers.size === 1 && onHandle(event), travel: fingers.size > 1 ? Infinity : 0 };
    const selects = fingers.size === 1 && !gesture.wiping && dragSelects(viewer, event) && !viewer.under(event.target, event).pane?.isSpectrum;
    if (selects) gesture.corner = viewer.locate(event.target, event);
    viewer.draggedBox = null;
  });

  stage.addEventListener("pointermove", (event) => {
    if (!onCanvas(event)) return;
    if (!fingers.has(event.pointerId)) {
      event.target.style.cursor = onHandle(event) ? "ew-resize" : "";
      return viewer.report(viewer.under(event.target, event));
    }
    const before = grip();
    fingers.set(event.pointerId, [event.clientX, event.clientY]);
    const after = grip();
    const [dx, dy] = [after.clientX - before.clientX, after.clientY - before.clientY];
    gesture.travel += Math.hypot(dx, dy);
    if (gesture.wiping) return viewer.update({ wipe: clamp(across(event).share, 0, 1) });
    if (gesture.corner) return gesture.travel > CLICK_SLOP && stretchArea(viewer, gesture.corner, viewer.locate(event.target, event));
    if (before.span && after.span) viewer.zoom(after.span / before.span, event.target, after);
    if (gesture.travel > CLICK_SLOP) viewer.pan(dx, dy);
  });

  stage.addEventListener("pointerup", (event) => {
    if (!fingers.delete(event.pointerId)) return;
    if (gesture.travel > CLICK_SLOP) return tellArea(viewer);
    const { pixel, pane } = viewer.under(event.target, event);
    if (!pane?.isSpectrum) viewer.choose(pixel);
    else if (pixel && viewer.takesWaves) viewer.tell("wave", [...frequencyAt(pane, ...pixel), Math.ceil((NOTCH_RING * devicePixelRatio) / viewer.view.scale)]);
  });
  for (const name of ["pointercancel", "lostpointercapture"]) {
    stage.addEventListener(name, (event) => fingers.delete(event.pointerId));
  }
  stage.addEventListener("pointerleave", () => viewer.report(null));
}

function listenToKeys(viewer) {
  const zoomOnChosen = (factor) => {
    viewer.centre();
    viewer.zoom(factor);
  };
  viewer.root.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select, input, .working")) return;
    if (event.key === "Escape") viewer.shutWhy();
    else if (event.key in ARROWS) viewer.step(...ARROWS[event.key].map((way) => way * (event.shiftKey ? 10 : 1)));
    else if (/^[1-9]$/.test(event.key)) viewer.flipTo(Number(event.key) - 1);
    else if ("+=-".includes(event.key)) zoomOnChosen(event.key === "-" ? 0.5 : 2);
    else if ("[]".includes(event.key)) viewer.update({ wipe: clamp(viewer.wipe + (event.key === "[" ? -0.05 : 0.05), 0, 1) });
    else if (event.key === "0") viewer.update({ fitted: true });
    else return;
    event.preventDefault();
    event.stopPropagation();
  });
}
