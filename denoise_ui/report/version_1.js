// Blocks that only version 1 of the report made. Since then, every figure is an Image.

function colourKey({ colours, labels, is_ramp }) {
  const ramp = () => [labels[0], element("i", { style: harmlessStyle(`background:linear-gradient(to right,${colours})`) }), labels.at(-1)];
  const swatch = (label, index) => element("span", {}, element("b", { style: harmlessStyle(`color:${colours[index]}`) }, "■"), `\u00a0${label}`);
  return element("div", { className: "key" }, ...(is_ramp ? ramp() : labels.map(swatch)));
}

function paneOf({ title, caption, image, key }) {
  const words = element("figcaption", {}, element("b", {}, title), ` ${caption}`);
  return element("figure", {}, element("img", { alt: title, src: image }), words, key ? colourKey(key) : "");
}

const RENDERERS_OF_VERSION_1 = {
  Pictures: ({ columns, width, panes }) => element("div", { className: "pictures", style: `--columns:${Number(columns)};max-width:${Number(width)}mm` }, ...panes.map(paneOf)),
  Chart: ({ title, image }) => element("img", { className: "chart", alt: title || "Chart", src: image }),
  Drawing: ({ html }) => harmless(html),
};
