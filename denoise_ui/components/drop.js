// Files that are dropped or pasted anywhere on the page are handed to the page's uploader.

async function upload(event, files, container) {
  const uploader = () => document.querySelector(`.st-key-${container} input[type="file"]`);
  if (!uploader() || !files?.length) return;
  event.preventDefault();
  event.stopPropagation(); // or the uploader would also take a file that is dropped on it
  const held = new DataTransfer(); // the event's own list is emptied when the event ends
  for (const file of [...files].slice(0, uploader().multiple ? Infinity : 1)) held.items.add(file);
  while (document.documentElement.classList.contains("restoring")) await new Promise((resolve) => setTimeout(resolve, 100));
  const input = uploader();
  input.files = held.files;
  input.dispatchEvent(new Event("change", { bubbles: true }));
}

export default function ({ data }) {
  const { classList } = document.documentElement;
  const stopped = new AbortController();
  const on = (name, listener) => document.addEventListener(name, listener, { capture: true, signal: stopped.signal });
  on("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    classList.add("dropping");
  });
  on("dragenter", (event) => event.stopPropagation()); // the uploader's own highlight would never end
  on("dragleave", (event) => event.relatedTarget || classList.remove("dropping"));
  on("drop", (event) => {
    classList.remove("dropping");
    upload(event, event.dataTransfer.files, data);
  });
  on("paste", (event) => upload(event, event.clipboardData?.files, data));
  return () => stopped.abort();
}
