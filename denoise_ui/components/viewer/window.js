// Moving over a picture that stays on the server. The panes hold one part of it, and a coarse overview.
// Pairs are [row, column].

const SLACK = 32; // pixels asked for beyond the view, so that a small move needs no answer
const MAP_SIDE = 120;

const both = (make) => [make(0), make(1)];

// The corner and the sides of the part that is in view, with `slack` around it.
function partInView({ canvases: [canvas], view, whole: { size } }, slack = 0) {
  const [centre, pane] = [[view.y, view.x], [canvas.height, canvas.width]];
  const sides = both((axis) => Math.min(Math.ceil(pane[axis] / view.scale) + 2 * slack, size[axis]));
  return [both((axis) => clamp(Math.round(centre[axis] - sides[axis] / 2), 0, size[axis] - sides[axis])), sides];
}

// The part to ask the server for, or null if what is loaded will do.
function neededPart(viewer) {
  const { whole, corner, view, panes: [{ image, overview }] } = viewer;
  if (!overview || view.scale <= (1.2 * oneToOne() * overview.width) / whole.size[1] && view.scale < oneToOne()) return null;
  const [[start, sides], loaded] = [partInView(viewer), [image.height, image.width]];
  const [wantedStart, wanted] = partInView(viewer, SLACK);
  if (wanted.some((side, axis) => side > whole.largest[axis])) {
    if (view.scale < oneToOne()) return null;
    const most = both((axis) => Math.min(wanted[axis], whole.largest[axis]));
    const middle = both((axis) => wantedStart[axis] + Math.floor((wanted[axis] - most[axis]) / 2));
    return String([middle, most]) === String([corner, loaded]) ? null : [...middle, ...most];
  }
  const isLoaded = both((axis) => start[axis] >= corner[axis] && start[axis] + sides[axis] <= corner[axis] + loaded[axis]).every(Boolean);
  // A smaller part makes every change of strength quicker.
  const isWasteful = view.scale === oneToOne() && loaded[0] * loaded[1] > 2 * wanted[0] * wanted[1];
  return isLoaded && !isWasteful ? null : [...wantedStart, ...wanted];
}

// Where a pane has no overview yet, the first pane's is drawn faintly, so that it is not taken for a result.
function drawOverview(canvas, pane, { view, whole, panes }, from, to) {
  if (!panes[0].overview) return;
  const context = canvas.getContext("2d");
  context.save();
  context.beginPath();
  context.rect(from, 0, to - from, canvas.height);
  context.clip();
  const isCoarse = view.scale * whole.size[1] > 2 * oneToOne() * panes[0].overview.width;
  Object.assign(context, { globalAlpha: pane.overview && !isCoarse ? 1 : 0.3, imageSmoothingEnabled: false });
  context.drawImage(pane.overview ?? panes[0].overview, ...cornerOf(canvas, view), whole.size[1] * view.scale, whole.size[0] * view.scale);
  context.restore();
}

// A small map in the corner, with a frame round the part in view.
function drawMap(viewer) {
  const { whole, panes } = viewer;
  const [map, [start, sides]] = [viewer.part("map"), whole ? partInView(viewer) : [[], []]];
  map.hidden = !sides.some((side, axis) => side < 0.8 * whole.size[axis]);
  if (map.hidden) return;
  const scale = (Math.min(MAP_SIDE, viewer.stage.clientWidth / 5) * devicePixelRatio) / Math.max(...whole.size);
  const [height, width] = whole.size.map((length) => Math.max(Math.round(length * scale), 12));
  Object.assign(map, { width, height }).style.width = `${width / devicePixelRatio}px`;
  const [context, frame] = [map.getContext("2d"), new Path2D()];
  context.drawImage(panes[0].overview ?? panes[0].image, 0, 0, width, height);
  const [down, across] = [height / whole.size[0], width / whole.size[1]];
  frame.rect(start[1] * across, start[0] * down, sides[1] * across, sides[0] * down);
  strokeTwice(context, frame, "#ffe600");
}

function listenToMap(viewer) {
  const map = viewer.part("map");
  const follow = ({ clientX, clientY }) => {
    const [box, { width, height }] = [map.getBoundingClientRect(), viewer.size];
    viewer.update({ view: { ...viewer.view, x: ((clientX - box.left) / box.width) * width, y: ((clientY - box.top) / box.height) * height } });
  };
  map.onpointerdown = (event) => {
    map.setPointerCapture(event.pointerId);
    follow(event);
  };
  map.onpointermove = (event) => map.hasPointerCapture(event.pointerId) && follow(event);
}
