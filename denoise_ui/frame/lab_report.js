// A click right after typing would reach the server before the text does. So the click is held until
// the server has confirmed the text, and then repeated.

const FIELDS = { name: ".st-key-author-name input", notes: ".st-key-author-notes textarea" };
let heldButton = null;

export default function ({ data }) {
  const isConfirmed = () => Object.entries(FIELDS).every(([key, field]) => (document.querySelector(field)?.value ?? data[key]) === data[key]);
  const hold = (event) => {
    const button = event.target.closest?.(".st-key-save-report button");
    if (!button || isConfirmed()) return;
    event.stopPropagation();
    heldButton = button;
    document.activeElement?.blur(); // a field sends its text when it loses the focus
  };
  document.addEventListener("click", hold, { capture: true });
  if (heldButton && isConfirmed()) {
    setTimeout((button) => button.click(), 0, heldButton);
    heldButton = null;
  }
  // Streamlit calls this function again for new data without cleaning up first.
  window.stopHoldingReport?.();
  return (window.stopHoldingReport = () => document.removeEventListener("click", hold, { capture: true }));
}
