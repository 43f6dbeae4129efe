// The stage's figures, and what is seen of them.

// Canvases are kept where they can be, so that a drag goes on through a rerun.
function fillStage(viewer) {
  const { names, slots, stage, catalogue } = viewer;
  const isGallery = !slots[0].length;
  const figures = [...stage.querySelectorAll("figure")];
  const children = names.flatMap((shown, index) => {
    const frame = () => make("div", { className: "frame" }, make("canvas", { role: "img" }));
    const figure = figures[index] ?? make("figure", {}, make("figcaption"), frame(), make("div", { className: "under" }));
    fillCaption(figure, viewer, shown, slots[index]);
    figure.querySelector("canvas").ariaLabel = shown.map((name) => fullTitle(catalogue.find((each) => each.name === name))).join(" and ");
    const beginsRow = isGallery && catalogue[index].row && catalogue[index].row !== catalogue[index - 1]?.row;
    return beginsRow ? [make("h4", {}, catalogue[index].row), figure] : [figure];
  });
  const structure = JSON.stringify(children.map((each) => each.tagName === "H4" && each.textContent));
  if (stage.structure !== structure) stage.replaceChildren(...children);
  stage.structure = structure;
  const columns = isGallery ? viewer.columns : 1;
  stage.style.setProperty("--columns", columns);
  stage.style.setProperty("--few", columns === 3 ? 3 : Math.min(columns, 2));
  viewer.root.classList.toggle("gallery", isGallery);
}

// The top, left, height and width of the pixels of which at least half is in view.
function boxInView({ canvases: [canvas], view, size, origin }) {
  const [left, top] = cornerOf(canvas, view);
  const span = (start, pane, length) => {
    const first = clamp(Math.round(-start / view.scale), 0, length - 1);
    return [first, clamp(Math.round((pane - start) / view.scale), first + 1, length) - first];
  };
  const [[row, height], [col, width]] = [span(top, canvas.height, size.height), span(left, canvas.width, size.width)];
  return [row + origin[0], col + origin[1], height, width];
}

// For figures, the report and links. A gallery's next viewer takes up its `state`.
function seenOf(viewer) {
  const { subject, rings, mode, fitted, wipe, view, left, right, front, opened, pixel, origin } = viewer;
  const first = viewer.paneOf(viewer.inView[0]);
  return {
    subject,
    rings,
    box: boxInView(viewer),
    panes: viewer.isPair || mode !== "side" ? viewer.inView : null,
    pixel: pixel && [pixel[0] + origin[0], pixel[1] + origin[1]],
    hasValues: Boolean(first && valueSize(first, view.scale)),
    link: viewer.followsLink ? viewer.linkSettings : null,
    opened,
    state: { rings, mode, fitted, wipe, view: { ...view }, left, right, front },
  };
}
