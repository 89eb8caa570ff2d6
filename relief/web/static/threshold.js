// The threshold slider. A sketch of the mask follows it at once; the measured mask and numbers come after.

import { $ } from "./dom.js";
import { forgetMask, requestPreview } from "./preview.js";
import { changeEdit } from "./saving.js";
import { on, state } from "./state.js";

const LEFT_OUT_LEVEL = 255;
const [RELIEF, LEFT_OUT] = new Uint32Array(Uint8Array.of(255, 122, 0, 255, 47, 128, 237, 255).buffer);
const slider = $("threshold");
let levels = { key: null, pixels: null };

function show() {
  const own = state.edit?.threshold;
  const value = own ?? state.slider?.rest;
  $("threshold-box").disabled = !state.slider;
  $("threshold-value").textContent = value?.toFixed(3) ?? "–";
  $("threshold-automatic").textContent = state.slider ? `automatic ${own ? state.slider.automatic : ""}` : "";
  $("threshold-hint").hidden = !state.slider || state.image?.method !== "footprint";
  if (value && !state.isSliding) slider.value = value;
}

async function loadLevels() {
  const { sha256, region, exclusions } = state.edit;
  const key = JSON.stringify([state.imageId, state.image.recipe, sha256, region, exclusions]);
  if (levels.key === key) return;
  const mine = (levels = { key, pixels: null });
  const response = await fetch(`/api/images/${state.imageId}/levels`);
  const bitmap = await createImageBitmap(await response.blob());
  const context = new OffscreenCanvas(bitmap.width, bitmap.height).getContext("2d");
  context.drawImage(bitmap, 0, 0);
  mine.pixels = context.getImageData(0, 0, bitmap.width, bitmap.height);
}

function sketch() {
  if (!levels.pixels) return;
  const { width, height, data } = levels.pixels;
  const picture = new ImageData(width, height);
  const colours = new Uint32Array(picture.data.buffer);
  const limit = Math.ceil(state.edit.threshold * state.slider.metal);
  for (let index = 0; index < colours.length; index++) {
    const level = data[4 * index];
    colours[index] = level === LEFT_OUT_LEVEL ? LEFT_OUT : level < limit ? RELIEF : 0;
  }
  Object.assign($("sketch"), { width, height, hidden: false }).getContext("2d").putImageData(picture, 0, 0);
  forgetMask();
}

function slide() {
  if (!state.edit || !state.slider) return;
  state.isSliding = true;
  state.edit = { ...state.edit, threshold: slider.valueAsNumber };
  document.body.classList.add("waiting");
  show();
  loadLevels().catch(() => {}); // without a sketch, the measured mask still comes
  sketch();
  requestPreview();
}

function settle() {
  if (!state.isSliding) return;
  state.isSliding = false;
  changeEdit({ threshold: slider.valueAsNumber }, "threshold");
}

export function nudgeThreshold(steps) {
  slider.stepUp(steps);
  slide();
  settle();
}

slider.addEventListener("input", slide);
// A slider let go where it began fires no change.
for (const name of ["change", "pointerup", "blur"]) slider.addEventListener(name, settle);
on("edit", show);
on("mask", show);
