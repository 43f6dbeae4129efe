// Painting one pane on a canvas. A view is a centre in picture pixels and a scale in device pixels.

const MOST_RINGS = 2500;
const NOTCH_RING = 9; // screen pixels; a click within it means that notch
const RING_COLOURS = [null, "#00c8ff", "#ff7a00"];

// Where the picture's corner falls. Whole device pixels keep 1:1 exact.
function cornerOf(canvas, view) {
  return [Math.round(canvas.width / 2 - view.x * view.scale), Math.round(canvas.height / 2 - view.y * view.scale)];
}

function drawPane(canvas, pane, view, { rings, pixel, box, corner = [0, 0], from = 0, to = canvas.width }) {
  const context = canvas.getContext("2d");
  const [left, top] = cornerOf(canvas, view).map((start, axis) => start + Math.round(corner[1 - axis] * view.scale));
  const { width, height } = pane.image;
  const { scale } = view;
  const cols = [Math.max(0, Math.floor((from - left) / scale)), Math.min(width, Math.ceil((to - left) / scale))];
  const rows = [Math.max(0, Math.floor(-top / scale)), Math.min(height, Math.ceil((canvas.height - top) / scale))];
  if (cols[0] >= cols[1] || rows[0] >= rows[1]) return;
  const place = { left, top, scale, rows, cols };
  const source = [cols[0], rows[0], cols[1] - cols[0], rows[1] - rows[0]];
  const target = [left + cols[0] * scale, top + rows[0] * scale, source[2] * scale, source[3] * scale];

  context.save();
  context.beginPath();
  context.rect(from, 0, to - from, canvas.height);
  context.clip();
  if (pane.alpha) {
    context.fillStyle = checkerboard(context);
    context.fillRect(...target);
  }
  context.imageSmoothingEnabled = false;
  context.drawImage(paintable(pane), ...source, ...target);
  drawValues(context, pane, place);
  if (rings && pane.rings) drawRings(context, pane.rings, place);
  if (pixel) drawMarker(context, pixel, place);
  if (box) drawBox(context, box, place);
  if (pane.notches) drawNotches(context, pane, place);
  context.restore();
}

function checkerboard(context) {
  const tile = new OffscreenCanvas(16, 16).getContext("2d");
  tile.fillStyle = "#999";
  tile.fillRect(0, 0, 16, 16);
  tile.fillStyle = "#ccc";
  tile.fillRect(0, 0, 8, 8);
  tile.fillRect(8, 8, 8, 8);
  return context.createPattern(tile.canvas, "repeat");
}

// The size of the values that are written on the pixels, or 0 if they would be too small.
function valueSize(pane, scale) {
  if (scale < 20) return 0;
  const lines = valuesAt(pane, 0, 0).length;
  const deep = (pane.terms?.[0] ?? pane).exact;
  const size = Math.min(scale / (deep ? 3.6 : 2.5), scale / (1.2 * lines), 26 * devicePixelRatio);
  return lines && size >= 9 * devicePixelRatio ? size : 0;
}

function drawValues(context, pane, { left, top, scale, rows, cols }) {
  const size = valueSize(pane, scale);
  if (!size) return;
  const [pixels, lines] = [pixelsOf(pane.image), valuesAt(pane, 0, 0).length];
  Object.assign(context, { font: `${size}px sans-serif`, textAlign: "center", textBaseline: "middle" });
  for (let row = rows[0]; row < rows[1]; row++) {
    for (let col = cols[0]; col < cols[1]; col++) {
      const at = 4 * (row * pane.image.width + col);
      const green = pane.palette ? pane.palette[3 * pixels[at] + 1] : pixels[at + 1];
      context.fillStyle = green > 125 ? "#000" : "#fff";
      textsAt(pane, row, col).forEach((text, line) => {
        context.fillText(text, left + (col + 0.5) * scale, top + (row + 0.5) * scale + (line - (lines - 1) / 2) * size * 1.1);
      });
    }
  }
}

// A dark line under a bright one shows on any picture.
function strokeTwice(context, path, colour) {
  for (const [style, width] of [["#000", 4], [colour, 2]]) {
    Object.assign(context, { strokeStyle: style, lineWidth: width * devicePixelRatio });
    context.stroke(path);
  }
}

function drawRings(context, rings, { left, top, scale, rows, cols }) {
  const [kinds, found] = [pixelsOf(rings), []];
  for (let row = rows[0]; row < rows[1]; row++) {
    for (let col = cols[0]; col < cols[1]; col++) {
      const kind = kinds[4 * (row * rings.width + col)];
      if (kind) found.push([kind, left + (col + 0.5) * scale, top + (row + 0.5) * scale]);
    }
  }
  const radius = Math.max(6 * devicePixelRatio, 0.8 * scale);
  const dot = Math.max(scale, 1);
  for (const [kind, x, y] of found) {
    if (found.length > MOST_RINGS) {
      // So many rings would hide the picture: colour the pixels themselves.
      context.fillStyle = RING_COLOURS[kind];
      context.fillRect(x - dot / 2, y - dot / 2, dot, dot);
    } else {
      const ring = new Path2D();
      ring.arc(x, y, radius, 0, 2 * Math.PI);
      strokeTwice(context, ring, RING_COLOURS[kind]);
    }
  }
}

function drawMarker(context, [row, col], { left, top, scale }) {
  const half = Math.max(scale / 2 + devicePixelRatio, 6 * devicePixelRatio);
  const frame = new Path2D();
  frame.rect(left + (col + 0.5) * scale - half, top + (row + 0.5) * scale - half, 2 * half, 2 * half);
  strokeTwice(context, frame, "#ffe600");
}

function drawBox(context, [row, col, height, width], { left, top, scale }) {
  const frame = new Path2D();
  frame.rect(left + col * scale, top + row * scale, width * scale, height * scale);
  strokeTwice(context, frame, "#ffe600");
}

// Each notch lies at a frequency and at its opposite.
function drawNotches(context, { notches, image: { width, height } }, { left, top, scale }) {
  const along = (frequency, side) => (Math.floor(side / 2) + 0.5 + frequency * side) * scale;
  for (const [down, across] of notches.flatMap((each) => [each, each.map((part) => -part)])) {
    const ring = new Path2D();
    ring.arc(left + along(across, width), top + along(down, height), Math.max(NOTCH_RING * devicePixelRatio, 3 * scale), 0, 2 * Math.PI);
    strokeTwice(context, ring, RING_COLOURS[1]);
  }
}

function drawWipeHandle(canvas, x) {
  const context = canvas.getContext("2d");
  const [middle, unit] = [canvas.height / 2, 6 * devicePixelRatio];
  strokeTwice(context, new Path2D(`M${x} 0V${canvas.height}`), "#fff");
  const handle = new Path2D();
  handle.arc(x, middle, 3.4 * unit, 0, 2 * Math.PI);
  context.fillStyle = "#005a9e";
  context.fill(handle);
  for (const side of [-1, 1]) {
    handle.moveTo(x + side * unit, middle - unit);
    handle.lineTo(x + 2 * side * unit, middle);
    handle.lineTo(x + side * unit, middle + unit);
  }
  strokeTwice(context, handle, "#fff");
}
