// Decoding the panes, and reading their true values.

async function decode(src) {
  const image = new Image();
  image.src = src;
  await image.decode();
  const context = new OffscreenCanvas(image.width, image.height).getContext("2d", { willReadFrequently: true });
  context.drawImage(image, 0, 0);
  return context.getImageData(0, 0, image.width, image.height);
}

// What is painted: the palette's colours for a layer, and a picture's transparency.
function paintable(pixels, palette, alpha) {
  if (!palette && !alpha) return createImageBitmap(pixels);
  const painted = new ImageData(pixels.data.slice(), pixels.width, pixels.height);
  for (let at = 0; at < painted.data.length; at += 4) {
    if (alpha) painted.data[at + 3] = alpha.data[at];
    for (let channel = 0; palette && channel < 3; channel++) {
      painted.data[at + channel] = palette[3 * pixels.data[at] + channel];
    }
  }
  return createImageBitmap(painted);
}

// `known` maps data URLs to decoded pixels, so that only what changed is decoded again.
async function loadPanes(data, known) {
  const used = new Map();
  const pixelsOf = (src) => {
    if (src && !used.has(src)) used.set(src, known.get(src) ?? decode(src));
    return used.get(src);
  };
  const load = async (pane) => {
    const sources = [pane.src, pane.exact, pane.rings, pane.isPicture ? data.alpha : null];
    const [pixels, exact, rings, alpha] = await Promise.all(sources.map(pixelsOf));
    return { ...pane, pixels, exact, rings, hasAlpha: !!alpha, bitmap: await paintable(pixels, pane.palette, alpha) };
  };
  const [panes, layers] = await Promise.all([data.panes, data.layers].map((list) => Promise.all(list.map(load))));
  for (const pane of [...panes, ...layers]) {
    pane.terms = pane.difference?.map((name) => panes.find((other) => other.name === name));
  }
  return { panes, layers, used };
}

// One number for grey, three for colour, none for a layer that has no numbers.
function valuesAt(pane, row, col) {
  if (pane.difference) {
    if (pane.terms.includes(undefined)) return [];
    const [from, taken] = pane.terms.map((term) => valuesAt(term, row, col));
    return from.map((value, channel) => value - taken[channel]);
  }
  if (!pane.isPicture && pane.scale === undefined) return [];
  const at = 4 * (row * pane.pixels.width + col);
  return (pane.grey ? [0] : [0, 1, 2]).map((channel) => {
    const stored = pane.exact
      ? 256 * pane.exact.data[at + channel] + pane.exact.data[at + channel + pane.pixels.data.length]
      : pane.pixels.data[at + channel];
    return stored * (pane.scale ?? 1) + (pane.offset ?? 0);
  });
}

function textsAt(pane, row, col) {
  const scale = (pane.terms?.[0] ?? pane).scale ?? 1;
  const digits = scale === 1 ? 0 : scale < 0.01 ? 3 : 2;
  return valuesAt(pane, row, col).map((value) => value.toFixed(digits).replace("-", "−"));
}
