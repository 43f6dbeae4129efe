// "Copy link". Zoom, panes and mode are known in the browser alone.

export default function ({ parentElement, data }) {
  const [field, status] = ["input", '[role="status"]'].map((part) => parentElement.querySelector(part));
  const button = parentElement.querySelector("button") ?? status.parentElement.insertBefore(iconButton("link", "Copy link"), status);
  button.title = "It keeps every setting, the tab, the zoom, the panes and the mode";
  button.onclick = async () => {
    const query = new URLSearchParams(data.query);
    // A text that was just typed may not have reached the server yet.
    for (const name of ["question", "answer"]) {
      const text = document.querySelector(`:is(.st-key-${name}, [class*="st-key-${name}--"]) :is(input, textarea)`)?.value.trim();
      if (text) query.set(name, text);
      else query.delete(name);
    }
    // A page's own viewer has its name. On Compare, the viewer was in the tab that has just been left.
    const seen = views.get(data.page) ?? [...views.values()].findLast(({ link, tab }) => link && tab === data.tab);
    for (const [name, value] of Object.entries(seen?.link ?? {})) query.set(`view.${name}`, value);
    if (!data.isFirstTab) query.set("view.tab", data.tab);
    // On Community Cloud the app runs in a frame, whose path is not the public one.
    field.value = `${location.origin}${location.pathname.replace("/~/+", "")}?${query}`;
    field.hidden = false;
    field.select();
    try {
      await navigator.clipboard.writeText(field.value);
      status.textContent = "Copied.";
    } catch {
      status.textContent = document.execCommand("copy") ? "Copied." : "Copy it from this field.";
    }
  };
}
