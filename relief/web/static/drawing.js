// Paints the outlines of edits, the grid, and whatever is being drawn, over the image.

import { $ } from "./dom.js";
import { keyOf } from "./merging.js";
import { canEdit, on, state } from "./state.js";
import { view } from "./viewer.js";

const [REGION, EXCLUSION, CELL, DRAFT] = ["#3ddc84", "#7db4ff", "#ffe14d", "#00e5ff"];
const [TAUGHT_RELIEF, TAUGHT_METAL] = ["#e0001b", "#00c853"];
const [ADDED, ERASED] = ["#ff7a00", "#ffffff"];
export const SMALLEST_CELL_PX = 4; // on the screen; finer lines would hide the image
const TICK_PX = 9;
const canvas = $("drawing");
const context = canvas.getContext("2d");

/** `shape` is being drawn or pointed at; `grid` is shown while counting, and `strokes` while teaching. `inMask` names the paint that the mask shows. */
export const draft = { shape: null, grid: null, inMask: /** @type {string[]} */ ([]), strokes: /** @type {import("./teach.js").Stroke[]} */ ([]) };
let isDue = false;

export function redraw() {
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(paint);
}

function paint() {
  isDue = false;
  const ratio = devicePixelRatio;
  canvas.width = Math.round(canvas.clientWidth * ratio);
  canvas.height = Math.round(canvas.clientHeight * ratio);
  if (!canEdit()) return;
  context.setTransform(ratio * view.scale, 0, 0, ratio * view.scale, ratio * view.x, ratio * view.y);
  context.lineCap = context.lineJoin = "round";
  const { region, exclusions, painted, grid } = state.edit;
  if (!$("masks").hidden) {
    for (const [index, stroke] of painted.entries()) {
      if (keyOf(stroke) !== draft.inMask[index]) paintShape(stroke, stroke.is_relief ? ADDED : ERASED, "a0");
    }
    if (region) paintShape(region, REGION);
    for (const shape of exclusions) paintShape(shape, EXCLUSION);
    if (grid?.use_as_D && !draft.grid) paintCells(grid);
  }
  for (const stroke of draft.strokes) paintShape(stroke, stroke.is_relief ? TAUGHT_RELIEF : TAUGHT_METAL, "c0");
  if (draft.grid) {
    paintCells(draft.grid);
    paintLines(draft.grid.cell_px);
  }
  if (draft.shape?.isRuler) paintRuler(draft.shape.points);
  else if (draft.shape) paintShape(draft.shape, DRAFT);
}

/** Ticks show exactly where the line ends, and a dark rim shows it on a white bar. */
function paintRuler([[x0, y0], [x1, y1]]) {
  const tick = TICK_PX / view.scale / (Math.hypot(x1 - x0, y1 - y0) || 1);
  const [across, down] = [(y0 - y1) * tick, (x1 - x0) * tick];
  const ticks = [[x0, y0], [x1, y1]].map(([x, y]) => `M${x - across},${y - down}L${x + across},${y + down}`);
  const path = new Path2D(`M${x0},${y0}L${x1},${y1}${ticks.join("")}`);
  for (const [colour, width] of [["#000", 3.5], [DRAFT, 1.5]]) {
    context.strokeStyle = colour;
    context.lineWidth = width / view.scale;
    context.stroke(path);
  }
}

function paintShape({ points, width_px }, colour, opacity = "70") {
  context.beginPath();
  for (const point of [points[0], ...points]) context.lineTo(...point);
  if (!width_px) context.closePath();
  context.strokeStyle = width_px ? `${colour}${opacity}` : colour;
  context.lineWidth = width_px ?? 2 / view.scale;
  context.stroke();
}

function paintCells({ cell_px: side, cells }) {
  context.fillStyle = `${CELL}80`;
  for (const [column, row] of cells) {
    const [x, y] = [column * side, row * side];
    context.fillRect(x, y, Math.min(side, view.width - x), Math.min(side, view.height - y));
  }
}

function paintLines(side) {
  if (side * view.scale < SMALLEST_CELL_PX) return;
  context.beginPath();
  for (let x = 0; x <= view.width; x += side) {
    context.moveTo(x, 0);
    context.lineTo(x, view.height);
  }
  for (let y = 0; y <= view.height; y += side) {
    context.moveTo(0, y);
    context.lineTo(view.width, y);
  }
  context.strokeStyle = "#123c6e70";
  context.lineWidth = 1 / view.scale;
  context.stroke();
}

on("view", redraw);
on("edit", redraw);
on("mask", redraw);
