// Ties the buttons and keys to what they do, and starts the page.

import { compare } from "./compare.js";
import { $ } from "./dom.js";
import { redraw } from "./drawing.js";
import { askToReject } from "./edits.js";
import { addImages, moveFiles } from "./files.js";
import { follow, showNewest } from "./header.js";
import { bringModel } from "./library.js";
import { choose, chooseImage } from "./loading.js";
import { holdOrder } from "./order.js";
import "./record.js";
import { redo, undo } from "./saving.js";
import { calibrate, setUp } from "./setup.js";
import { state } from "./state.js";
import "./structures.js";
import { nudgeThreshold } from "./threshold.js";
import { chooseTool, escape, held } from "./tools.js";
import { fit, toggleMask, view, zoom } from "./viewer.js";
import { nextToLookAt, stepImage, stepSensor } from "./walking.js";

const ZOOM_STEP = 1.5;

const BUTTONS = {
  previous: () => stepImage(-1),
  next: () => stepImage(1),
  "next-look": nextToLookAt,
  newest: showNewest,
  undo,
  redo,
  add: addImages,
  move: moveFiles,
  compare,
  calibrate,
  "bring-model": bringModel,
  "set-up": setUp,
  "set-up-now": setUp,
  reject: askToReject,
  fit,
  "zoom-in": () => zoom(ZOOM_STEP),
  "zoom-out": () => zoom(1 / ZOOM_STEP),
  "show-keys": () => $("keys").showModal(),
  "show-mask": () => {
    toggleMask();
    redraw();
  },
};

// By the key's place and not its letter, so that they work with a Cyrillic layout too.
const KEYS = {
  ArrowLeft: BUTTONS.previous,
  ArrowRight: BUTTONS.next,
  ArrowUp: () => stepSensor(-1),
  ArrowDown: () => stepSensor(1),
  KeyN: showNewest,
  KeyL: nextToLookAt,
  KeyM: BUTTONS["show-mask"],
  KeyF: fit,
  Digit1: () => zoom(1 / view.scale),
  Equal: BUTTONS["zoom-in"],
  NumpadAdd: BUTTONS["zoom-in"],
  Minus: BUTTONS["zoom-out"],
  NumpadSubtract: BUTTONS["zoom-out"],
  BracketLeft: () => nudgeThreshold(-1),
  BracketRight: () => nudgeThreshold(1),
  KeyV: () => chooseTool("move"),
  KeyR: () => chooseTool("region"),
  KeyE: () => chooseTool("exclude"),
  KeyP: () => chooseTool("paint"),
  KeyC: compare,
  KeyG: () => chooseTool("grid"),
  KeyS: () => chooseTool("scale"),
  KeyT: () => chooseTool("teach"),
  KeyX: askToReject,
  Slash: BUTTONS["show-keys"],
  Escape: escape,
  Space: () => (held.space = true),
};

function actionOf({ target, code, key, ctrlKey, metaKey, altKey, shiftKey }) {
  if (document.querySelector("dialog[open]") || altKey) return null;
  if (target.matches("select, input:not([type=range], [type=checkbox], [type=radio])")) {
    return code === "Escape" ? () => target.blur() : null;
  }
  if (ctrlKey || metaKey) {
    // On a German keyboard the letters z and y change places.
    const letter = /^[a-z]$/i.test(key) ? key.toUpperCase() : code.replace("Key", "");
    const id = { Z: shiftKey ? "redo" : "undo", Y: "redo" }[letter];
    return id && (state.unsaved || !$(id).disabled) ? BUTTONS[id] : null;
  }
  if (target.matches("input, button") && code === "Space") return null;
  return target.matches("[type=range], [type=radio]") && code.startsWith("Arrow") ? null : KEYS[code];
}

addEventListener("keydown", (event) => {
  const action = actionOf(event);
  if (!action) return;
  event.preventDefault();
  action();
});
addEventListener("keyup", (event) => event.code === "Space" && (held.space = false));
addEventListener("blur", () => (held.space = false));
// A control used with the mouse gives the keys back, or an arrow would edit and not step to the next image.
addEventListener("click", ({ target, detail }) => detail && target.closest("button, [type=range], [type=checkbox], [type=radio]")?.blur());
addEventListener("change", ({ target }) => target.matches("select:not(dialog *)") && target.blur());
addEventListener("click", ({ target }) => target.matches("#menu > summary") || ($("menu").open = false));
// The event comes late, when another dialog may already be open and typed in.
for (const dialog of document.querySelectorAll("dialog")) dialog.onclose = () => document.querySelector("dialog[open]") || document.activeElement.blur();

for (const [id, action] of Object.entries(BUTTONS)) $(id).onclick = () => action();
for (const button of document.querySelectorAll("[data-close]")) button.onclick = () => button.closest("dialog").close();
$("sensors").onclick = ({ target }) => {
  const sensor = state.study?.sensors.find((one) => one.id === target.closest("button")?.value);
  holdOrder();
  if (sensor) choose(sensor);
};
$("images").onclick = ({ target }) => chooseImage(target.closest("button")?.value);

follow();
