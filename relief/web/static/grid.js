// The grid count: the operator marks the cells that hold relief.

import { $, notify } from "./dom.js";
import { draft, redraw, SMALLEST_CELL_PX } from "./drawing.js";
import { changeEdit } from "./saving.js";
import { state } from "./state.js";
import { view } from "./viewer.js";

function current() {
  const cell_px = Number($("cell").validity.valid ? $("cell").value : $("cell").defaultValue);
  return state.edit?.grid ?? { cell_px, cells: [], use_as_D: false };
}

function show() {
  const saved = state.edit?.grid;
  if (saved) $("cell").value = saved.cell_px;
  $("cell").disabled = Boolean(saved?.cells.length);
  $("use-grid").checked = Boolean(saved?.use_as_D);
  draft.grid = current();
}

/** With no cell marked there is no count, unless the operator confirms that D is nought. */
function save(count, series) {
  const keep = (grid) => changeEdit({ grid }, series);
  if (count.cells.length) return keep(count);
  if (!count.use_as_D) return keep(null);
  const { imageId } = state;
  show();
  $("empty-count").querySelector("form").onsubmit = () => imageId === state.imageId && keep(count);
  $("empty-count").showModal();
}

function begin(start) {
  const count = current();
  if (count.cell_px * view.scale < SMALLEST_CELL_PX) return notify("Zoom in to see the cells.");
  const cellAt = (point) => point.map((value) => Math.floor(value / count.cell_px));
  const cells = new Map(count.cells.map((cell) => [String(cell), cell]));
  const isMarking = !cells.has(String(cellAt(start)));
  let last = start;
  const move = (point) => {
    // A quick drag reports few points, and must not skip the cells between them.
    const steps = Math.ceil((2 * Math.hypot(point[0] - last[0], point[1] - last[1])) / count.cell_px) || 1;
    for (let step = 1; step <= steps; step++) {
      const [x, y] = last.map((from, axis) => from + ((point[axis] - from) * step) / steps);
      if (x < 0 || y < 0 || x >= view.width || y >= view.height) continue;
      const cell = cellAt([x, y]);
      if (isMarking) cells.set(String(cell), cell);
      else cells.delete(String(cell));
    }
    last = point;
    draft.grid = { ...count, cells: [...cells.values()] };
  };
  move(start);
  return { move, end: () => cells.size !== count.cells.length && save(draft.grid, "grid") };
}

$("cell").onchange = () => {
  if (!$("cell").reportValidity()) return;
  if (state.edit?.grid) save({ ...current(), cell_px: $("cell").valueAsNumber });
  show();
  redraw();
};
$("use-grid").onchange = (event) => save({ ...current(), use_as_D: event.target.checked });

export const grid = { begin, show };
