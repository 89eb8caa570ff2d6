// @ts-check
// Sends changes to the server, one at a time and in the order they were made, and loses none.

import { call } from "./api.js";
import { notify } from "./dom.js";
import { draft } from "./drawing.js";
import { chooseImage, loadStudy } from "./loading.js";
import { merged } from "./merging.js";
import { previewNumbers } from "./preview.js";
import { emit, on, state } from "./state.js";

/** @typedef {import("./merging.js").Edit} Edit */
/** @typedef {{imageId: string, before: Edit}} Target */
/** @typedef {Target & {part: Edit, mustMerge: boolean, series?: string | null, seen?: number}} Change */

const RETRY_MS = 1500;
const LEFT_OVER = `unsaved edits of ${document.title}`;
let queue = Promise.resolve();
let lastUnsent = /** @type {Change | null} */ (null);
const pending = /** @type {Set<Change>} */ (new Set()); // changes of edits that the server has not yet taken
let isBehind = false; // whether the edit on the page may still hold what was undone or refused

const revisionOf = (/** @type {{revision?: number} | null} */ image) => image?.revision;

/** The image on the page, for a change that may end after another has been chosen. */
export const target = () => /** @type {Target} */ ({ imageId: state.imageId ?? "", before: state.edit });

/**
 * Lay `part` over the image's edit. Quick changes of one `series` may go as one, and are undone as one.
 * @param {Edit} part @param {string | null} series
 */
export function changeEdit(part, series = null) {
  if (!state.edit) return;
  const made = target();
  state.edit = { ...state.edit, ...part };
  document.body.classList.add("waiting");
  document.body.classList.remove("previewed");
  emit("edit");
  if (series && lastUnsent?.series === series && lastUnsent.imageId === state.imageId) {
    Object.assign(lastUnsent.part, part);
  } else {
    save({ ...made, part: { ...part }, series, seen: revisionOf(state.image), mustMerge: isBehind });
  }
}

/** Like `changeEdit`, for the image that `target` gave earlier. `partOf` gets its edit. @param {Target} made @param {(edit: Edit) => Edit} partOf */
export function changeEditOf(made, partOf) {
  if (made.imageId === state.imageId && state.edit) changeEdit(partOf(state.edit));
  else save({ ...made, part: partOf(made.before), mustMerge: true });
}

/** @param {Change} change */
function save(change) {
  pending.add(change);
  state.unsettled.add(change.imageId);
  enqueue(async () => {
    if (lastUnsent === change) lastUnsent = null;
    try {
      await persistently(() => put(change));
    } catch (error) {
      // The later changes were built on this one, and must not fall with it.
      for (const later of pending) later.mustMerge ||= later.imageId === change.imageId;
      isBehind = true;
      throw error;
    } finally {
      pending.delete(change);
    }
  });
  lastUnsent = change;
}

/** @param {Change} change */
async function put({ imageId, before, part, seen, mustMerge }) {
  const saved = mustMerge && (await call(`images/${imageId}`));
  const edit = saved ? merged(saved.edit, before, part) : { ...before, ...part };
  if (state.unsaved === 1) await previewNumbers(imageId, edit);
  await call(`images/${imageId}/edit`, "PUT", edit, saved ? saved.revision : seen);
}

/** Try until the server takes the change or refuses it. A lost connection or a full disk is no refusal. @param {() => Promise<void>} send */
async function persistently(send) {
  for (let hasFailed = false; ; hasFailed = true) {
    try {
      await send();
      return hasFailed && notify();
    } catch (/** @type {any} */ error) {
      if (error.answer && !error.answer.can_retry) throw error;
      notify(`Not saved yet. ${error.message} Your changes are kept, and relief tries again.`);
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}

/** The server will change edits in a way that the page cannot foresee. Drawing goes on meanwhile. */
function fallBehind() {
  isBehind = true;
  state.isSliding = false;
  state.unsettled.add("any");
  document.body.classList.add("waiting");
  document.body.classList.remove("previewed");
}

/** A change that the server works out from one image. @param {string} imageId @param {string} action @param {object} body */
export function actOnImage(imageId, action, body) {
  const seen = state.revision;
  fallBehind();
  enqueue(() => call(`images/${imageId}/${action}`, "POST", body, seen));
}

export const undo = () => step("undo");
export const redo = () => step("redo");

/** @param {string} route */
function step(route) {
  const seen = state.revision;
  fallBehind();
  enqueue(async () => {
    const { image } = await call(route, "POST", undefined, seen);
    if (image && !pending.size && !draft.shape) chooseImage(image);
  });
}

/** @param {() => Promise<unknown>} send */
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

// What a closed tab had not sent is saved when the study's page is next opened.
const leftOver = () => JSON.parse(localStorage.getItem(LEFT_OVER) ?? "[]");
addEventListener("pagehide", () => pending.size && localStorage.setItem(LEFT_OVER, JSON.stringify([...leftOver(), ...pending])));
let hasResumed = false;
on("image", () => {
  isBehind = false;
  document.body.classList.remove("previewed");
  if (hasResumed || !state.image) return;
  hasResumed = true;
  const changes = leftOver();
  localStorage.removeItem(LEFT_OVER);
  for (const change of changes) save({ ...change, series: null, mustMerge: true });
  isBehind = changes.length > 0;
  if (isBehind) notify("The changes that were unsaved when this page was closed are being saved now.");
});
addEventListener("beforeunload", (event) => state.unsaved && event.preventDefault());
