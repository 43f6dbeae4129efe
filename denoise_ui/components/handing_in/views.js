// What each viewer shows, by its name. It outlasts a viewer whose tab is closed.
const views = (window.denoiseViews ??= new Map());

const singledOut = () => [...document.querySelectorAll(".legend input:checked")].map(({ value }) => value);
const allViews = () => ({ ...Object.fromEntries(views), charts: { singledOut: singledOut() } });

const NO_ANSWER = 30000; // milliseconds

// It resolves when the page has run, and has then been still for `pause` milliseconds.
const afterTheNextRun = (pause) =>
  new Promise((resolve) => {
    const app = document.querySelector('[data-testid="stApp"]');
    const end = () => (watcher.disconnect(), resolve());
    let timer = app.dataset.testScriptState === "notRunning" ? setTimeout(end, NO_ANSWER) : null;
    const watcher = new MutationObserver(() => {
      clearTimeout(timer);
      if (app.dataset.testScriptState === "notRunning") timer = setTimeout(end, pause);
    });
    watcher.observe(app, { attributeFilter: ["data-test-script-state"] });
  });

const ICONS = { link: "M6.5 4.5l2-2a3.5 3.5 0 015 5l-2 2M9.5 11.5l-2 2a3.5 3.5 0 01-5-5l2-2M5.5 10.5l5-5", save: "M8 2v8M4.5 7L8 10.5 11.5 7M2.5 11v3h11v-3", add: "M9 1.5H3v13h10v-9zM8 7v5M5.5 9.5h5" };

function iconButton(icon, label) {
  const button = Object.assign(document.createElement("button"), { className: "action" });
  button.innerHTML = `<svg viewBox="0 0 16 16" aria-hidden="true"><path d="${ICONS[icon]}"/></svg><span></span>`;
  button.say = (text = label) => (button.lastChild.textContent = text);
  button.say();
  return button;
}
