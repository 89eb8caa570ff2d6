// @ts-check
// Giving files another sensor or count, and rejecting damaged ones.

import { call } from "./api.js";
import { ask, formOf, noticing, say } from "./dialogs.js";
import { make } from "./dom.js";
import { fill } from "./lists.js";
import { loadStudy } from "./loading.js";
import { chosenSensor, on, state } from "./state.js";

export { addImages } from "./adding.js";

/**
 * @typedef {{id: string, file: string, sensor: string, cycles: string, why: string, time: string, sha256: string,
 *   is_file_time: boolean, has_picture: boolean, is_damaged: boolean, is_rejected: boolean}} Listed
 */
const $ = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (document.getElementById(id));
const MOST_ROWS = 2000;
const ticked = new Set();
/** @type {Listed[]} */
let files = [];
/** @type {number | undefined} */
let revision;
/** @type {string | null} */
let lastTicked = null;

async function loadFiles() {
  ({ files, revision } = await call("files"));
  files.sort((a, b) => a.time.localeCompare(b.time) || a.file.localeCompare(b.file, "en", { numeric: true }));
}

function listed() {
  const [scope, wanted, sensor] = [$("file-scope").value, $("file-filter").value.trim().toLowerCase(), chosenSensor()?.name];
  const isInScope = (/** @type {Listed} */ one) => scope === "all" || (scope === "sensor" ? one.sensor === sensor : one.why);
  return files.filter((one) => isInScope(one) && one.file.toLowerCase().includes(wanted));
}

const tickedHere = () => listed().filter((one) => ticked.has(one.id));

function showTicks() {
  const [count, all] = [tickedHere().length, listed().length];
  $("ticked").textContent = `${count} of ${all} ticked${all > MOST_ROWS ? `; the first ${MOST_ROWS} are shown` : ""}`;
  $("tick-all").checked = count > 0 && count === all;
  for (const box of $("file-rows").querySelectorAll("input")) box.checked = ticked.has(box.value);
}

/** @param {string} id @param {boolean} isRange */
function tick(id, isRange) {
  const ids = listed().map((one) => one.id);
  const ends = [ids.indexOf(id), ids.indexOf(isRange && lastTicked && ids.includes(lastTicked) ? lastTicked : id)];
  const change = ticked.has(id) ? "delete" : "add";
  for (const one of ids.slice(Math.min(...ends), Math.max(...ends) + 1)) ticked[change](one);
  lastTicked = id;
  showTicks();
}

/** @param {string} id @param {string} sha256 @param {boolean} is_rejected @param {number} [seen] */
async function reject(id, sha256, is_rejected, seen) {
  await call(`files/${id}/rejection`, "PUT", { is_rejected, sha256: sha256 ?? "" }, seen);
  await loadStudy();
}

function rejectButton(/** @type {Listed} */ { id, sha256, is_rejected }) {
  const onclick = (/** @type {Event} */ event) => {
    event.stopPropagation();
    reject(id, sha256, !is_rejected, revision).then(loadFiles).then(showRows, (error) => say("sorting", error.message));
  };
  return make("button", { type: "button", onclick }, is_rejected ? "Take back" : "Reject");
}

function row(/** @type {Listed} */ one) {
  const { id, file, time } = one;
  const picture = one.has_picture ? make("img", { loading: "lazy", alt: "", src: `/api/files/${id}/thumbnail?of=${one.sha256}` }) : "";
  const cells = [
    [make("input", { type: "checkbox", value: id, ariaLabel: file })],
    [one.is_damaged ? rejectButton(one) : picture],
    [file, make("small", {}, one.is_rejected ? "Rejected." : one.why)],
    [time, make("small", {}, time && one.is_file_time ? "the file's time" : "")],
    [one.sensor],
    [one.cycles],
  ];
  const onclick = (/** @type {MouseEvent} */ event) => tick(id, event.shiftKey);
  return make("tr", { onclick }, ...cells.map((parts) => make("td", {}, ...parts)));
}

function showRows() {
  $("file-rows").replaceChildren(...listed().slice(0, MOST_ROWS).map(row));
  showTicks();
}

export const moveFiles = noticing(async (/** @type {string | null} */ id = state.imageId) => {
  await loadFiles();
  formOf("sorting")?.reset();
  ticked.clear();
  ticked.add(id);
  lastTicked = id;
  const file = files.find((one) => one.id === id);
  $("file-scope").value = file?.why ? "waiting" : file && file.sensor === chosenSensor()?.name ? "sensor" : "all";
  showRows();
  ask("sorting", (/** @type {HTMLFormElement} */ form) =>
    call("files", "PUT", { ids: tickedHere().map((one) => one.id), ...Object.fromEntries(new FormData(form)) }, revision));
  $("file-rows").querySelector(":checked")?.scrollIntoView({ block: "center" });
});

function showWaiting() {
  const { waiting, sensors } = /** @type {{waiting: Listed[], sensors: {id: string, name: string}[]}} */ (/** @type {unknown} */ (state.study));
  $("waiting").hidden = !waiting.length;
  $("waiting-count").textContent = String(waiting.length);
  const button = (/** @type {Listed} */ { id, file, why }) =>
    make("button", { title: `${file}: ${why}`, onclick: () => moveFiles(id) }, make("span", { className: "name" }, file));
  // A button that is replaced between press and release loses its click.
  fill($("waiting-files"), waiting.slice(0, MOST_ROWS), button);
  const names = sensors.filter((one) => one.id !== "strays").map((one) => make("option", { value: one.name }));
  $("sensor-names").replaceChildren(...names);
}

/** In place of the picture that a damaged file does not have. */
function offerRejection() {
  const { image, imageId } = /** @type {any} */ (state);
  if (!image?.error || image.edit.rejected) return;
  const onclick = noticing(() => reject(imageId, image.edit.sha256, true, image.revision));
  const onpointerdown = (/** @type {Event} */ event) => event.stopPropagation();
  $("empty").append(make("button", { onclick, onpointerdown }, "Reject this file"));
}

$("file-scope").onchange = $("file-filter").oninput = showRows;
$("tick-all").onchange = () => {
  for (const { id } of listed()) ticked[$("tick-all").checked ? "add" : "delete"](id);
  showTicks();
};
on("study", showWaiting);
on("image", offerRejection);
