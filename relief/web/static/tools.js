// Hands the pointer to the chosen tool, or pans.

import { $ } from "./dom.js";
import { draft, redraw } from "./drawing.js";
import { grid } from "./grid.js";
import { scale } from "./scale.js";
import { exclude, paint, region } from "./shapes.js";
import { canEdit, emit, on } from "./state.js";
import { teach } from "./teach.js";
import { pan, toImage } from "./viewer.js";

const TOOLS = { move: {}, region, exclude, paint, grid, scale, teach };
const stage = $("stage");
export const held = { space: false };
let tool = TOOLS.move;
let gesture = null;
let panFrom = null;

export function chooseTool(name) {
  tool = TOOLS[name];
  stage.dataset.tool = name;
  for (const button of $("tools").children) button.ariaPressed = button.dataset.tool === name;
  for (const options of $("options").children) options.hidden = options.dataset.for !== name;
  drop();
  emit("tool");
}

export const escape = () => (gesture ? drop() : chooseTool("move"));

function drop() {
  gesture = panFrom = draft.shape = draft.grid = null;
  tool.show?.();
  redraw();
}

stage.onpointerdown = (event) => {
  stage.setPointerCapture(event.pointerId);
  if (event.button !== 0 || held.space || !tool.begin) panFrom = event;
  else if (canEdit() && !$("sheet").hidden) gesture = tool.begin(toImage(event));
  redraw();
};
stage.onpointermove = (event) => {
  if (panFrom) {
    pan(event.clientX - panFrom.clientX, event.clientY - panFrom.clientY);
    panFrom = event;
  } else if (gesture) {
    gesture.move(toImage(event));
    redraw();
  }
};
stage.onpointerup = () => {
  const ended = gesture;
  gesture = panFrom = null;
  if (canEdit()) ended?.end();
  redraw();
};
stage.onpointercancel = drop;
stage.oncontextmenu = (event) => event.preventDefault();
for (const button of $("tools").children) button.onclick = () => chooseTool(button.dataset.tool);

on("chosen", () => {
  if (gesture?.keepsItsImage) gesture.end();
  drop();
});
on("photo", drop);
on("edit", () => gesture || tool.show?.());
on("image", () => ($("tools").disabled = $("reject").disabled = $("compare").disabled = !canEdit()));
chooseTool("move");
