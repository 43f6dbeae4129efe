// Reading a picture's values, also where a canvas cannot be trusted.

// The RGBA values of a PNG from `pack`: 8 bits, grey or RGB, not interlaced.
async function readPng(png) {
  const fields = new DataView(png.buffer, png.byteOffset, png.byteLength);
  const [width, height, channels] = [fields.getUint32(16), fields.getUint32(20), png[25] === 2 ? 3 : 1];
  const parts = [];
  for (let at = 8; at < png.length; at += 12 + fields.getUint32(at)) {
    if (String.fromCharCode(...png.subarray(at + 4, at + 8)) === "IDAT") parts.push(png.subarray(at + 8, at + 8 + fields.getUint32(at)));
  }
  const stored = new Uint8Array(await new Response(new Blob(parts).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer());
  const [stride, pixels] = [width * channels + 1, new Uint8ClampedArray(4 * width * height).fill(255)];
  for (let row = 0; row < height; row++) {
    // Each row begins with the number of the rule that predicts its values from their neighbours.
    const start = row * stride + 1;
    for (let at = start; at < start + width * channels; at++) {
      const hasLeft = at - start >= channels;
      stored[at] += predicted(stored[start - 1], hasLeft ? stored[at - channels] : 0, row ? stored[at - stride] : 0, row && hasLeft ? stored[at - stride - channels] : 0);
    }
    for (let col = 0; col < width; col++) {
      for (let channel = 0; channel < 3; channel++) pixels[4 * (row * width + col) + channel] = stored[start + col * channels + (channel % channels)];
    }
  }
  return pixels;
}

function predicted(rule, left, above, corner) {
  if (rule < 4) return rule === 0 ? 0 : rule === 1 ? left : rule === 2 ? above : (left + above) >> 1;
  const [toLeft, toAbove, toCorner] = [Math.abs(above - corner), Math.abs(left - corner), Math.abs(left + above - 2 * corner)];
  return toLeft <= toAbove && toLeft <= toCorner ? left : toAbove <= toCorner ? above : corner;
}

async function decode(png) {
  const image = await createImageBitmap(new Blob([png], { type: "image/png" }), { colorSpaceConversion: "none" });
  if (!(await CANVAS_IS_TRUE)) image.pixels = await readPng(png);
  return image;
}

// Reading pixels back is slow, so it is put off until somebody needs them, and done once.
const pixelsOf = (image) => (image.pixels ??= readCanvas(image));
