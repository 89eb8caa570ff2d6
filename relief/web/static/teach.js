// @ts-check
// Teaching a recipe with strokes, applying it, and checking the recipe against the corrected images.

import { call, coalesced } from "./api.js";
import { ask, say } from "./dialogs.js";
import { draft, redraw } from "./drawing.js";
import { showHtml } from "./dom.js";
import { enqueue } from "./saving.js";
import { brushWidth, gesture } from "./shapes.js";
import { canEdit, on, state } from "./state.js";

/** @typedef {{points: number[][], width_px: number, is_relief: boolean}} Stroke */

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
function element(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`The page has no ${id}.`);
  return found;
}

const mask = element("taught-mask", HTMLImageElement);
const brush = element("teach-brush", HTMLInputElement);
const withCorrected = element("teach-corrected", HTMLInputElement);
const panel = element("teach-panel", HTMLElement);
const clear = element("teach-clear", HTMLButtonElement);
const finish = element("teach-finish", HTMLButtonElement);
const toDefault = element("teach-default", HTMLButtonElement);
/** @param {unknown} error */
const wordsOf = (error) => (error instanceof Error ? error.message : String(error));
let isOn = false;

/** @param {Stroke[]} strokes */
function showStrokes(strokes) {
  draft.strokes = isOn ? strokes : [];
  clear.disabled = !strokes.length;
  redraw();
}

/** @param {boolean} isShown */
function showMask(isShown) {
  mask.hidden = !isShown;
  document.body.classList.toggle("taught", isShown);
}

/** The mask and the numbers follow the saved strokes. An answer to an older question is dropped. */
const follow = coalesced(async () => {
  if (!isOn || !canEdit() || state.unsaved) return;
  const { imageId, turn } = state;
  const isOutdated = () => !isOn || turn !== state.turn;
  panel.classList.add("waiting");
  try {
    const { strokes, is_default } = await call(`images/${imageId}/strokes`);
    if (isOutdated()) return;
    showStrokes(strokes);
    toDefault.hidden = is_default;
    const answer = await call(`images/${imageId}/taught`, "POST", { with_corrected: withCorrected.checked });
    if (isOutdated()) return;
    if (answer.mask) {
      mask.src = answer.mask;
      await mask.decode();
      if (isOutdated()) return;
    }
    showMask(Boolean(answer.mask));
    finish.disabled = !answer.mask;
    showHtml(answer.html);
  } catch (error) {
    if (isOutdated()) return;
    showMask(false);
    element("taught", HTMLElement).textContent = wordsOf(error);
  }
  panel.classList.remove("waiting");
});

/**
 * @param {string} method
 * @param {object} body
 * @param {Stroke[]} strokes what the image then has
 */
function send(method, body, strokes) {
  const route = `images/${state.imageId}/strokes`;
  const sent = { sha256: state.edit?.sha256, ...body };
  showStrokes(strokes);
  panel.classList.add("waiting");
  enqueue(() => call(route, method, sent));
}

export const teach = {
  /** @param {number[]} point */
  begin(point) {
    const is_relief = element("teach-relief", HTMLInputElement).checked;
    /** @param {Omit<Stroke, "is_relief">} shape */
    const keep = (shape) => {
      const stroke = { ...shape, is_relief };
      send("POST", { strokes: [stroke] }, [...draft.strokes, stroke]);
    };
    return gesture("brush", point, keep, brush);
  },
};

/**
 * Open a dialog at once, and fill it when the server has done its work, which takes seconds.
 * @param {string} id
 * @param {string} route
 * @param {object} body
 */
async function propose(id, route, body) {
  const dialog = element(id, HTMLDialogElement);
  const accept = element(`${id}-accept`, HTMLButtonElement);
  const result = element(`${id}-result`, HTMLElement);
  const asked = String(performance.now());
  dialog.dataset.asked = asked;
  accept.disabled = true;
  result.textContent = "Working…";
  let key = "";
  ask(id, () => call(route, "PUT", { key }));
  try {
    const answer = await call(route, "POST", body);
    if (dialog.dataset.asked !== asked) return;
    key = answer.key;
    showHtml({ [result.id]: answer.html });
    accept.disabled = false;
  } catch (error) {
    if (dialog.dataset.asked !== asked) return;
    result.textContent = "";
    say(id, wordsOf(error));
  }
}

function forget() {
  showMask(false);
  showStrokes([]);
  element("taught", HTMLElement).textContent = "";
}

clear.onclick = () => send("DELETE", { strokes: draft.strokes }, []);
withCorrected.onchange = follow;
finish.onclick = () => propose("recipe-change", "recipe", { taught: true, with_corrected: withCorrected.checked });
toDefault.onclick = () => propose("recipe-change", "recipe", { taught: false });
element("check", HTMLButtonElement).onclick = () => propose("checking", "validation", {});
on("tool", () => {
  const wasOn = isOn;
  isOn = element("stage", HTMLElement).dataset.tool === "teach";
  if (isOn === wasOn) return;
  panel.hidden = !isOn;
  forget();
  follow();
});
on("chosen", forget);
on("photo", forget);
on("image", () => {
  if (canEdit()) brush.defaultValue = String(Math.ceil(brushWidth() / 2));
  follow();
});
