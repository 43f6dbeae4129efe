// The tab's own copy of each upload, which lasts until the tab is closed or reloaded.

const UPLOAD = /^(.*\/_stcore\/upload_file)\/[^/]+\/([^/?]+)/;
const TRIES = 3;

const lost = new Set(); // the names of files that never arrived, so that the server cannot tell of them

function sayLost(name) {
  if (name) lost.add(name);
  const text = `The upload of ${[...lost].join(", ")} did not reach the server. Please upload ${lost.size > 1 ? "them" : "it"} again.`;
  showNotice("lost-uploads", lost.size && text, { choices: { Close: () => lost.clear() } });
}

// Every upload passes through here, whether it was chosen, dropped or pasted, and here it has its id.
function keepUploadsIn(files) {
  const { open, send } = XMLHttpRequest.prototype;
  const addresses = new WeakMap();
  XMLHttpRequest.prototype.open = function (method, address, ...more) {
    addresses.set(this, String(address));
    return open.call(this, method, address, ...more);
  };
  XMLHttpRequest.prototype.send = function (body) {
    const [, route, id] = addresses.get(this)?.match(UPLOAD) ?? [];
    const file = id && body instanceof FormData && [...body.values()].find((each) => each instanceof File);
    if (file) {
      // A copy, because the browser cannot read a file again once it has been changed or moved.
      const copy = file.arrayBuffer().then((bytes) => new Blob([bytes]), () => file);
      const fail = () => (sayLost(file.name), document.dispatchEvent(new CustomEvent("upload-failed", { detail: file })));
      this.addEventListener("load", () => (this.status < 300 ? files.set(id, { route, copy, name: file.name }) : fail()));
      for (const name of ["error", "timeout"]) this.addEventListener(name, fail);
      if (lost.delete(file.name)) sayLost();
    }
    return send.call(this, body);
  };
}

// It gives up in silence: the server finds out what is missing, and says so.
async function sendAgain(id, { route, copy, name }, session) {
  for (let tried = 0; tried < TRIES; tried++) {
    await new Promise((resolve) => setTimeout(resolve, 1000 * tried));
    const body = new FormData();
    body.append("file", await copy, name);
    const headers = { "X-Xsrftoken": document.cookie.match(/\b_streamlit_xsrf=([^;]*)/)?.[1] ?? "" };
    const response = await fetch(`${route}/${session}/${id}`, { method: "PUT", body, headers, credentials: "include" }).catch(() => null);
    if (response?.ok) return;
  }
}
