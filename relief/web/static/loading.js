// Brings the page up to date with the server: the study, the chosen sensor, the chosen image.

import { call, coalesced } from "./api.js";
import { $, notify, showHtml } from "./dom.js";
import { showImageRows } from "./lists.js";
import { requestPreview } from "./preview.js";
import { chosenSensor, emit, state } from "./state.js";

const FIRST_POLL_MS = 700;
const openedAt = location.hash.slice(1);
let firstPoll;

export const loadStudy = coalesced(async () => {
  // Until a person steps in, the first measuring shows the worst sensor, and not the first that finished.
  const wasPartial = !state.study?.version;
  const before = chosenSensor();
  state.study = await call("study");
  const { sensors, version } = state.study;
  // The version stays 0 all through the first measuring, while sensors finish one by one.
  clearTimeout(firstPoll);
  if (!version) firstPoll = setTimeout(() => loadStudy().catch((error) => notify(error.message)), FIRST_POLL_MS);
  $("partial").hidden = Boolean(version) || !sensors.length;
  emit("study");
  const isOpening = wasPartial && !state.isAttended;
  const wanted = isOpening ? openedAt : (state.imageId ?? state.sensorId ?? openedAt);
  const sensor = sensors.find((one) => one.id === wanted || one.images.includes(wanted));
  const fallback = sensors.find((one) => !isOpening && one.id === before?.id) ?? sensors[0];
  if (sensor?.images.includes(wanted)) await choose(sensor, wanted);
  else await choose(sensor ?? fallback);
});

/** Show a sensor and one of its images; by default the latest. */
export function choose(sensor, imageId = sensor?.images.at(-1) ?? null) {
  const sensorId = sensor?.id ?? null;
  const isOther = sensorId !== state.sensorId || imageId !== state.imageId;
  if (isOther) {
    Object.assign(state, { sensorId, imageId, image: null, edit: null, slider: null, isSliding: false });
    state.turn++;
    document.body.classList.add("waiting");
    history.replaceState(null, "", `#${imageId ?? sensorId ?? ""}`);
    emit("chosen");
    emit("edit");
  }
  return loadChosen();
}

export function chooseImage(imageId) {
  const sensor = state.study.sensors.find((one) => one.images.includes(imageId));
  return sensor && choose(sensor, imageId);
}

const loadChosen = coalesced(async () => {
  const { sensorId, imageId, turn } = state;
  let sensor, image;
  try {
    [sensor, image] = await Promise.all([
      sensorId ? call(`sensors/${sensorId}`) : { images: [], html: { estimate: "", basis: "", history: "" } },
      imageId && call(`images/${imageId}`),
    ]);
  } catch (error) {
    return notify(error.message);
  }
  // An edit under way is newer than this answer, and loads again once it is saved.
  if (turn !== state.turn || state.isSliding || state.unsettled.has(imageId) || state.unsettled.has("any")) return;
  Object.assign(state, { image, edit: image?.edit ?? null });
  showImageRows(sensor.images);
  showHtml({ "image-numbers": "", ...sensor.html, ...image?.html });
  document.body.classList.remove("waiting");
  $("image-panel").hidden = !image;
  $("file").textContent = $("file").title = image?.file ?? "";
  $("empty").textContent = image ? (image.error ?? "") : whyNoImage();
  emit("image");
  emit("edit");
  requestPreview();
});

function whyNoImage() {
  if (state.sensorId) return "This sensor has only height maps. The report shows them.";
  return state.study.version ? "No images yet. Drop some here, or save them into the study's folder." : "Measuring…";
}
