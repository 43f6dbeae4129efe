// Noticing that another session answers, and giving it the tab's work.
// Until then the page is out of date, so it is veiled and says why.

const LOOK_EVERY = 250; // milliseconds
const LOOKS_UNANSWERED = 8; // before a message is sent again
const LOOKS_VEILED = 12; // at most, while a restored page is drawn; slow work has a Cancel that must be in reach

const app = () => document.querySelector('[data-testid="stApp"]');
const isConnected = () => (app().dataset.testConnectionState ?? "CONNECTED") === "CONNECTED";
const isIdle = () => app().dataset.testScriptState === "notRunning";

function veil(text) {
  document.documentElement.classList.toggle("restoring", Boolean(text));
  showNotice("connection", text);
}

class Tab {
  files = new Map();
  said = { turn: 0 };
  stage = "live"; // then "offline", "asking", "sending", "asking" and "drawing"
  looks = 0; // since the stage began

  constructor(token) {
    this.said.knows = token;
    keepUploadsIn(this.files);
    new MutationObserver(() => this.follow()).observe(app(), { attributeFilter: ["data-test-connection-state"] });
    addEventListener("popstate", () => this.stage !== "live" && (this.hasTravelled = true));
    setInterval(() => this.look(), LOOK_EVERY);
  }

  enter(stage) {
    Object.assign(this, { stage, looks: 0, sending: null });
    if (stage === "live") this.hasTravelled = false;
    if (stage === "offline") veil("The connection to the server is lost. Keep this tab open: your work goes on when the server is back.");
    else veil(stage === "live" ? "" : "Connected again. Restoring your work…");
  }

  reconnect() {
    if (this.hasTravelled) dispatchEvent(new PopStateEvent("popstate")); // Streamlit ignored Back while it was offline
    this.ask();
  }

  // Each message runs the whole page. A part of a page would be ignored by a session that never drew it.
  say(news = {}) {
    this.said = { ...this.said, ...news, turn: this.said.turn + 1 };
    this.setStateValue("said", this.said);
  }

  ask(news) {
    this.enter("asking");
    this.say(news);
  }

  follow() {
    if (isConnected()) return void (this.stage === "offline" && this.reconnect());
    // Streamlit may run the page as soon as it has reconnected. That run must know whose tab this is.
    if (this.stage !== "offline") this.say();
    this.enter("offline");
  }

  look() {
    this.looks += 1;
    // Streamlit's own dialog tells the visitor to restart the server, and blocks the Report page.
    if (this.stage === "offline") document.querySelector('[data-testid="stDialog"] button[aria-label="Close"]')?.click();
    if (this.stage === "asking" && this.looks > LOOKS_UNANSWERED && isIdle()) this.ask();
    if (this.stage === "asking" && document.querySelector('[data-testid="stException"]')) veil(""); // it must be read
    if (this.stage !== "drawing") return;
    if (this.looks > LOOKS_VEILED) veil("");
    if (!isIdle()) return;
    this.say(); // with it go the widgets' values, which the user may have changed meanwhile
    this.enter("live");
  }

  async send({ token, uploadTo }) {
    this.enter("sending");
    const attempt = (this.sending = {});
    for (const [id, file] of this.files) if (this.sending === attempt) await sendAgain(id, file, uploadTo);
    const tab = document.querySelector('[role="tab"][aria-selected="true"]')?.textContent;
    if (this.sending === attempt) this.ask({ sentTo: token, work: this.work, tab, hasTravelled: this.hasTravelled });
  }

  hear(data) {
    if (this.stage === "offline") return;
    if (data.token !== this.said.knows) {
      if (!data.isRestored) return void (this.stage === "sending" || this.said.sentTo === data.token || this.send(data));
      this.said = { turn: this.said.turn, knows: data.token };
      this.enter("drawing");
    } else if (this.stage === "asking" && data.answers === this.said.turn) this.enter("live");
    this.work = data.work;
    data.needless.forEach((id) => this.files.delete(id));
  }
}

export default function ({ data, setStateValue }) {
  // It belongs to the window, since an update may replace this script.
  const tab = (window.denoiseTab ??= new Tab(data.token));
  tab.setStateValue = setStateValue;
  tab.hear(data);
}
