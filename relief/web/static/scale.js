// The pixel size, from a line drawn along a scale bar.

import { $, notify } from "./dom.js";
import { draft } from "./drawing.js";
import { actOnImage } from "./saving.js";
import { on, state } from "./state.js";

const SHORTEST_PX = 10; // one pixel's slip on a shorter line is over a tenth of the result
const LEVEL_SLOPE = 0.05; // a line this close to level or upright is meant to be so
const HINT = "Drag from one end of the scale bar to the other.";
let line = null;

const lengthPx = () => (line ? Math.hypot(line[1][0] - line[0][0], line[1][1] - line[0][1]) : 0);

function show() {
  draft.shape = line && { points: line, isRuler: true };
  $("bar-px").textContent = line ? `The line is ${lengthPx().toFixed(1)} px long.` : HINT;
}

function begin([x0, y0]) {
  line = null;
  return {
    move([x, y]) {
      const [across, down] = [Math.abs(x - x0), Math.abs(y - y0)];
      line = [[x0, y0], [across < LEVEL_SLOPE * down ? x0 : x, down < LEVEL_SLOPE * across ? y0 : y]];
      show();
    },
    end() {
      show();
      if (line) $("bar-length").select();
    },
  };
}

$("scale").onsubmit = (event) => {
  event.preventDefault();
  if (lengthPx() < SHORTEST_PX) return notify(`${HINT} The line must be ${SHORTEST_PX} px or longer.`);
  if (!state.edit) return;
  document.activeElement.blur();
  const bar = { length: $("bar-length").value, unit_um: Number($("bar-unit").value), length_px: lengthPx() };
  actOnImage(state.imageId, "scale", { ...bar, sha256: state.edit.sha256 });
};
on("chosen", () => (line = null));

export const scale = { begin, show };
