// Just after a change, Download still holds the old result, or none. So a click on it waits for the new one.

const BUTTON = ".st-key-save-whole";
const LOOK_EVERY = 100; // milliseconds
const LOOKS_READY = 3; // a change needs a moment to reach the server

export default function () {
  const waiting = (window.waitingDownload ??= {});
  const stopped = new AbortController();

  function stop() {
    clearInterval(waiting.timer);
    showNotice("download", "");
  }

  function wait() {
    let [looks, ready] = [0, 0];
    waiting.timer = setInterval(() => {
      const button = document.querySelector(`${BUTTON}:not([data-stale="true"]) button:enabled`);
      const isIdle = document.querySelector('[data-testid="stApp"]').dataset.testScriptState === "notRunning";
      ready = button && isIdle ? ready + 1 : 0;
      if (++looks === 10) showNotice("download", "The download starts when the result is ready.", { choices: { "Do not download": stop } });
      if (ready < LOOKS_READY) return;
      stop();
      button.click();
    }, LOOK_EVERY);
  }

  function clicked(event) {
    if (!event.isTrusted || !event.target.closest(BUTTON)) return;
    event.stopPropagation();
    stop();
    wait();
  }

  const options = { capture: true, signal: stopped.signal };
  document.addEventListener("click", clicked, options);
  // It was asked for this picture, on this page.
  document.addEventListener("change", ({ target }) => target.type === "file" && stop(), options);
  addEventListener("popstate", stop, options);
  return () => stopped.abort();
}
