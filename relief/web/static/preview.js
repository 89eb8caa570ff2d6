// Fetches the mask and the numbers of the edit on the page, saved or not.

import { call, coalesced } from "./api.js";
import { $, notify, showHtml } from "./dom.js";
import { draft } from "./drawing.js";
import { keyOf } from "./merging.js";
import { canEdit, emit, on, state } from "./state.js";

let shown = null;
const question = () => JSON.stringify([state.imageId, state.edit, state.image?.baselines, state.image?.recipe]);

export const requestPreview = coalesced(async () => {
  if (!canEdit() || (question() === shown && !state.isSliding)) return;
  const { imageId, edit } = state;
  const asked = question();
  try {
    const answer = await call(`images/${imageId}/preview`, "POST", edit);
    if (asked !== question()) return;
    $("mask").src = answer.mask;
    await $("mask").decode();
    if (asked !== question()) return;
    shown = asked;
    draft.inMask = edit.painted.map(keyOf);
    $("mask").hidden = false;
    $("sketch").hidden = true;
    state.slider = answer.slider;
    if (state.isSliding) {
      showHtml(answer.html);
      document.body.classList.remove("waiting");
    }
    emit("mask");
  } catch (error) {
    if (asked === question()) notify(error.message);
  }
});

/** Show the numbers of an edit that is about to be saved. The save then finds it measured. */
export async function previewNumbers(imageId, edit) {
  const { turn, edit: asked } = state;
  if (imageId !== state.imageId) return;
  const answer = await call(`images/${imageId}/preview?numbers`, "POST", edit).catch(() => null); // the save tells why
  if (!answer || turn !== state.turn || asked !== state.edit) return;
  showHtml(answer.html);
  document.body.classList.add("previewed");
}

/** The mask on the page is no longer that of any edit, so the next request must fetch one. */
export function forgetMask() {
  shown = null;
  $("mask").hidden = true;
}

function clear() {
  forgetMask();
  draft.inMask = [];
  document.body.classList.remove("previewed");
  $("sketch").hidden = true;
}

on("chosen", clear);
on("photo", clear);
