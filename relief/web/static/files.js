// Adding images, and giving files another sensor or count.

import { call } from "./api.js";
import { ask, formOf, noticing } from "./dialogs.js";
import { $, make } from "./dom.js";
import { fill } from "./lists.js";
import { chosenSensor, on, state } from "./state.js";

const MOST_ROWS = 500;
const ticked = new Set();
let files = [];

export function addImages(sensor = chosenSensor(), dropped = null) {
  const form = formOf("adding");
  form.reset();
  form.elements.sensor.value = sensor && sensor.id !== "strays" ? sensor.name : "";
  if (dropped) form.elements.files.files = dropped;
  ask("adding", () => call("files", "POST", new FormData(form)));
  if (dropped) form.elements[form.elements.sensor.value ? "cycles" : "sensor"].focus();
}

function listed() {
  const scope = { waiting: (one) => one.why, sensor: (one) => one.sensor === chosenSensor()?.name, all: () => true };
  const wanted = $("file-filter").value.trim().toLowerCase();
  return files.filter((one) => scope[$("file-scope").value](one) && one.file.toLowerCase().includes(wanted));
}

const tickedHere = () => listed().filter((one) => ticked.has(one.id));

function showCount() {
  const [count, all] = [tickedHere().length, listed().length];
  $("ticked").textContent = `${count} of ${all} ticked${all > MOST_ROWS ? `; the first ${MOST_ROWS} are shown` : ""}`;
  $("tick-all").checked = count > 0 && count === all;
}

function row({ id, file, sensor, cycles, why }) {
  const box = make("input", { type: "checkbox", checked: ticked.has(id), ariaLabel: file });
  box.onchange = () => showCount(box.checked ? ticked.add(id) : ticked.delete(id));
  const cell = (...parts) => make("td", {}, ...parts);
  return make("tr", {}, cell(box), cell(file, make("small", {}, why)), cell(sensor), cell(cycles));
}

function showRows() {
  $("file-rows").replaceChildren(...listed().slice(0, MOST_ROWS).map(row));
  showCount();
}

export const moveFiles = noticing(async (id = state.imageId) => {
  const answer = await call("files");
  files = answer.files;
  formOf("sorting").reset();
  ticked.clear();
  ticked.add(id);
  const file = files.find((one) => one.id === id);
  $("file-scope").value = file?.why ? "waiting" : file ? "sensor" : "all";
  showRows();
  ask("sorting", ({ elements: { sensor, cycles, date } }) =>
    call("files", "PUT", { ids: tickedHere().map((one) => one.id), sensor: sensor.value, cycles: cycles.value, date: date.value }, answer.revision));
  $("file-rows").querySelector(":checked")?.scrollIntoView({ block: "nearest" });
});

function showWaiting() {
  const { waiting, sensors } = state.study;
  $("waiting").hidden = !waiting.length;
  $("waiting-count").textContent = waiting.length;
  const button = ({ id, file, why }) =>
    make("button", { title: `${file}: ${why}`, onclick: () => moveFiles(id) }, make("span", { className: "name" }, file));
  // A button that is replaced between press and release loses its click.
  fill($("waiting-files"), waiting.slice(0, MOST_ROWS), button);
  const names = sensors.filter((one) => one.id !== "strays").map((one) => make("option", { value: one.name }));
  $("sensor-names").replaceChildren(...names);
}

function aim(target) {
  document.querySelector(".dropping")?.classList.remove("dropping");
  target?.classList.add("dropping");
}

$("file-scope").onchange = $("file-filter").oninput = showRows;
$("tick-all").onchange = ({ target }) => {
  for (const { id } of listed()) ticked[target.checked ? "add" : "delete"](id);
  showRows();
};
addEventListener("dragover", (event) => {
  event.preventDefault();
  aim(event.target.closest(".sensor-row") ?? $("stage"));
});
addEventListener("dragleave", () => aim(null));
addEventListener("drop", (event) => {
  event.preventDefault();
  aim(null);
  const { files: dropped } = event.dataTransfer;
  if (!dropped.length) return;
  if ($("adding").open) return (formOf("adding").elements.files.files = dropped);
  if (document.querySelector("dialog[open]")) return;
  const id = event.target.closest(".sensor-row")?.value;
  addImages(state.study?.sensors.find((one) => one.id === id), dropped);
});
on("study", showWaiting);
