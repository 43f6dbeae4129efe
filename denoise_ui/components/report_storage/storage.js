// The report in the browser's IndexedDB. All tabs of one site share it. docs/sharing.md has the format.
// One record is the outline. Each item's block is a record of its own, so typing rewrites no picture.

const VERSION = 1;
const MOST_ITEMS = 200;
const OUTLINE = "outline";
const emptyOutline = () => ({ version: VERSION, title: "Lab report", name: "", notes: "", items: [] });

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
  const outline = (await records.get(OUTLINE)) ?? emptyOutline();
  if (outline.version > VERSION) throw new Error(`The report in this browser has version ${outline.version}, and this Denoise Lab reads up to version ${VERSION}. Update Denoise Lab.`);
  return outline;
}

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

// Figures and tables are numbered apart.
function labelsOf(items) {
  const counts = {};
  return items.map(({ kind }) => `${kind} ${(counts[kind] = (counts[kind] ?? 0) + 1)}`);
}

// Each item comes with its block. It gives the labels of those that were new.
const addItems = (items, place = Infinity) =>
  changeReport((outline, records) => {
    const fresh = items.filter((item, index) => ![...outline.items, ...items.slice(0, index)].some(({ id }) => id === item.id));
    if (outline.items.length + fresh.length > MOST_ITEMS) throw new Error(`A report holds up to ${MOST_ITEMS} items. Remove some on the Report page, or save it and begin another.`);
    for (const { id, block } of fresh) records.set(id, block);
    const at = Math.min(place, outline.items.length);
    outline.items.splice(at, 0, ...fresh.map(({ block, ...item }) => item));
    return labelsOf(outline.items).slice(at, at + fresh.length);
  });

const removeItems = (ids) =>
  changeReport((outline, records) => {
    outline.items = outline.items.filter(({ id }) => !ids.includes(id));
    ids.forEach((id) => records.delete(id));
  });

const showFailure = (error) => showNotice("report-news", error.message, { choices: { Close() {} } });

// A labelled field for one of the report's texts. `store(text)` is called at each key.
function textField(label, tag, store, properties = {}) {
  const input = element(tag, { ...properties, oninput: () => store(input.value).catch(showFailure) });
  const caption = element("span", {}, label);
  // What the user is typing is newer than what is stored.
  const show = (text) => (input.matches(":focus") && document.hasFocus() && input.isShown) || Object.assign(input, { value: text, isShown: true });
  return Object.assign(element("label", { className: "field" }, caption, input), { input, caption, show });
}

const outlineField = (name, label, tag, maxLength) => textField(label, tag, (text) => changeReport((outline) => (outline[name] = text)), { maxLength });
const authorFields = () => ({ name: outlineField("name", "Your name", "input", 200), notes: outlineField("notes", "Notes for the report", "textarea", 100000) });

// Calls `show(outline)` now and after every change, for as long as `place` is on the page.
function followOutline(place, show, fail = showFailure) {
  const refresh = () => (place.isConnected ? readOutline().then(show).catch(fail) : storage.channel.removeEventListener("message", refresh));
  storage.channel.addEventListener("message", refresh);
  refresh();
}
