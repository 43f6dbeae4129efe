// The renderer for stored blocks, and the HTML file that a report is saved as.

const SHORT = 16; // characters; a shorter cell is never broken
const PAGE_OF_ROWS = 30; // a longer table may run over two pages

function colourKey({ colours, labels, is_ramp }) {
  const ramp = () => [labels[0], element("i", { style: `background:linear-gradient(to right,${colours})` }), labels.at(-1)];
  const swatch = (label, index) => element("span", {}, element("b", { style: `color:${colours[index]}` }, "■"), `\u00a0${label}`);
  return element("div", { className: "key" }, ...(is_ramp ? ramp() : labels.map(swatch)));
}

function paneOf({ title, caption, image, key }) {
  const words = element("figcaption", {}, element("b", {}, title), ` ${caption}`);
  return element("figure", {}, element("img", { alt: title, src: image }), words, key ? colourKey(key) : "");
}

function tableOf({ header, rows, bold = [] }, columns) {
  const isBold = (row, column) => bold.some((each) => each[0] === row && each[1] === column);
  const cell = (text, strong) => element("td", text.length > SHORT ? { className: "long" } : {}, strong ? element("b", {}, text) : text);
  const head = element("tr", {}, ...columns.map((each) => element("th", {}, header[each])));
  const body = rows.map((row, at) => element("tr", {}, ...columns.map((each) => cell(row[each], isBold(at, each)))));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...body));
}

const RENDERERS = {
  Pictures: ({ columns, width, panes }) => element("div", { className: "pictures", style: `--columns:${columns};max-width:${width}mm` }, ...panes.map(paneOf)),
  Chart: ({ title, image }) => element("img", { className: "chart", alt: title || "Chart", src: image }),
  Table: (table) => element("div", {}, ...table.parts.map((columns) => tableOf(table, columns))),
  Formula: ({ html }) => element("div", { innerHTML: html }),
  Drawing: ({ html }) => element("div", { innerHTML: html }),
};
const rendered = (block) => RENDERERS[block.type](block);

// As in a paper, a table's caption stands above it, and a figure's below.
function numbered(label, { kind, caption }, block) {
  const [content, isTable] = [rendered(block), kind === "Table"];
  const words = element("figcaption", { className: isTable ? "caption above" : "caption" }, element("b", {}, `${label}.`), ` ${caption.trim()}`);
  const className = content.querySelectorAll("tr").length <= PAGE_OF_ROWS ? "item whole" : "item";
  return element("figure", { className }, ...(isTable ? [words, content] : [content, words]));
}

async function reportFile(style) {
  const [{ title, name, notes, items }, blocks] = await withRecords(async (records) => {
    const outline = await outlineIn(records);
    return [outline, await Promise.all(outline.items.map(({ id }) => records.get(id)))];
  });
  const heading = title.trim() || emptyOutline().title;
  const today = new Date().toLocaleDateString("sv"); // Sweden writes dates as ISO 8601 does
  const body = element("body", { className: "report" }, element("h1", {}, heading), element("p", {}, [name.trim(), today].filter(Boolean).join(" · ")));
  if (notes.trim()) body.append(element("h2", {}, "Notes"), element("p", { className: "notes" }, notes.trim()));
  body.append(...labelsOf(items).map((label, index) => numbered(label, items[index], blocks[index])));
  const head = `<meta charset="utf-8"><meta name="viewport" content="width=device-width">${element("title", {}, heading).outerHTML}<style>${style}</style>`;
  return new Blob([`<!doctype html><html lang="en"><head>${head}</head>${body.outerHTML}</html>`], { type: "text/html" });
}
