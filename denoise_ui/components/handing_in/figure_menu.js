// "Save figure": its menu asks the server for the file, and saves or copies the answer.

const TYPES = { png: "image/png", pdf: "application/pdf", svg: "image/svg+xml" };
const CANNOT_COPY = "This browser lets only pages on localhost or with https copy a picture. Save it as PNG instead.";

class FigureMenu {
  constructor() {
    const choice = (label, act) => element("button", { onclick: () => (this.menu.hidePopover(), act().catch((error) => this.fail(error))) }, label);
    const formats = Object.keys(TYPES).map((format) => choice(format.toUpperCase(), () => this.save(format)));
    this.menu = element("div", { className: "formats", popover: "auto", role: "group", ariaLabel: "Save the figure as" }, ...formats, choice("Copy", () => this.copy()));
    this.menu.ontoggle = ({ newState }) => newState === "open" && this.place();
    this.button = Object.assign(iconButton("save", "Save figure"), { popoverTargetElement: this.menu, title: "Saves what you see, with titles and scores" });
    this.root = element("span", { className: "save-figure" }, this.button, this.menu);
    this.root.onkeydown = (event) => event.stopPropagation(); // the viewer has keys of its own
  }

  place() {
    const [box, { offsetWidth, offsetHeight, style }] = [this.button.getBoundingClientRect(), this.menu];
    style.left = `${Math.max(Math.min(box.left, document.documentElement.clientWidth - offsetWidth - 12), 4)}px`;
    style.top = `${box.bottom + offsetHeight + 60 < innerHeight ? box.bottom + 4 : box.top - offsetHeight - 4}px`;
    this.menu.firstChild.focus();
  }

  // It gives the file and its name. A newer click takes the place of one that is still waiting.
  ask(format) {
    this.button.say("Drawing…");
    const id = Math.random();
    return new Promise((resolve, reject) => {
      this.waiting = { id, resolve, reject, type: TYPES[format] };
      afterTheNextRun(3000).then(() => this.waiting?.id === id && reject(new Error("The page changed first. Please try again.")));
      this.tell("asked", { id, format, views: allViews() });
    });
  }

  // The file is the end of `bytes`.
  receive(answer, bytes, tell) {
    const { waiting } = Object.assign(this, { tell });
    if (!answer || answer.id !== waiting?.id) return;
    this.waiting = null;
    this.button.say();
    if (answer.problem) waiting.reject(new Error(answer.problem));
    else waiting.resolve(new File([bytes.subarray(bytes.length - answer.length)], answer.name, { type: waiting.type }));
  }

  async save(format) {
    const file = await this.ask(format);
    saveFile(file, file.name);
  }

  // The clipboard is asked at once, since some browsers allow that only during the click.
  async copy() {
    if (!navigator.clipboard?.write) throw new Error(CANNOT_COPY);
    const file = this.ask("png");
    await Promise.all([file, navigator.clipboard.write([new ClipboardItem({ [TYPES.png]: file })])]);
    this.button.say("Copied");
    setTimeout(() => this.waiting || this.button.say(), 2500);
  }

  fail({ name, message }) {
    this.waiting = null;
    this.button.say();
    const text = name === "NotAllowedError" ? "The browser did not allow copying. Save it as PNG instead." : message;
    showNotice("figure-news", `The figure was not saved. ${text}`, { choices: { Close() {} } });
  }
}
