// What the server sends to the report: new items, and word that an upload was forgotten.

const listed = (words) => new Intl.ListFormat("en-GB").format(words);

async function add({ add: items, leftOut, opens }) {
  const labels = await addItems(items).catch((error) => Promise.reject(new Error(`Nothing was added. ${error.message}`)));
  const numbered = labels.filter((label) => /\d$/.test(label));
  const what = numbered.length > 4 || !numbered.length ? `${labels.length} item${labels.length > 1 ? "s" : ""}` : listed(numbered);
  const nothing = leftOut.length ? "Nothing was added." : "There is no figure or table here to add.";
  const news = labels.length ? `Added to the Report page: ${what}.` : items.length ? "This is in the report already." : nothing;
  if (opens && items.length && !leftOut.length) return document.querySelector('.bar a[href^="Report"]').click();
  showNotice("report-news", [news, ...leftOut].join(" "), leftOut.length ? { choices: { Close() {} } } : { seconds: 6 });
}

async function nameCopies(held) {
  const { items } = await readOutline();
  const forgotten = [...new Set(items.flatMap(({ uploads }) => uploads))].filter((name) => !held.includes(name));
  const copies = items.filter(({ uploads }) => uploads.some((name) => forgotten.includes(name)));
  if (!copies.length) return;
  const labels = [...new Set(labelsOf(items).filter((_, index) => copies.includes(items[index])))];
  const numbered = labels.filter((label) => /\d$/.test(label));
  const remove = () => removeItems(copies.map(({ id }) => id)).catch(showFailure);
  const text = `The report in this browser still holds ${numbered.length ? listed(numbered) : "some text"}, made from ${listed(forgotten)}.`;
  showNotice("report-copies", text, { choices: { "Remove from the report": remove, "Keep in the report"() {} } });
}

export default function ({ data, setStateValue }) {
  const handled = (storage.handled ??= new Map()); // a message comes again until the server has our answer
  for (const [id, message] of Object.entries(data)) {
    if (!handled.has(id)) handled.set(id, (message.add ? add(message) : nameCopies(message.held)).catch(showFailure));
  }
  Promise.all(handled.values()).then(() => setStateValue("received", Object.keys(data)));
}
