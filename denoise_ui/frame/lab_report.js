// The name and the notes, which the browser keeps with the report. The server gets them when a page's own
// report is saved: the click is held until the server has confirmed them, and is then repeated.

function build(parent) {
  const fields = authorFields();
  const place = parent.appendChild(element("div", { className: "author" }, fields.name, fields.notes));
  followOutline(place, (outline) => Object.entries(fields).forEach(([name, field]) => field.show(outline[name])));
  place.typed = () => ({ name: fields.name.input.value, notes: fields.notes.input.value });
  place.isConfirmed = () => Object.entries(place.typed()).every(([name, text]) => place.confirmed[name] === text);
  const hold = (event) => {
    if (!place.isConnected) return document.removeEventListener("click", hold, { capture: true });
    const button = event.target.closest?.(".st-key-save-report button");
    if (!button || place.isConfirmed()) return;
    event.stopPropagation();
    place.heldButton = button;
    place.tell("typed", place.typed());
  };
  document.addEventListener("click", hold, { capture: true });
  return place;
}

export default function ({ parentElement, data, setTriggerValue }) {
  const place = parentElement.querySelector(".author") ?? build(parentElement);
  Object.assign(place, { confirmed: data, tell: setTriggerValue });
  if (place.heldButton && place.isConfirmed()) {
    setTimeout((button) => button.click(), 0, place.heldButton);
    place.heldButton = null;
  }
}
