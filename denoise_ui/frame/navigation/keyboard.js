// For a keyboard, a screen reader and a presenter's clicker.

// Streamlit names a slider twice, and the group around it a third time.
function nameSlidersOnce() {
  for (const input of document.querySelectorAll('[data-testid="stSlider"] input[aria-labelledby]')) {
    input.removeAttribute("aria-labelledby");
    Object.assign(input.closest('[role="group"]') ?? {}, { role: null, ariaLabel: null });
  }
}

function skipButton() {
  const onclick = () => document.querySelector('[role="tab"][aria-selected="true"]')?.focus();
  return Object.assign(document.createElement("button"), { className: "skip", textContent: "Skip to the tabs", onclick });
}

// While presenting, these keys belong to the lessons, even if a slider has the focus.
function turnTheLesson(event) {
  const way = { PageUp: "previous", PageDown: "next" }[event.key];
  if (!way || event.ctrlKey || !document.querySelector('.bar [aria-checked="true"]') || !document.querySelector(".steps")) return;
  event.preventDefault();
  event.stopPropagation();
  document.querySelector(`.steps .${way}`)?.click();
}
