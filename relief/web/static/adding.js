// @ts-check
// Adding images: chosen, dropped, or dropped in their folder.

import { call } from "./api.js";
import { ask, formOf, noticing, say } from "./dialogs.js";
import { choose } from "./loading.js";
import { chosenSensor, on, state } from "./state.js";

/** @typedef {{id: string, name: string, images: string[]}} Sensor */
const MOST_NAMED = 5;
/** @type {{added: string[], from: string | null} | null} */
let awaited = null;
const dialog = /** @type {HTMLDialogElement} */ (document.getElementById("adding"));
const remark = /** @type {HTMLElement} */ (document.getElementById("dropped"));
const adding = /** @type {HTMLFormElement} */ (formOf("adding"));
const { files: chooser, sensor: sensorField, cycles } = adding;
const sensors = () => /** @type {Sensor[]} */ (/** @type {any} */ (state).study?.sensors ?? []);
const checkSize = () => call("files/offer", "POST", { sizes: [...chooser.files].map((file) => file.size) });
const showSize = () => checkSize().then(() => say("adding", ""), (error) => say("adding", error.message));

/** @param {Sensor} [sensor] */
export function addImages(sensor = chosenSensor()) {
  adding.reset();
  remark.textContent = "";
  sensorField.value = sensor && sensor.id !== "strays" ? sensor.name : "";
  ask("adding", async (/** @type {HTMLFormElement} */ form) => {
    await checkSize();
    const { added } = await call("files", "POST", new FormData(form));
    awaited = { added, from: state.imageId };
  });
}

/** Added files join the study a moment later. Someone who has gone to another image by then stays there. */
function goToAdded() {
  if (!awaited) return;
  const { added } = awaited;
  const from = awaited.from ?? state.imageId;
  const home = sensors().find((one) => one.images.some((id) => added.includes(id)));
  const imageId = home?.images.find((id) => added.includes(id));
  if (from !== state.imageId || imageId) awaited = null;
  if (from === state.imageId && imageId) choose(home, imageId);
}

/** @param {FileSystemEntry} entry @returns {Promise<FileSystemFileEntry[]>} */
async function filesIn(entry) {
  if (entry.isFile) return [/** @type {FileSystemFileEntry} */ (entry)];
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const found = [];
  // A reader gives a hundred entries at a time.
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!some.length) return found;
    found.push(...(await Promise.all(some.map(filesIn))).flat());
  }
}

/** The images in these folders, and what to tell about them. @param {FileSystemEntry[]} entries */
async function unpack(entries) {
  const all = (await Promise.all(entries.map(filesIn))).flat();
  const { wanted } = await call("files/offer", "POST", { paths: all.map((one) => one.fullPath) });
  const [taken, left] = [all.filter((_, at) => wanted[at]), all.filter((_, at) => !wanted[at])];
  const folders = new Set(taken.map((one) => one.fullPath.slice(0, -one.name.length))).size;
  const names = left.slice(0, MOST_NAMED).map((one) => one.name).join(", ");
  const lines = [
    `Images found: ${taken.length}.`,
    folders > 1 && `They are from ${folders} folders, and all get the one sensor and count below. If they are of several inspections, cancel, and copy the folder into the study's folder.`,
    left.length && `Left out as results, hidden files or other kinds of file: ${names}${left.length > MOST_NAMED ? ` and ${left.length - MOST_NAMED} more` : ""}.`,
  ];
  /** @type {File[]} */
  const files = await Promise.all(taken.map((one) => new Promise((resolve, reject) => one.file(resolve, reject))));
  return { files, words: lines.filter(Boolean).join("\n") };
}

const take = noticing(async (/** @type {DataTransfer} */ dropped, /** @type {Sensor | undefined} */ sensor) => {
  const entries = [...dropped.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  const { files, words } = entries.some((one) => one.isDirectory) ? await unpack(entries) : { files: [...dropped.files], words: "" };
  if (!dialog.open) addImages(sensor);
  const chosen = new DataTransfer();
  for (const file of files) chosen.items.add(file);
  chooser.files = chosen.files;
  remark.textContent = words;
  (sensorField.value ? cycles : sensorField).focus();
  await showSize();
});

const rowAt = (/** @type {Event} */ { target }) => (target instanceof Element ? target.closest(".sensor-row") : null);

function aim(/** @type {Element | null} */ target) {
  document.querySelector(".dropping")?.classList.remove("dropping");
  target?.classList.add("dropping");
}

on("study", goToAdded);
chooser.onchange = () => {
  remark.textContent = "";
  showSize();
};
addEventListener("dragover", (event) => {
  event.preventDefault();
  aim(rowAt(event) ?? document.getElementById("stage"));
});
addEventListener("dragleave", () => aim(null));
addEventListener("drop", (event) => {
  event.preventDefault();
  aim(null);
  if (!event.dataTransfer?.files.length || document.querySelector("dialog[open]:not(#adding)")) return;
  take(event.dataTransfer, sensors().find((one) => one.id === rowAt(event)?.getAttribute("value")));
});
