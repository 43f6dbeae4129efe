// A thumbnail with a frame that the user drags, or moves with the arrow keys.

export default function ({ parentElement, data, setTriggerValue }) {
  let overview = parentElement.querySelector(".overview");
  if (!overview) {
    overview = Object.assign(document.createElement("div"), { className: "overview", tabIndex: 0, role: "group" });
    overview.ariaLabel = "Region of the picture. Drag it, or use the arrow keys.";
    overview.append(Object.assign(new Image(), { alt: "" }), Object.assign(document.createElement("div"), { className: "frame" }));
    parentElement.append(overview);
  }
  const [image, frame] = overview.children;
  const { size, region } = data;
  let corner;
  const percent = (pixels, axis) => `${(100 * pixels) / size[axis]}%`;
  const place = (wanted) => {
    corner = wanted.map((start, axis) => Math.round(Math.min(Math.max(start, 0), size[axis] - region[axis])));
    Object.assign(frame.style, { top: percent(corner[0], 0), left: percent(corner[1], 1), height: percent(region[0], 0), width: percent(region[1], 1) });
  };
  const follow = (event) => {
    const box = overview.getBoundingClientRect();
    const shares = [(event.clientY - box.top) / box.height, (event.clientX - box.left) / box.width];
    place(shares.map((share, axis) => share * size[axis] - region[axis] / 2));
  };

  image.src = data.src;
  overview.style.maxWidth = `${Math.max((130 * size[1]) / size[0], 24)}px`;
  place(data.corner);
  overview.onpointerdown = (event) => {
    overview.setPointerCapture(event.pointerId);
    follow(event);
  };
  overview.onpointermove = (event) => overview.hasPointerCapture(event.pointerId) && follow(event);
  overview.onpointerup = () => setTriggerValue("moved", corner);
  overview.onkeydown = (event) => {
    const way = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
    if (!way) return;
    event.preventDefault();
    place(corner.map((start, axis) => start + (way[axis] * region[axis]) / 2));
    setTriggerValue("moved", corner);
  };
}
