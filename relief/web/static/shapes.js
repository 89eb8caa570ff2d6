// The tools that draw a region, an exclusion or relief. A tool begins a gesture, which then moves and ends.

import { $ } from "./dom.js";
import { draft } from "./drawing.js";
import { changeEditOf, target } from "./saving.js";
import { canEdit, on, state } from "./state.js";
import { view } from "./viewer.js";

const STEP_PX = 3; // on the screen, between the points of a freehand line
const SMALLEST_PX = 5; // on the screen; a smaller area is a slip of the hand
const MOST_POINTS = 10000;
const BRUSH_SHARE = 1 / 50; // of the image's longer side, until the user sets a width
const tidy = (point) => point.map((value) => Math.round(10 * value) / 10);

export function gesture(kind, start, keep, brush = $("brush")) {
  const isStroke = kind === "brush" || kind === "line";
  if (isStroke && !brush.reportValidity()) return null;
  const [x0, y0] = tidy(start);
  const shape = (draft.shape = { points: [[x0, y0]], width_px: isStroke ? brush.valueAsNumber : null });
  return {
    move(point) {
      const [x, y] = tidy(point);
      const [lastX, lastY] = shape.points.at(-1);
      const isFar = Math.hypot(x - lastX, y - lastY) * view.scale >= STEP_PX;
      if (kind === "box") shape.points = [[x0, y0], [x, y0], [x, y], [x0, y]];
      else if (kind === "line") shape.points = [[x0, y0], [x, y]];
      else if (isFar && shape.points.length < MOST_POINTS) shape.points.push([x, y]);
    },
    end() {
      draft.shape = null;
      if (isWorthKeeping(shape)) keep(shape);
    },
  };
}

function isWorthKeeping({ points, width_px }) {
  const reach = (width_px ?? 0) / 2;
  const spans = [view.width, view.height].map((size, axis) => {
    const values = points.map((point) => point[axis]);
    return Math.min(Math.max(...values) + reach, size) - Math.max(Math.min(...values) - reach, 0);
  });
  const smallest = Math.min(...spans);
  return width_px ? smallest > 0 : points.length > 2 && smallest * view.scale >= SMALLEST_PX;
}

/** A gesture that edits the image on which it began, even if another is chosen before it ends. */
function editing(kind, point, partOf, brush) {
  const made = target();
  const begun = gesture(kind, point, (shape) => changeEditOf(made, (edit) => partOf(shape, edit)), brush);
  return begun && { ...begun, keepsItsImage: true };
}

export const region = {
  begin: (point) => editing($("region-shape").value, point, (shape) => ({ region: shape })),
};

export const exclude = {
  begin: (point) => editing($("exclude-shape").value, point, (shape, edit) => ({ exclusions: [...edit.exclusions, shape] })),
};

export const paint = {
  begin(point) {
    const is_relief = $("paint-kind").value === "add";
    return editing("brush", point, (shape, edit) => ({ painted: [...edit.painted, { ...shape, is_relief }] }), $("paint-brush"));
  },
};

export const brushWidth = () => Math.ceil(BRUSH_SHARE * Math.max(...state.image.size));

// A default value shows only while the field has not been typed in.
on("image", () => {
  if (canEdit()) $("brush").defaultValue = $("paint-brush").defaultValue = brushWidth();
});
