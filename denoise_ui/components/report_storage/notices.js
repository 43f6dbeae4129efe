// Messages that the browser shows by itself, with no help from the server.

const element = (tag, properties = {}, ...children) => {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
};

// It replaces the last notice about this `subject`. Each of the `choices` is a button that also closes it.
function showNotice(subject, text, { seconds, choices = {} } = {}) {
  const all = document.querySelector("body > .notices") ?? document.body.appendChild(element("div", { className: "notices", role: "status" }));
  all.querySelector(`.${subject}`)?.remove();
  if (!text) return;
  const notice = all.appendChild(element("div", { className: subject }, element("span", {}, text)));
  for (const [label, act] of Object.entries(choices)) notice.append(element("button", { onclick: () => (notice.remove(), act()) }, label));
  if (seconds) setTimeout(() => notice.remove(), 1000 * seconds);
}

function saveFile(blob, download) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
