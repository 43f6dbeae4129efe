// The report in the browser's IndexedDB. All tabs of one site share it. docs/sharing.md has the format.
// One record is the outline. Each item's block is a record of its own, so typing rewrites no picture.

const VERSION = 2;
const MOST_ITEMS = 500;
const OUTLINE = "outline";
const emptyOutline = () => ({ version: VERSION, title: "Lab report", name: "", items: [] });

const resultOf = (request) => new Promise((resolve, reject) => Object.assign(request, { onsuccess: () => resolve(request.result), onerror: () => reject(request.error) }));

// Null where the browser forbids storage. The records then last only as long as this tab.
async function openDatabase() {
  try {
    const request = indexedDB.open("denoise-lab");
    request.onupgradeneeded = () => request.result.createObjectStore("report");
    return await resultOf(request);
  } catch {
    return null;
  }
}

const storage = (window.denoiseStorage ??= { database: openDatabase(), inTab: new Map(), channel: new BroadcastChannel("denoise-lab") });

// `work` gets the records, with a Map's get, set, delete and clear. All of its changes are stored, or none.
async function withRecords(work) {
  const database = await storage.database;
  if (!database) return work(storage.inTab);
  const transaction = database.transaction("report", "readwrite");
  const store = transaction.objectStore("report");
  const ended = new Promise((resolve) => (transaction.oncomplete = transaction.onabort = resolve));
  const result = await work({
    get: (key) => resultOf(store.get(key)),
    set: (key, value) => store.put(value, key),
    delete: (key) => store.delete(key),
    clear: () => store.clear(),
  });
  if ((await ended).type === "abort") throw new Error("The browser could not store it. Its storage may be full.");
  return result;
}

async function outlineIn(records) {
  return upToDate((await records.get(OUTLINE)) ?? emptyOutline(), "The report in this browser");
}

// Version 1 had one field for notes, which stood before the items.
function upToDate({ notes = "", ...outline }, what) {
  if (outline.version > VERSION) throw new Error(`${what} has version ${outline.version}, and this Denoise Lab reads up to version ${VERSION}. Update Denoise Lab.`);
  const words = notes.trim() ? [wordsItem("Heading", "Notes", "notes-heading"), wordsItem("Paragraph", notes, "notes")] : [];
  return { ...outline, version: VERSION, items: [...words, ...outline.items] };
}

const newId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
const wordsItem = (kind, caption = "", id = newId()) => ({ id, kind, caption, uploads: [] });

const readOutline = () => withRecords(outlineIn);
const readBlock = (id) => withRecords((records) => records.get(id));

function announceChange(data = "changed") {
  storage.channel.postMessage(data); // to the other tabs
  storage.channel.dispatchEvent(new MessageEvent("message", { data }));
}

// `change(outline, records)` edits the newest outline, so two tabs never undo each other's work.
async function changeReport(change) {
  const result = await withRecords(async (records) => {
    const outline = await outlineIn(records);
    const result = change(outline, records);
    records.set(OUTLINE, outline);
    return result;
  });
  announceChange();
  return result;
}

const clearReport = () => withRecords((records) => records.clear()).then(() => announceChange("cleared"));

const replaceReport = ({ title, name, items }) =>
  withRecords((records) => {
    records.clear();
    for (const { id, block } of items) if (block) records.set(id, block);
    const once = items.filter((item, index) => items.findIndex(({ id }) => id === item.id) === index);
    records.set(OUTLINE, { version: VERSION, title, name, items: once.map(({ block, ...item }) => item) });
  }).then(() => announceChange("cleared"));

// Figures and tables are numbered apart, and nothing else is numbered.
function labelsOf(items) {
  const counts = { Figure: 0, Table: 0 };
  return items.map(({ kind }) => (kind in counts ? `${kind} ${++counts[kind]}` : kind));
}

// Each item comes with its block. It gives the labels of those that were new.
// They go before the item whose id is `before`, or else last.
const addItems = (items, { before } = {}) =>
  changeReport((outline, records) => {
    const fresh = items.filter((item, index) => ![...outline.items, ...items.slice(0, index)].some(({ id }) => id === item.id));
    if (outline.items.length + fresh.length > MOST_ITEMS) throw new Error(`A report holds up to ${MOST_ITEMS} items. Remove some on the Report page, or save it and begin another.`);
    for (const { id, block } of fresh) if (block) records.set(id, block);
    const found = outline.items.findIndex(({ id }) => id === before);
    const at = found < 0 ? outline.items.length : found;
    outline.items.splice(at, 0, ...fresh.map(({ block, ...item }) => item));
    return labelsOf(outline.items).slice(at, at + fresh.length);
  });

const removeItems = (ids) =>
  changeReport((outline, records) => {
    outline.items = outline.items.filter(({ id }) => !ids.includes(id));
    ids.forEach((id) => records.delete(id));
  });

const showFailure = (error) => showNotice("report-news", error.message, { choices: { Close() {} } });
