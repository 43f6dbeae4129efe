// The renderer for stored items, and the HTML file that a report is saved as.

const SHORT = 16; // characters; a shorter cell is never broken
const PAGE_OF_ROWS = 30; // a longer table may run over two pages
const CONTENTS = "denoise-lab-report"; // the id of the data from which a saved file opens again
const SETTINGS_TITLE = "Exact settings";
const SETTINGS_NOTE = "Brightness values, such as σ, h and thresholds, are in grey levels from 0 to 255. Rows and columns are counted from 0.";

const titleOf = ({ title }) => title.trim() || emptyOutline().title;
const today = () => new Date().toLocaleDateString("sv"); // Sweden writes dates as ISO 8601 does
const paragraphsOf = (text) => text.trim().split(/\n\s*\n/).filter(Boolean);
const isNumbered = ({ kind }) => kind === "Figure" || kind === "Table";
const hasContent = ({ block, caption }) => block || caption.trim();

function tableOf({ header, rows, bold = [] }, columns) {
  const isBold = (row, column) => bold.some((each) => each[0] === row && each[1] === column);
  const classOf = (column) => (holdsNumbers(rows, column) ? "number" : rows.some((row) => row[column].length > SHORT) ? "long" : "");
  const classes = new Map(columns.map((each) => [each, classOf(each)]));
  const cell = (tag, column, text, strong) => element(tag, { className: classes.get(column) }, strong ? element("b", {}, text) : text);
  const head = element("tr", {}, ...columns.map((each) => cell("th", each, header[each])));
  const body = rows.map((row, at) => element("tr", {}, ...columns.map((each) => cell("td", each, row[each], isBold(at, each)))));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...body));
}

const holdsNumbers = (rows, column) => column > 0 && rows.every((row) => /^([\d−–∞-]|$)/.test(row[column]) && row[column].length <= SHORT);

const RENDERERS = {
  Image: ({ image }) => element("img", { className: "figure", alt: "The figure", src: image }),
  Table: (table) => element("div", {}, ...table.parts.map((columns) => tableOf(table, columns))),
  Formula: ({ html }) => harmless(html),
  Code: ({ source }) => element("pre", {}, source),
  ...RENDERERS_OF_VERSION_1,
};
const rendered = (block) => RENDERERS[block.type](block);

// As in a paper, a table's caption stands above it, and a figure's below.
function numbered(label, { id, kind, caption, block }) {
  const [content, isTable] = [rendered(block), kind === "Table"];
  if (block.type === "Image") Object.assign(content, { id: `image-${id}`, alt: label });
  const words = element("figcaption", { className: isTable ? "caption above" : "caption" }, element("b", {}, `${label}.`), ` ${caption.trim()}`);
  const className = content.querySelectorAll("tr").length <= PAGE_OF_ROWS ? "item whole" : "item";
  return element("figure", { className }, ...(isTable ? [words, content] : [content, words]));
}

function elementsOf(item, label) {
  if (isNumbered(item)) return [numbered(label, item)];
  if (item.block) return [rendered(item.block)];
  if (item.kind === "Paragraph") return paragraphsOf(item.caption).map((text) => element("p", { className: "words", dir: "auto" }, text));
  return [element(item.kind === "Heading" ? "h2" : "h3", { dir: "auto" }, item.caption.trim())];
}

// Such as "Figures 1–3, 5; Table 2".
function inShort(labels) {
  const ofKind = (kind) => {
    const numbers = labels.filter((each) => each.startsWith(kind)).map((each) => Number(each.split(" ")[1]));
    const runs = numbers.reduce((found, each) => (found.at(-1)?.at(-1) === each - 1 ? found.at(-1).push(each) : found.push([each]), found), []);
    const texts = runs.map((run) => (run.length > 2 ? `${run[0]}–${run.at(-1)}` : run.join(", ")));
    return numbers.length ? [`${kind}${numbers.length > 1 ? "s" : ""}\u00a0${texts.join(", ")}`] : [];
  };
  return ["Figure", "Table"].flatMap(ofKind).join("; ");
}

// Each setting stands once, with the figures and tables that it holds for.
function settingsTable(items) {
  const [labels, users] = [labelsOf(items), new Map()];
  items.forEach(({ settings = [] }, index) => {
    for (const key of new Set(settings.map((each) => JSON.stringify(each)))) users.set(key, [...(users.get(key) ?? []), labels[index]]);
  });
  const found = [...users].map(([key, own]) => [...JSON.parse(key), inShort(own)]);
  const rows = [...new Set(found.map(([what]) => what))].flatMap((what) => found.filter((row) => row[0] === what));
  return { header: ["What", "Settings", "Used in"], rows, parts: [[0, 1, 2]] };
}

// The outline, with each item's block in it. Headings and paragraphs that were left empty are no part of it.
const wholeReport = () =>
  withRecords(async (records) => {
    const outline = await outlineIn(records);
    const items = await Promise.all(outline.items.map(async (item) => ({ ...item, block: await records.get(item.id) })));
    return { ...outline, items: items.filter(hasContent) };
  });

// Pictures are large, so each stands in the file once, and this only says where.
function contentsOf(report, placeOf) {
  const items = report.items.map((item) => (item.block?.type === "Image" ? { ...item, block: { ...item.block, image: placeOf(item) } } : item));
  return JSON.stringify({ ...report, items });
}

function htmlFile(report, style) {
  const [title, labels, settings] = [titleOf(report), labelsOf(report.items), settingsTable(report.items)];
  const byline = element("p", { className: "byline" }, [report.name.trim(), today()].filter(Boolean).join(" · "));
  const body = [element("h1", { dir: "auto" }, title), byline, ...report.items.flatMap((item, index) => elementsOf(item, labels[index]))];
  if (settings.rows.length) body.push(element("h2", {}, SETTINGS_TITLE), element("p", {}, SETTINGS_NOTE), element("div", { className: "settings" }, rendered({ type: "Table", ...settings })));
  const head = `<meta charset="utf-8"><meta name="viewport" content="width=device-width">${element("title", {}, title).outerHTML}<style>${style}</style>`;
  const contents = contentsOf(report, ({ id }) => `image-${id}`).replaceAll("<", "\\u003c");
  const parts = [`<!doctype html><html lang="en"><head>${head}</head><body class="report">`, ...body.map((each) => each.outerHTML)];
  return new Blob([...parts, `<script type="application/json" id="${CONTENTS}">${contents}</` + "script></body></html>"], { type: "text/html" });
}
