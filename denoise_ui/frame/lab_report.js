// A click right after typing would reach the server before the text does. So the click is held until
// the server has confirmed the text, and then repeated.

let heldButton = null;

export default function ({ data }) {
  const isConfirmed = () => Object.entries(data).every(([key, text]) => (document.querySelector(`.st-key-${key} :is(input, textarea)`)?.value ?? text) === text);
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
