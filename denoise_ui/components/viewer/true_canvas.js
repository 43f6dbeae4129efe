// Reading a canvas. Against fingerprinting, some browsers scramble what is read from a canvas.

function readCanvas(image) {
  const context = new OffscreenCanvas(image.width, image.height).getContext("2d", { willReadFrequently: true });
  context.drawImage(image, 0, 0);
  return context.getImageData(0, 0, image.width, image.height).data;
}

// Some change only a few values, so the test picture is not small.
const CANVAS_IS_TRUE = (async () => {
  const values = new Uint8ClampedArray(4 * 128 * 128).map((_, at) => (at % 4 === 3 ? 255 : (at * at + (at >> 7)) % 251));
  try {
    return readCanvas(await createImageBitmap(new ImageData(values, 128))).every((value, at) => value === values[at]);
  } catch {
    return false; // reading is forbidden
  }
})();
