// Opening a saved report. It may come from anyone, so nothing in it can run, or fetch from the network.

const TAGS = /^(div|p|b|i|h3|span|code|figure|figcaption|img|math|m(?!arquee|eta)[a-z]+|none)$/;
const ATTRIBUTES = /^(class|title|alt|display|displaystyle|mathvariant|stretchy|fence|form|[lr]space|width|m(in|ax)size|accent|columnalign|movablelimits|linethickness)$/;
const KINDS = { Figure: ["Image", "Pictures", "Chart", "Drawing", "Formula"], Table: ["Table"], Formula: ["Formula"], Code: ["Code"] };
const NOT_OURS = "It is not a report that this page saved, or it was changed in another program.";

const isPicture = (address) => /^data:image\/(png|svg\+xml);base64,[\w+/=]*$/.test(address);
const harmlessStyle = (style) => (/^([\w-]+:(linear-gradient\([\w #,]*\)|[\w #./-]*);?\s*)*$/.test(style) && !/position/i.test(style) ? style : "");

function harmless(html) {
  const { content } = element("template", { innerHTML: html });
  for (const each of content.querySelectorAll("*")) {
    if (!TAGS.test(each.localName)) each.remove();
    for (const { name, value } of [...each.attributes]) {
      if (!(ATTRIBUTES.test(name) || (name === "src" && isPicture(value)) || (name === "style" && harmlessStyle(value)))) each.removeAttribute(name);
    }
  }
  return element("div", {}, content);
}

const isText = (value) => typeof value === "string";
const listOf = (values, test) => Array.isArray(values) && values.every(test);

function isSound({ id, kind, caption, uploads, settings = [], block }) {
  if (!(isText(id) && id !== OUTLINE && isText(caption) && listOf(uploads, isText) && listOf(settings, (row) => row.length === 2 && listOf(row, isText)))) return false;
  if (!block) return ["Heading", "Subheading", "Paragraph"].includes(kind);
  const images = block.type === "Pictures" ? block.panes.map(({ image }) => image) : ["Image", "Chart"].includes(block.type) ? [block.image] : [];
  const texts = { Table: [block.csv, ...(block.header ?? []), ...(block.rows ?? []).flat()], Formula: [block.latex], Code: [block.source], Image: [block.csv ?? ""] }[block.type] ?? [];
  return KINDS[kind].includes(block.type) && images.every(isPicture) && texts.every(isText) && Boolean(rendered(block));
}

const dataUrl = (blob) => new Promise((resolve) => Object.assign(new FileReader(), { onload: ({ target }) => resolve(target.result) }).readAsDataURL(blob));

// The report's data as text, and a function that finds a picture by the place that the data gives.
async function partsOf(file) {
  if ((await file.slice(0, 2).text()) !== "PK") {
    const page = new DOMParser().parseFromString(await file.text(), "text/html");
    return [page.getElementById(CONTENTS).textContent, (id) => page.getElementById(id).getAttribute("src")];
  }
  const files = await unzipped(file);
  const name = [...files.keys()].find((each) => /(^|\/)report\.json$/.test(each));
  const picture = async (path) => dataUrl(new Blob([await files.get(name.replace(/report\.json$/, path))()], { type: "image/svg+xml" }));
  return [await (await files.get(name)()).text(), picture];
}

async function reportIn(file) {
  const refuse = () => Promise.reject(new Error(`${file.name} was not opened. ${NOT_OURS}`));
  const [stored, pictureAt] = await partsOf(file).then(([text, finder]) => [JSON.parse(text), finder]).catch(refuse);
  if (stored?.version > VERSION) upToDate(stored, file.name);
  try {
    const { title, name, items } = upToDate(stored, file.name);
    for (const { block } of items) if (block?.type === "Image") block.image = await pictureAt(block.image);
    return isText(title) && isText(name) && items.every(isSound) ? { title, name, items } : refuse();
  } catch {
    return refuse();
  }
}
