// A report as Pandoc's Markdown, with each figure and table as a file.

const PNG_WIDTH = 1400; // pixels, at least
const TEXT_WIDTH = 170; // millimetres
const GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau upsilon phi chi psi omega".split(" ");
// pdfLaTeX stops at a sign that it has not been told of.
const LATEX_SIGNS = {
  ...Object.fromEntries(GREEK.map((name, index) => [String.fromCharCode(0x3b1 + index), name === "o" ? name : `\\${name}`])),
  ...{ "−": "-", "∞": "\\infty", "→": "\\to", "≤": "\\leq", "≥": "\\geq", "≈": "\\approx", "≠": "\\neq", "√": "\\surd", "Σ": "\\Sigma", "Δ": "\\Delta", "₀": "_0", "₁": "_1", "₂": "_2" },
};

const BEYOND_LATEX = /[^\0-\u017fȘșȚț–—‘’“”„†•…€]|[ĦħĸĿŀŉŦŧſ]/gu;
const OTHER_ENGINE = "For a PDF, give pandoc --pdf-engine=xelatex and a font, or print the HTML file.";

// Nothing that the user typed becomes markup.
const escaped = (text) =>
  text.trim().replace(/[\\`*_{}[\]<>|&$~^@#!"]|-(?=-)|^\s*[-+:=%(]/gm, (sign) => `\\${sign.trim()}`).replace(/^\s*(\w+)([.)])(?=\s|$)/gm, "$1\\$2");
const oneLine = (text) => escaped(text.replace(/\s+/g, " "));
const blobOf = (address) => new Blob([Uint8Array.from(atob(address.split(",")[1]), (letter) => letter.charCodeAt(0))]);

function markdownTable({ header, rows, parts, bold = [] }, caption) {
  const line = (cells) => `| ${cells.join(" | ")} |`;
  const cell = (row, column) => (bold.some((each) => each[0] === row && each[1] === column) ? `**${oneLine(rows[row][column])}**` : oneLine(rows[row][column]));
  // Pandoc shares out a wide table's width by the number of dashes.
  const rule = (column) => "-".repeat(3 + Math.max(...header[column].split(" ").map(({ length }) => length), ...rows.map((row) => Math.min(row[column].length, 40))));
  const table = (columns) => [
    line(columns.map((each) => oneLine(header[each]))),
    line(columns.map((each) => (holdsNumbers(rows, each) ? `${rule(each)}:` : `:${rule(each)}`))),
    ...rows.map((_, row) => line(columns.map((each) => cell(row, each)))),
  ];
  return parts.flatMap((columns, index) => [table(columns).join("\n"), ...(caption && !index ? [`Table: ${caption}`] : [])]);
}

// A cell that a spreadsheet would take for a formula gets an apostrophe.
const csvOf = ({ header, rows }) => [header, ...rows].map((row) => `${row.map((text) => `"${text.replace(/^[=+@-]/, "'$&").replaceAll('"', '""')}"`)}\r\n`).join("");

// Null where the browser scrambles what is read from a canvas.
async function pngOf(address, [width, height]) {
  if (!(await CANVAS_IS_TRUE)) return null;
  const [image, zoom] = [element("img", { src: address }), Math.ceil(PNG_WIDTH / width)];
  await image.decode();
  const canvas = element("canvas", { width: zoom * width, height: zoom * height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

// Word and pdfLaTeX take the PNG. The SVG keeps its text as text.
async function markdownImage(address, stem, caption, files) {
  const svg = blobOf(address);
  const start = await svg.slice(0, 1000).text();
  const size = start.match(/viewBox="0 0 ([\d.]+) ([\d.]+)"/)?.slice(1).map(Number);
  const png = size && (await pngOf(address, size).catch(() => null));
  files.set(`${stem}.svg`, svg);
  if (png) files.set(`${stem}.png`, png);
  const width = Math.round((100 * (start.match(/width="([\d.]+)mm"/)?.[1] ?? 120)) / TEXT_WIDTH);
  return [`![${caption}](${stem}.${png ? "png" : "svg"}){width=${width}%}`];
}

// Version 1 kept single pictures, and a pixel's arithmetic as HTML.
function markdownOfVersion1(block, stem, caption, files, style) {
  if (block.type === "Formula") return [`$$${block.latex}$$`, caption];
  if (block.type === "Drawing") {
    files.set(`${stem}.html`, `<!doctype html><meta charset="utf-8"><style>${style}</style>${rendered(block).innerHTML}`);
    return [...[...rendered(block).querySelectorAll("p")].map(({ textContent }) => oneLine(textContent)), `${caption} [Its grids](${stem}.html)`];
  }
  const panes = block.panes.map(({ title, caption, image }, index) => {
    files.set(`${stem}-${index + 1}.png`, blobOf(image));
    return `![${oneLine(`${title} ${caption}`)}](${stem}-${index + 1}.png){width=50%}`;
  });
  return [...panes, caption];
}

const stemOf = (label) => `${label.split(" ")[0].toLowerCase()}s/${label.toLowerCase().replace(" ", "-")}`;

async function markdownOf({ kind, caption, block }, label, files, style) {
  if (kind === "Paragraph") return paragraphsOf(caption).map((text) => escaped(text).replace(/\s*\n\s*/g, "\\\n"));
  if (!block) return [`${kind === "Heading" ? "#" : "##"} ${oneLine(caption)}`];
  if (kind === "Formula") return [`$$${block.latex}$$`];
  if (kind === "Code") {
    const fence = "`".repeat(Math.max(2, ...(block.source.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
    return [`${fence}python\n${block.source}\n${fence}`];
  }
  const [stem, words] = [stemOf(label), `**${label}.** ${oneLine(caption)}`];
  if (block.csv) files.set(`${stem}.csv`, `\ufeff${block.csv}`);
  if (block.image) return markdownImage(block.image, stem, words, files);
  if (kind === "Figure") return markdownOfVersion1(block, stem, words, files, style);
  return markdownTable(block, words);
}

// The captions have their numbers already, and figures stay between the paragraphs that speak of them.
function frontMatter(report, text) {
  const unusual = [...new Set((text + report.title + report.name).match(BEYOND_LATEX))];
  const signs = unusual.map((sign) => {
    const code = sign.codePointAt(0).toString(16).toUpperCase().padStart(4, "0");
    return `\\DeclareUnicodeCharacter{${code}}{${sign in LATEX_SIGNS ? `\\ensuremath{${LATEX_SIGNS[sign]}}` : `[U+${code}]`}}`;
  });
  const lacking = unusual.filter((sign) => !(sign in LATEX_SIGNS)).slice(0, 5).join(" ");
  if (lacking) showNotice("report-news", `Word will show ${lacking}, but pdfLaTeX will print their numbers. ${OTHER_ENGINE}`, { choices: { Close() {} } });
  const latex = ["\\usepackage{caption,float}", "\\captionsetup{labelformat=empty}", "\\floatplacement{figure}{H}", "\\ifdefined\\DeclareUnicodeCharacter", ...signs, "\\fi"];
  const fields = { title: oneLine(titleOf(report)), author: oneLine(report.name), date: today(), papersize: "a4", geometry: "margin=20mm" };
  const lines = Object.entries(fields).filter(([, value]) => value).map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  return ["---", ...lines, "header-includes: |", ...["```{=latex}", ...latex, "```"].map((line) => `  ${line}`), "---"].join("\n");
}

async function markdownFile(report, style) {
  const [files, parts, labels, settings] = [new Map([["report.md", ""]]), [], labelsOf(report.items), settingsTable(report.items)];
  for (const [index, item] of report.items.entries()) parts.push(...(await markdownOf(item, labels[index], files, style)));
  if (settings.rows.length) {
    parts.push(`# ${SETTINGS_TITLE}`, SETTINGS_NOTE, ...markdownTable(settings));
    files.set("tables/settings.csv", `\ufeff${csvOf(settings)}`);
  }
  const text = parts.join("\n\n");
  files.set("report.md", `${frontMatter(report, text)}\n\n${text}\n`);
  files.set("report.json", contentsOf(report, (item) => `${stemOf(labels[report.items.indexOf(item)])}.svg`));
  return zipped(files);
}
