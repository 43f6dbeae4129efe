// The bar: pages and Present. It is on every page, so it also follows links and carries the theme.

const THEME_COLOURS = ["background-color", "secondary-background-color", "primary-color", "border-color", "text-color"];
const LATE = 250; // milliseconds

const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
const pathOf = (pages, page) => (page === pages[0] ? "./" : page);

// Streamlit treats this as it does Back: it opens the address in the same session, and adds no step.
function go(address, how = "pushState") {
  history[how]({}, "", address);
  dispatchEvent(new PopStateEvent("popstate"));
  document.querySelector('[data-testid="stMain"]')?.scrollTo(0, 0);
}

function followClick(event) {
  const link = event.target.closest?.("a.goes");
  if (link && !(event.ctrlKey || event.metaKey || event.shiftKey || event.button)) {
    event.preventDefault();
    if (link.closest(".bar")) link.search = location.search;
    if (link.href !== location.href) go(link.href);
  }
}

// Streamlit remembers the theme by the path that the tab first opened: give it to every page.
function shareTheme(pages) {
  const keyOf = (address) => `stActiveTheme-${new URL(address, location).pathname}-v2`;
  try {
    const theme = localStorage.getItem(keyOf(performance.getEntriesByType("navigation")[0].name));
    if (theme) pages.forEach((page) => localStorage.setItem(keyOf(pathOf(pages, page)), theme));
  } catch {
    // Storage is switched off, so there is no theme to keep.
  }
}

// Marks the page as late while anything on it has been out of date for a noticeable time.
function watchForStale() {
  const { classList } = document.documentElement;
  let timer = null;
  const look = () => {
    nameSlidersOnce();
    revealEditor();
    if (document.querySelector('[data-stale="true"]')) return void (timer ??= setTimeout(() => classList.add("late"), LATE));
    clearTimeout(timer);
    timer = null;
    if (classList.contains("late")) classList.remove("late");
  };
  new MutationObserver(look).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-stale"] });
}

// A host such as Community Cloud adds buttons to Streamlit's toolbar, which lies over the bar's end.
function keepClearOfToolbar(bar) {
  const { classList, style } = document.documentElement;
  const measure = () => {
    const buttons = [...document.querySelectorAll('[data-testid="stHeader"] button')].filter((each) => each.offsetWidth);
    const left = Math.min(innerWidth, ...buttons.map((each) => each.getBoundingClientRect().left));
    style.setProperty("--toolbar", `${innerWidth - left + 4}px`);
    classList.remove("two-rows");
    classList.toggle("two-rows", [...bar.children].some((each) => each.getBoundingClientRect().right > left + 1));
  };
  const sizes = new ResizeObserver(() => requestAnimationFrame(measure));
  const watch = () => document.querySelectorAll('[data-testid="stHeader"] button').forEach((each) => sizes.observe(each));
  const header = document.querySelector('[data-testid="stHeader"]');
  if (header) new MutationObserver(watch).observe(header, { subtree: true, childList: true });
  [document.documentElement, bar.lastChild].forEach((each) => sizes.observe(each));
  watch();
}

function build(pages) {
  const bar = make("nav", { className: "bar", ariaLabel: "Pages" });
  const links = pages.map((page) => make("a", { className: "goes", textContent: page, href: pathOf(pages, page) }));
  const present = make("button", { role: "switch", tabIndex: -1, textContent: "Present", title: "Larger type, and only the controls that matter" });
  bar.append(make("span", { className: "brand", textContent: "Denoise Lab" }), make("h1"), skipButton(), ...links, present);
  // Sliders change the address without redrawing the bar, so a link takes the query when it is used.
  const refresh = () => links.forEach((link) => (link.search = location.search));
  for (const name of ["pointerover", "pointerdown", "focusin"]) bar.addEventListener(name, refresh);
  // One stop for the Tab key; the arrow keys move within it.
  bar.onkeydown = (event) => {
    const [stops, way] = [[...links, present], { ArrowRight: 1, ArrowLeft: -1 }[event.key]];
    if (way) stops.at((stops.indexOf(event.target) + way) % stops.length).focus();
  };
  document.addEventListener("click", followClick, { capture: true });
  addEventListener("keydown", turnTheLesson, { capture: true });
  listenToFields();
  watchForStale();
  keepClearOfToolbar(bar);
  return bar;
}

export default function ({ parentElement, data, setTriggerValue }) {
  const bar = parentElement.querySelector(".bar") ?? parentElement.appendChild(build(data.pages));
  bar.querySelector("h1").textContent = `Denoise Lab: ${data.page}`;
  for (const link of bar.querySelectorAll("a")) {
    const here = link.textContent === data.page;
    Object.assign(link, { ariaCurrent: here ? "page" : null, tabIndex: here ? 0 : -1 });
  }
  const onclick = () => setTriggerValue("present", !data.present);
  Object.assign(bar.lastChild, { ariaChecked: data.present, onclick });
  // Streamlit gives its theme to components alone; the page's own style needs it too.
  const theme = getComputedStyle(bar);
  for (const name of THEME_COLOURS) document.documentElement.style.setProperty(`--${name}`, theme.getPropertyValue(`--st-${name}`));
  shareTheme(data.pages);
  window.onpagehide = () => shareTheme(data.pages);
  if (data.redirect && !bar.redirected) go((bar.redirected = data.redirect), "replaceState");
}
