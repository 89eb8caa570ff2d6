// @ts-check
// Going through the images, and marking those that a person has seen.

import { call, coalesced } from "./api.js";
import { make, notify } from "./dom.js";
import { choose } from "./loading.js";
import { control, holdOrder, listedSensors, needsLook } from "./order.js";
import { chosenSensor, emit, on, state } from "./state.js";

const LOOK_MS = 800; // an image that only flashes by under a held key has not been seen
/** @type {{id: string, sha256: string} | null} */
let onScreen = null;
let timer = 0;

const everyImage = () => listedSensors().flatMap((sensor) => sensor.images.map((id) => ({ sensor, id })));

export function stepSensor(/** @type {number} */ step) {
  holdOrder();
  const sensors = listedSensors();
  const sensor = sensors[sensors.findIndex((one) => one.id === state.sensorId) + step];
  if (sensor) choose(sensor);
}

export function stepImage(/** @type {number} */ step) {
  holdOrder();
  const images = everyImage();
  const at = images.findIndex(({ id }) => id === state.imageId);
  if (at < 0 && !chosenSensor()?.images.length) return stepSensor(step);
  if (images[at + step]) choose(images[at + step].sensor, images[at + step].id);
}

export function nextToLookAt() {
  holdOrder();
  markSeen();
  const images = everyImage();
  const at = images.findIndex(({ id }) => id === state.imageId);
  const next = [...images.slice(at + 1), ...images.slice(0, Math.max(at, 0))].find(({ sensor, id }) => needsLook(sensor, id));
  if (next) choose(next.sensor, next.id);
  else notify("No other image in this list needs a look.");
}

async function markSeen() {
  const shown = onScreen;
  if (!shown || document.hidden || document.querySelector("dialog[open]")) return;
  onScreen = null;
  try {
    state.seen[shown.id] = (await call(`images/${shown.id}/seen`, "POST", { sha256: shown.sha256 })).marks;
    emit("seen");
  } catch (error) {
    control("seen").textContent = `Not marked as seen. ${/** @type {Error} */ (error).message}`;
  }
}

function startLook() {
  clearTimeout(timer);
  if (state.isAttended && onScreen) timer = setTimeout(markSeen, LOOK_MS);
}

function noteShown() {
  onScreen = state.imageId && state.edit?.sha256 ? { id: state.imageId, sha256: state.edit.sha256 } : null;
  startLook();
}

const loadSeen = coalesced(async () => {
  try {
    state.seen = (await call("seen")).seen;
    emit("seen");
  } catch (error) {
    control("seen").textContent = /** @type {Error} */ (error).message;
  }
});

function showSeen() {
  const marks = (state.imageId && state.seen[state.imageId]) || [];
  const lines = marks.map(({ by, at }) => make("small", {}, `Seen${by && ` by ${by}`} on ${at.slice(0, 16).replace("T", " at ")}`));
  control("seen").replaceChildren(...(lines.length ? lines : [make("small", {}, "Not seen yet")]));
}

for (const name of ["pointerdown", "keydown"]) {
  addEventListener(name, () => {
    state.isAttended = true;
    startLook();
  });
}
addEventListener("focus", loadSeen);
on("study", loadSeen);
on("seen", showSeen);
on("saving", holdOrder);
on("mask", noteShown);
on("image", () => state.image?.error && noteShown());
on("chosen", () => {
  onScreen = null;
  showSeen();
});
