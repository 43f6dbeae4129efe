// Decoding the panes, and reading their true values.

// The other end of `pack` in packing.py.
function unpack(bytes) {
  let start = bytes.indexOf(10) + 1;
  const header = JSON.parse(new TextDecoder().decode(bytes.subarray(0, start)));
  header.files = new Map(header.files.map(([key, length]) => [key, bytes.subarray(start, (start += length))]));
  return header;
}

// What is painted: the picture itself, unless it has transparency or a palette.
function paintable(pane) {
  const { image, palette, alpha } = pane;
  if (!palette && !alpha) return image;
  if (!pane.painted) {
    const [stored, opacity] = [pixelsOf(image), alpha && pixelsOf(alpha)];
    const painted = stored.slice();
    for (let at = 0; at < painted.length; at += 4) {
      if (opacity) painted[at + 3] = opacity[at];
      if (!palette) continue;
      painted[at] = palette[3 * stored[at]];
      painted[at + 1] = palette[3 * stored[at] + 1];
      painted[at + 2] = palette[3 * stored[at] + 2];
    }
    pane.painted = new OffscreenCanvas(image.width, image.height);
    pane.painted.getContext("2d").putImageData(new ImageData(painted, image.width), 0, 0);
  }
  return pane.painted;
}

// The decoded images of each viewer, by digest: the server does not send them twice.
const HELD = new Map();

// Null if a picture is neither held nor sent, as when a newer run overtook the message that had it.
async function loadPanes(data) {
  const [known, used] = [HELD.get(data.key) ?? new Map(), new Map()];
  const keysOf = (pane) => [pane.image, pane.exact, pane.rings, pane.overview, pane.isPicture ? data.alpha : null];
  for (const key of data.panes.flatMap(keysOf).filter(Boolean)) {
    if (!known.has(key) && !data.files.has(key)) return null;
    used.set(key, used.get(key) ?? known.get(key) ?? decode(data.files.get(key)));
  }
  HELD.set(data.key, used);
  const load = async (pane) => {
    const [image, exact, rings, overview, alpha] = await Promise.all(keysOf(pane).map((key) => used.get(key)));
    return { ...pane, image, exact, rings, overview, alpha };
  };
  const panes = await Promise.all(data.panes.map(load));
  for (const pane of panes) pane.terms = pane.difference?.map((name) => panes.find((other) => other.name === name));
  return panes;
}

const BYTES = new DataView(new ArrayBuffer(4));

// One number for grey, three for colour, none for a layer that has no numbers.
function valuesAt(pane, row, col) {
  if (pane.difference) {
    if (pane.terms.includes(undefined)) return [];
    const [from, taken] = pane.terms.map((term) => valuesAt(term, row, col));
    return from.map((value, channel) => value - taken[channel]);
  }
  if (!pane.isPicture && pane.step === undefined) return [];
  const { width, height } = pane.image;
  if (row < 0 || col < 0 || row >= height || col >= width) return [];
  const at = 4 * (row * width + col);
  const pixels = pixelsOf(pane.exact ?? pane.image);
  return (pane.grey ? [0] : [0, 1, 2]).map((channel) => {
    if (!pane.exact) return pixels[at + channel] * (pane.step ?? 1) + (pane.offset ?? 0);
    for (let byte = 0; byte * height < pane.exact.height; byte++) BYTES.setUint8(byte, pixels[at + channel + 4 * byte * width * height]);
    return pane.isFloat ? BYTES.getFloat32(0) : BYTES.getUint16(0);
  });
}

function textsAt(pane, row, col) {
  const { step = 1, digits = step === 1 ? 0 : step < 0.01 ? 3 : 2 } = pane.terms?.[0] ?? pane;
  return valuesAt(pane, row, col).map((value) => (Number.isFinite(value) ? value.toFixed(digits).replace("-", "−") : "none"));
}

// A spectrum's pixel is a wave, not a place: its cycles a pixel, down and across.
const frequencyAt = ({ image }, row, col) => [[row, image.height], [col, image.width]].map(([at, side]) => (at - Math.floor(side / 2)) / side);

function waveAt(pane, row, col) {
  const [[down, across], values] = [frequencyAt(pane, row, col), textsAt(pane, row, col).map((text) => `${pane.title} ${text}`)];
  if (!down && !across) return ["The mean brightness", ...values];
  const frequency = `${down.toFixed(3)} cycles a pixel down, ${across.toFixed(3)} across`.replaceAll("-", "−");
  return [frequency, `period ${(1 / Math.hypot(down, across)).toFixed(1)} pixels`, ...values];
}
