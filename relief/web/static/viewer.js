// The image with zoom and pan. Points that leave this file are in the image's full-size pixels.

import { $, notify } from "./dom.js";
import { emit, on, state } from "./state.js";

const MOST_ZOOM = 32;
const CRISP_FROM = 2; // from this zoom, pixels show as squares
const MARGIN_PX = 10;
const IN_SIGHT_PX = 60; // of the image, however far it is dragged
const stage = $("stage");
export const view = { scale: 1, x: 0, y: 0, width: 1, height: 1 };
let isFitted = true;

const fitScale = () =>
  Math.min((stage.clientWidth - 2 * MARGIN_PX) / view.width, (stage.clientHeight - 2 * MARGIN_PX) / view.height);
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function place() {
  view.x = clamp(view.x, IN_SIGHT_PX - view.width * view.scale, stage.clientWidth - IN_SIGHT_PX);
  view.y = clamp(view.y, IN_SIGHT_PX - view.height * view.scale, stage.clientHeight - IN_SIGHT_PX);
  Object.assign($("sheet").style, {
    width: `${view.width}px`,
    height: `${view.height}px`,
    transform: `translate(${view.x}px, ${view.y}px) scale(${view.scale})`,
  });
  $("sheet").classList.toggle("magnified", view.scale >= CRISP_FROM);
  $("zoom").textContent = view.width > 1 ? `${Math.round(100 * view.scale)}\u00a0%` : "";
  emit("view");
}

export function fit() {
  view.scale = Math.min(fitScale(), MOST_ZOOM);
  view.x = (stage.clientWidth - view.width * view.scale) / 2;
  view.y = (stage.clientHeight - view.height * view.scale) / 2;
  isFitted = true;
  place();
}

/** The point (x, y) of the stage stays where it is. */
export function zoom(factor, x = stage.clientWidth / 2, y = stage.clientHeight / 2) {
  const scale = clamp(view.scale * factor, Math.min(fitScale() / 2, 1), MOST_ZOOM);
  const growth = scale / view.scale;
  view.scale = scale;
  pan((x - view.x) * (1 - growth), (y - view.y) * (1 - growth));
}

export function pan(right, down) {
  view.x += right;
  view.y += down;
  isFitted = false;
  place();
}

export function toImage(event) {
  const { left, top } = stage.getBoundingClientRect();
  return [(event.clientX - left - view.x) / view.scale, (event.clientY - top - view.y) / view.scale];
}

export function toggleMask() {
  $("masks").hidden = !$("masks").hidden;
  $("show-mask").ariaPressed = !$("masks").hidden;
}

let source = null;

function showPhoto() {
  const { image, imageId } = state;
  const wanted = image?.size ? `/api/images/${imageId}/picture?content=${image.edit.sha256}` : null;
  if (wanted === source) return;
  source = wanted;
  // One image must never show under another's name or mask.
  $("sheet").hidden = true;
  emit("photo");
  if (!wanted) return;
  $("photo").src = wanted;
  // The zoom is kept between images of one size, to compare the same spot.
  const [width, height] = image.size;
  if (width === view.width && height === view.height) return;
  Object.assign(view, { width, height });
  fit();
}

$("sheet").hidden = true;
$("photo").onload = () => ($("sheet").hidden = !source);
$("photo").onerror = () => {
  source = null;
  notify("The image could not be opened.");
};
stage.addEventListener("wheel", (event) => {
  event.preventDefault();
  const { left, top } = stage.getBoundingClientRect();
  zoom(1.002 ** -clamp(event.deltaY, -200, 200), event.clientX - left, event.clientY - top);
}, { passive: false });
$("opacity").oninput = (event) => ($("masks").style.opacity = event.target.value);
new ResizeObserver(() => (isFitted ? fit() : place())).observe(stage);
on("image", showPhoto);
