// Every choice of files passes through here: chosen, dropped or pasted. None may vanish without a word.

const UPLOADER = '[data-testid="stFileUploader"]';
const isLitter = (name) => /^(\.|__MACOSX$|thumbs\.db$|desktop\.ini$)/i.test(name);
const promised = (call) => new Promise(call);

async function filesIn(entry, unsent) {
  if (entry.isFile) {
    // Subfolders often hold the same names, so theirs become part of it.
    const [file, name] = [await promised((...ends) => entry.file(...ends)), entry.fullPath.split("/").slice(2).join("_")];
    return [name === file.name ? file : new File([file], name)];
  }
  const [reader, entries] = [entry.createReader(), []];
  for (let some; (some = await promised((...ends) => reader.readEntries(...ends))).length; ) entries.push(...some);
  const wanted = entries.filter(({ name }) => !isLitter(name)).sort((first, second) => first.name.localeCompare(second.name));
  if (!wanted.length) unsent.push([entry.name, "This folder is empty."]);
  return (await Promise.all(wanted.map((each) => filesOrReason(each, unsent)))).flat();
}

const filesOrReason = (entry, unsent) => filesIn(entry, unsent).catch(() => (unsent.push([entry.name, "The browser could not read it."]), []));

// The event's own list is emptied when the event ends, so it is read before anything is awaited.
async function filesOf(transfer, unsent) {
  const items = [...transfer.items].filter(({ kind }) => kind === "file").map((each) => [each.webkitGetAsEntry(), each.getAsFile()]);
  return (await Promise.all(items.map(([entry, file]) => (entry?.isDirectory ? filesOrReason(entry, unsent) : [file])))).flat();
}

function listOf(files) {
  const list = new DataTransfer();
  files.forEach((file) => list.items.add(file));
  return list.files;
}

export default function ({ data, setStateValue }) {
  const { classList } = document.documentElement;
  const stopped = new AbortController();
  const on = (name, listener) => document.addEventListener(name, listener, { capture: true, signal: stopped.signal });
  const anywhere = () => data.container && document.querySelector(`.st-key-${data.container} ${UPLOADER}`);
  const last = (window.lastChoice ??= { choice: { files: [] } });

  // The server hears of a choice only if it, or the one before it, had a file that was not sent.
  const tell = (choice) => setStateValue("unsent", { ...choice, files: [...choice.files] });

  async function handOver(event, transfer) {
    const own = event.target.closest?.(UPLOADER);
    if (!(anywhere() || own) || !transfer?.files.length) return;
    event.preventDefault();
    event.stopPropagation(); // or the uploader would also take a file that is dropped on it
    own?.querySelector("section").dispatchEvent(new DragEvent("dragleave", { bubbles: true })); // ends its highlight
    const unsent = [];
    const files = await filesOf(transfer, unsent);
    while (classList.contains("restoring")) await promised((resolve) => setTimeout(resolve, 100));
    const input = (anywhere() || own).querySelector("input");
    if (!input.multiple) unsent.push(...files.splice(1).map(({ name }) => [name, "Only one file can be opened here."]));
    input.files = listOf(files);
    input.dispatchEvent(new CustomEvent("change", { bubbles: true, detail: unsent }));
  }

  on("change", (event) => {
    const input = event.target;
    if (!input.closest(UPLOADER)) return;
    const [sent, unsent] = [[], event.detail ?? []];
    for (const file of input.files) {
      if (file.size <= data.mostBytes) sent.push(file);
      else unsent.push([file.name, `It has ${Math.ceil(file.size / 1e6)} MB, and the limit is ${data.mostBytes / 1e6} MB.`]);
    }
    const box = input.closest('[class*="st-key-"]').className.match(/st-key-(\S+)/)[1];
    const choice = { box, files: unsent, sent: sent.length, failed: 0 };
    if (unsent.length || (last.choice.box === box && last.choice.files.length)) tell(choice);
    last.choice = choice;
    if (sent.length < input.files.length) input.files = listOf(sent);
    if (!sent.length) event.stopPropagation();
  });
  on("upload-failed", ({ detail: file }) => {
    last.choice.files.push([file.name, "Its upload failed."]);
    last.choice.failed += 1;
    tell(last.choice);
  });
  on("dragover", (event) => {
    if (!anywhere() || !event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    classList.add("dropping");
  });
  on("dragenter", (event) => anywhere() && event.stopPropagation()); // the uploader's own highlight would never end
  on("dragleave", (event) => event.relatedTarget || classList.remove("dropping"));
  on("drop", (event) => {
    classList.remove("dropping");
    handOver(event, event.dataTransfer);
  });
  on("paste", (event) => anywhere() && handOver(event, event.clipboardData));
  return () => stopped.abort();
}
