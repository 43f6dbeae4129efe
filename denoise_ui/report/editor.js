// Ordering, captioning and removing the items that other pages added, and saving or clearing the report.

const WHERE = {
  stored: "It is kept in this browser, on this computer, until you clear it. The server does not keep it. On a shared computer, save it and then clear it.",
  inTab: "This browser does not let the site store anything, so the report lasts only until you close or reload this tab. Save it before then.",
};
const EMPTY = "The report has no figures or tables yet. On any page that shows a result, press “Add to report”. It adds the pictures, and the charts and tables of the open tab.";

const button = (label, act, className = "") => element("button", { className, onclick: () => Promise.resolve(act()).catch(showFailure) }, label);

async function save(style) {
  const href = URL.createObjectURL(await reportFile(style));
  element("a", { href, download: "lab-report.html" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

const changeItem = (id, change) =>
  changeReport(({ items }) => {
    const index = items.findIndex((each) => each.id === id);
    if (index >= 0) change(items, index);
  });

function entryOf(id, remove) {
  const preview = element("div", { className: "report preview", tabIndex: 0 });
  readBlock(id).then((block) => block && preview.append(rendered(block))).catch(showFailure);
  const caption = textField("", "textarea", (text) => changeItem(id, (items, index) => (items[index].caption = text)), { maxLength: 100000 });
  const move = (by) => changeItem(id, (items, index) => items.splice(Math.max(index + by, 0), 0, ...items.splice(index, 1)));
  const [up, down] = [button("↑ Up", () => move(-1)), button("↓ Down", () => move(1))];
  const buttons = element("div", { className: "buttons" }, up, down, button("Remove", () => remove(id)));
  return Object.assign(element("section", { className: "entry" }, preview, element("div", {}, caption, buttons)), { caption, up, down });
}

class Editor {
  entries = new Map(); // by id
  fields = { title: outlineField("title", "Title", "input", 200), ...authorFields() };
  details = element("details", {}, element("summary", {}, "Title, your name and notes"), element("div", { className: "author" }, ...Object.values(this.fields)));
  putBack = Object.assign(button("Put back what was removed last", () => this.undo()), { hidden: true });
  message = element("p", { className: "message", hidden: true });
  list = element("div", { className: "entries" });

  constructor(parent, style) {
    const actions = [button("Save the report (HTML)", () => save(style), "primary"), button("Clear the report", () => this.askToClear())];
    const where = element("p", { className: "where" });
    storage.database.then((database) => where.append(database ? WHERE.stored : WHERE.inTab, " For a PDF, open the saved file and print it."));
    const head = element("div", { className: "buttons" }, element("h3", {}, "Your lab report"), ...actions);
    const place = parent.appendChild(element("div", { className: "editor" }, head, where, this.details, this.putBack, this.message, this.list));
    followOutline(place, (outline) => this.show(outline), (error) => this.say(error.message));
    storage.channel.addEventListener("message", ({ data }) => data === "cleared" && this.remember(null));
  }

  say(text) {
    Object.assign(this.message, { textContent: text, hidden: !text });
  }

  show(outline) {
    const [{ items }, focused] = [outline, document.activeElement];
    if (!this.items) this.details.open = !items.length;
    this.items = items;
    for (const [name, field] of Object.entries(this.fields)) field.show(outline[name]);
    this.say(items.length ? "" : EMPTY);
    this.entries = new Map(items.map(({ id }) => [id, this.entries.get(id) ?? entryOf(id, () => this.remove(id))]));
    const entries = [...this.entries.values()];
    labelsOf(items).forEach((label, index) => {
      const { caption, up, down } = entries[index];
      caption.caption.textContent = `${label}: caption`;
      caption.show(items[index].caption);
      [up.disabled, down.disabled] = [index === 0, index === items.length - 1];
    });
    if (entries.length === this.list.children.length && entries.every((each, index) => each === this.list.children[index])) return;
    this.list.replaceChildren(...entries);
    if (this.list.contains(focused)) focused.focus(); // a moved element loses the focus
  }

  async remove(id) {
    const place = this.items.findIndex((each) => each.id === id);
    const removed = { ...this.items[place], block: await readBlock(id) };
    if (!removed.block) return; // a double click comes twice
    await removeItems([id]);
    this.remember([[removed], place]);
  }

  remember(removed) {
    [this.removed, this.putBack.hidden] = [removed, !removed];
  }

  async undo() {
    await addItems(...this.removed);
    this.remember(null);
  }

  askToClear() {
    const clear = () => clearReport().catch(showFailure);
    const text = "This removes every figure and table from this browser, with your name and notes. It cannot be undone.";
    showNotice("report-clearing", text, { choices: { "Yes, clear it": clear, Cancel() {} } });
  }
}

export default function ({ parentElement, data }) {
  if (!parentElement.querySelector(".editor")) new Editor(parentElement, data.style);
  return () => showNotice("report-clearing", ""); // the question must not follow to another page
}
