// Writing between the items that other pages added; ordering and removing them; saving and opening the report.

const WHERE = {
  stored: "It is kept in this browser, on this computer, until you clear it. The server does not keep it. On a shared computer, save it and then clear it.",
  inTab: "This browser does not let the site store anything, so the report lasts only until you close or reload this tab. Save it before then.",
};
const FORMATS = " For a PDF, open the HTML file and print it. Pandoc turns the Markdown into Word or LaTeX.";
const EMPTY = "The report has no figures or tables yet. On any page that shows a result, press “Add to report”. Or begin with a standard lab, on Start.";
const LONGEST = 100000; // characters in one field

const button = (label, act, more = {}) => element("button", { ...more, onclick: () => Promise.resolve().then(act).catch(showFailure) }, label);

// `store(text)` is called at each key.
function textField(label, tag, store, properties = {}) {
  const input = element(tag, { ...properties, dir: "auto", oninput: () => store(input.value).catch(showFailure) });
  const caption = element("span", {}, label);
  // What the user is typing is newer than what is stored.
  const show = (text) => (input.matches(":focus") && document.hasFocus() && input.isShown) || Object.assign(input, { value: text, isShown: true });
  return Object.assign(element("label", { className: "field" }, caption, input), { input, caption, show });
}

const outlineField = (name, label) => textField(label, "input", (text) => changeReport((outline) => (outline[name] = text)), { maxLength: 200 });

const changeItem = (id, change) =>
  changeReport(({ items }) => {
    const index = items.findIndex((each) => each.id === id);
    if (index >= 0) change(items, index);
  });

// Buttons that put words before the item with this id, or else last.
const inserters = (editor, before) =>
  element("div", { className: "insert" }, ...["Heading", "Paragraph"].map((kind) => button(`+ ${kind}`, () => editor.insert(kind, before))));

function entryOf(editor, item) {
  const { id, kind } = item;
  const isWords = !(kind in KINDS);
  const store = (text) => changeItem(id, (items, index) => (items[index].caption = text));
  const words = textField("", kind.endsWith("eading") ? "input" : "textarea", store, { maxLength: LONGEST });
  const move = (by) => changeItem(id, (items, index) => items.splice(Math.max(index + by, 0), 0, ...items.splice(index, 1)));
  const [up, down] = [button("↑ Up", () => move(-1)), button("↓ Down", () => move(1))];
  const buttons = element("div", { className: "buttons" }, up, down, button("Remove", () => editor.remove(id)));
  const preview = element("div", { className: "report preview", tabIndex: 0 });
  if (!isWords) readBlock(id).then((block) => block && preview.append(rendered(block))).catch(showFailure);
  const side = element("div", {}, ...(isNumbered(item) ? [words] : []), buttons);
  const entry = element("section", { className: `entry ${kind.toLowerCase()}` }, isWords ? words : preview, side);
  return Object.assign(element("div", {}, inserters(editor, id), entry), { words, up, down });
}

class Editor {
  entries = new Map(); // by id, in their order; a removed item's has its `removed`, and stays in its place
  fields = { title: outlineField("title", "Title"), name: outlineField("name", "Your name") };
  message = element("p", { className: "message", hidden: true });
  list = element("div", { className: "entries" });
  settings = element("details", { className: "exact" });
  chooser = element("input", { type: "file", accept: ".html,.htm,.zip", hidden: true, onchange: () => this.open().catch(showFailure) });

  constructor(parent, style) {
    const save = (make, suffix) => async () => saveFile(await make(await wholeReport(), style), `lab-report.${suffix}`);
    const actions = [
      button("Save the report (HTML)", save(htmlFile, "html"), { className: "primary" }),
      button("Save as Markdown (ZIP)", save(markdownFile, "zip")),
      button("Open a saved report", () => this.chooser.click()),
      button("Clear the report", () => this.askToClear()),
    ];
    const where = element("p", { className: "where" });
    storage.database.then((database) => where.append(database ? WHERE.stored : WHERE.inTab, FORMATS));
    const head = element("div", { className: "buttons" }, element("h3", {}, "Your lab report"), ...actions, this.chooser);
    const author = element("div", { className: "author" }, ...Object.values(this.fields));
    const place = parent.appendChild(element("div", { className: "editor" }, head, where, author, this.message, this.list, inserters(this), this.settings));
    const refresh = ({ data } = {}) => {
      if (!place.isConnected) return storage.channel.removeEventListener("message", refresh);
      if (data === "cleared") this.entries.clear();
      readOutline().then((outline) => this.show(outline)).catch((error) => this.say(error.message));
    };
    storage.channel.addEventListener("message", refresh);
    refresh();
  }

  say(text) {
    Object.assign(this.message, { textContent: text, hidden: !text });
  }

  show(outline) {
    const [{ items }, focused] = [outline, document.activeElement];
    this.items = items;
    for (const [name, field] of Object.entries(this.fields)) field.show(outline[name]);
    this.say(items.some(isNumbered) ? "" : EMPTY);
    this.arrange(items);
    labelsOf(items).forEach((label, index) => {
      const { words, up, down } = this.entries.get(items[index].id);
      words.caption.textContent = isNumbered(items[index]) ? `${label}: caption` : label;
      words.show(items[index].caption);
      [up.disabled, down.disabled] = [index === 0, index === items.length - 1];
    });
    this.showSettings(settingsTable(items));
    const entries = [...this.entries.values()];
    if (entries.length === this.list.children.length && entries.every((each, index) => each === this.list.children[index])) return;
    this.list.replaceChildren(...entries);
    const wanted = this.entries.get(this.toFocus)?.querySelector(".entry :is(input, textarea), .removed button");
    (wanted ?? (this.list.contains(focused) ? focused : null))?.focus(); // a moved element loses the focus
    this.toFocus = wanted ? null : this.toFocus;
  }

  arrange(items) {
    const live = (item) => (this.entries.get(item.id)?.words ? this.entries.get(item.id) : entryOf(this, item));
    const order = items.map((item) => [item.id, live(item)]);
    let after = -1;
    for (const [id, entry] of this.entries) {
      const at = order.findIndex(([other]) => other === id);
      const stub = entry.removed ? entry : entry.stub;
      if (at >= 0) after = at;
      else if (stub) order.splice(++after, 0, [id, stub]);
    }
    this.entries = new Map(order);
  }

  showSettings(table) {
    const summary = element("summary", {}, `${SETTINGS_TITLE}: the table that ends the report`);
    this.settings.hidden = !table.rows.length;
    if (this.settings.holds === JSON.stringify(table)) return;
    this.settings.holds = JSON.stringify(table);
    this.settings.replaceChildren(summary, element("div", { className: "report preview settings" }, rendered({ type: "Table", ...table })));
  }

  insert(kind, before) {
    const item = wordsItem(kind);
    this.toFocus = item.id;
    return addItems([item], { before });
  }

  async remove(id) {
    const [entry, place] = [this.entries.get(id), this.items.findIndex((each) => each.id === id)];
    if (entry.stub || place < 0) return; // a double click comes twice
    const words = element("span", {}, `${labelsOf(this.items)[place].replace(/ \d+$/, "")} removed. ${entry.words.input.value.slice(0, 80)}`);
    entry.stub = element("div", { className: "removed" }, words, button("Put it back", () => this.putBack(id)));
    entry.stub.removed = await withRecords(async (records) => ({ ...(await outlineIn(records)).items.find((each) => each.id === id), block: await records.get(id) }));
    this.toFocus = id;
    await removeItems([id]);
  }

  putBack(id) {
    const ids = [...this.entries.keys()];
    const before = ids.slice(ids.indexOf(id) + 1).find((each) => !this.entries.get(each).removed);
    return addItems([this.entries.get(id).removed], { before });
  }

  async open() {
    const [file] = this.chooser.files;
    if (!file) return;
    const report = await reportIn(file).finally(() => (this.chooser.value = ""));
    showNotice("report-news", "");
    const replace = () => replaceReport(report).catch(showFailure);
    if (!this.items?.length) return replace();
    const append = () => addItems(report.items).then(({ length }) => length || showFailure(new Error("All of it is in the report already.")), showFailure);
    const choices = { "Replace this report": replace, "Add it to the end": append, Cancel() {} };
    showNotice("report-question", `There is a report here already. What should happen with ${file.name}?`, { choices });
  }

  askToClear() {
    const clear = () => clearReport().catch(showFailure);
    const text = "This removes every figure and table from this browser, with your name and your text. It cannot be undone.";
    showNotice("report-question", text, { choices: { "Yes, clear it": clear, Cancel() {} } });
  }
}

export default function ({ parentElement, data }) {
  if (!parentElement.querySelector(".editor")) new Editor(parentElement, data.style);
  return () => showNotice("report-question", ""); // it must not follow to another page
}
