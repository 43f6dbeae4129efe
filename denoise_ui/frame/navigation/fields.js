// A slider's typed number. Streamlit takes it when the field loses the focus.

const isTyped = (element) => Boolean(element?.matches?.('[class*="st-key-typed-"] input'));

// React must hear of the change as if it had been typed.
function restore(input) {
  Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(input, input.before);
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

function listenToFields() {
  const on = (name, listener) => addEventListener(name, (event) => isTyped(document.activeElement) && listener(document.activeElement, event), { capture: true });
  on("focusin", (input) => Object.assign(input, { before: input.value }).select());
  on("keydown", (input, { key }) => (key === "Enter" ? (input.before = input.value) : key === "Escape" && restore(input)));
  // Its own slider is the later wish. The typed number would replace that slider in the middle of the drag.
  on("pointerdown", (input, { target }) => input.closest(".stElementContainer").nextElementSibling.contains(target) && restore(input));
  // A remark on the number would move the button away before the click has ended. So the number waits for it.
  on("mousedown", (_, event) => event.target.closest(".stButton") && event.preventDefault());
  on("click", (input, { target }) => target.closest(".stButton") && input.blur());
}

// Compare's editor opens at the foot of the column.
function revealEditor() {
  const buttons = document.querySelector(".st-key-editor-buttons");
  if (buttons && !buttons.isRevealed) setTimeout(() => buttons.closest(".st-key-editor")?.scrollIntoView({ block: "nearest" }), 200);
  if (buttons) buttons.isRevealed = true;
}
