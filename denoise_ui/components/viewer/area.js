// The rectangle whose noise is identified. A box is [top, left, height, width].

const SMALLEST_AREA = 4;

function listenToArea(viewer) {
  viewer.part("identify").onclick = () => viewer.tell("settings", { identify: !viewer.area.box });
}

// Beside the histogram there is room for one picture alone.
function followArea(viewer) {
  const isOpen = Boolean(viewer.area?.box);
  if (isOpen && !viewer.modeWithoutArea) Object.assign(viewer, { modeWithoutArea: viewer.mode, ...(viewer.mode === "side" && { mode: "flip", front: "noisy" }) });
  if (!isOpen && viewer.modeWithoutArea) Object.assign(viewer, { mode: viewer.modeWithoutArea, modeWithoutArea: null });
}

// A fitted picture has nothing to pan, so there a mouse always selects. With Shift, a drag always pans.
function dragSelects({ area, fitted }, event) {
  return Boolean(area && !event.shiftKey && (area.box || (fitted && event.pointerType === "mouse")));
}

function stretchArea(viewer, ...corners) {
  const [rows, cols] = [0, 1].map((axis) => corners.map(([x, y]) => viewer.within([y, x].map(Math.floor))[axis]));
  const [top, left] = [Math.min(...rows), Math.min(...cols)];
  viewer.update({ draggedBox: [top, left, Math.max(...rows) - top + 1, Math.max(...cols) - left + 1] });
}

function moveArea(viewer, down, across) {
  const [top, left, height, width] = viewer.draggedBox ?? viewer.area.box;
  viewer.update({ draggedBox: [clamp(top + down, 0, viewer.size.height - height), clamp(left + across, 0, viewer.size.width - width), height, width] });
  clearTimeout(viewer.movingArea);
  viewer.movingArea = setTimeout(() => tellArea(viewer), 200);
}

function tellArea(viewer) {
  if (!viewer.draggedBox) return;
  const [top, left, height, width] = viewer.draggedBox;
  if (Math.min(height, width) < SMALLEST_AREA) return viewer.update({ draggedBox: null });
  const { row, col } = viewer.placeOf([top, left]);
  viewer.update({ area: { box: viewer.draggedBox }, draggedBox: null });
  viewer.tell("settings", { identify: true, "area.top": row, "area.left": col, "area.height": height, "area.width": width });
}
