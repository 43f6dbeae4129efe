// "Save figure" under a chart or a heat map. A heat map's cells are buttons, which the arrow keys move among.

function listenToCells(place, menu) {
  const cellOf = ({ target }) => target.closest(".heat tbody td");
  place.onclick = async (event) => {
    const cell = cellOf(event);
    if (!cell) return;
    const [row, head] = [cell.parentElement, cell.closest("table").tHead.rows[0]];
    menu.tell("cell", [row.cells[0].textContent, head.cells[cell.cellIndex].textContent]);
    await afterTheNextRun(100);
    document.querySelector(".st-key-chosen-cell")?.scrollIntoView({ block: "nearest" });
    place.querySelector('[aria-pressed="true"]')?.focus({ preventScroll: true });
  };
  place.onkeydown = (event) => {
    const [cell, way] = [cellOf(event), { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key]];
    if (!cell || !way) return;
    event.preventDefault();
    cell.closest("table").rows[cell.parentElement.rowIndex + way[0]]?.cells[cell.cellIndex + way[1]]?.querySelector("button")?.focus();
  };
}

// A line's label has the line's colour as its stroke.
function listenToLabels(charts) {
  charts.onclick = ({ target }) => charts.querySelector(`.legend input[value="${target.closest("text")?.getAttribute("stroke")}"]`)?.click();
}

export default function ({ parentElement, data, setTriggerValue }) {
  const { answer, hasCells } = JSON.parse(new TextDecoder().decode(data.subarray(0, data.indexOf(10))));
  const menu = (parentElement.menu ??= new FigureMenu());
  if (!menu.root.isConnected) parentElement.append(menu.root);
  menu.receive(answer, data, setTriggerValue);
  document.querySelectorAll(".st-key-charts").forEach(listenToLabels);
  if (hasCells) listenToCells(parentElement.host.closest('[class*="st-key-heat-"]'), menu);
}
