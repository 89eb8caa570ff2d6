// Sends changes to the server, one at a time and in the order they were made.

import { call } from "./api.js";
import { notify } from "./dom.js";
import { chooseImage, loadStudy } from "./loading.js";
import { emit, state } from "./state.js";

let queue = Promise.resolve();
let lastUnsent = null;

/** Lay `part` over the image's edit. Quick changes of one `series` may go as one, and are undone as one. */
export function changeEdit(part, series = null) {
  if (!state.edit) return;
  state.edit = { ...state.edit, ...part };
  document.body.classList.add("waiting");
  emit("edit");
  if (series && lastUnsent?.series === series && lastUnsent.imageId === state.imageId) {
    lastUnsent.edit = state.edit;
    return;
  }
  state.unsettled.add(state.imageId);
  const change = { series, imageId: state.imageId, edit: state.edit, seen: state.image.revision };
  enqueue(() => {
    if (lastUnsent === change) lastUnsent = null;
    return call(`images/${change.imageId}/edit`, "PUT", change.edit, change.seen);
  });
  lastUnsent = change;
}

/** A change that the server works out from one image. */
export function actOnImage(imageId, action, body) {
  const seen = state.revision;
  Object.assign(state, { image: null, edit: null });
  state.unsettled.add("any");
  document.body.classList.add("waiting");
  enqueue(() => call(`images/${imageId}/${action}`, "POST", body, seen));
}

export const undo = () => step("undo");
export const redo = () => step("redo");

function step(route) {
  const seen = state.revision;
  // Until the earlier edit is back, a new one would be built on what is being undone.
  Object.assign(state, { image: null, edit: null, isSliding: false });
  state.unsettled.add("any");
  document.body.classList.add("waiting");
  enqueue(async () => {
    const { image } = await call(route, "POST", undefined, seen);
    if (image) chooseImage(image);
  });
}

export function enqueue(send) {
  lastUnsent = null;
  state.turn++;
  state.unsaved++;
  notify();
  emit("saving");
  queue = queue.then(async () => {
    await send().catch((error) => notify(`Not saved. ${error.message}`));
    state.turn++;
    if (--state.unsaved) return;
    state.unsettled.clear();
    // Loading also takes a refused change off the page.
    loadStudy().catch(() => {}).then(() => emit("saving"));
  });
}

addEventListener("beforeunload", (event) => state.unsaved && event.preventDefault());
