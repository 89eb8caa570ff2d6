// What a person knows of a sensor: its facts, and whether a possible crack is one.

import { call } from "./api.js";
import { ask, editFields, formOf, noticing } from "./dialogs.js";
import { $, make } from "./dom.js";
import { choose, chooseImage, loadStudy } from "./loading.js";
import "./placing.js";
import { actOnImage } from "./saving.js";
import { chosenSensor, state } from "./state.js";

const LOAD = { after: "Count", stress_mpa: "MPa", stress_ratio: "R" };

function loadRow(change = {}) {
  const [after, stress, ratio] = Object.entries(LOAD).map(([key, label]) =>
    make("input", { value: change[key] ?? "", placeholder: label, ariaLabel: label, inputMode: "decimal" }));
  const remove = make("button", { type: "button", title: "Remove", onclick: () => row.remove() }, "×");
  const row = make("p", { className: "line" }, "After", after, stress, "MPa", ratio, remove);
  return row;
}

const typedLoads = () =>
  [...$("load-changes").children]
    .map((row) => Object.fromEntries(Object.keys(LOAD).map((key, at) => [key, row.querySelectorAll("input")[at].value])))
    .filter((change) => Object.values(change).some((value) => value.trim()));

async function record() {
  const { id, name } = chosenSensor();
  $("record-title").textContent = name;
  const known = await editFields("record", `sensors/${id}/facts`, (values, after) => {
    const loads = typedLoads();
    if (after !== null) {
      loads.push({ after, stress_mpa: values.stress_mpa });
      delete values.stress_mpa;
    }
    if (JSON.stringify(loads) !== shown) values.load_changes = loads;
    return formOf("record").elements.keep_region.checked ? values : { ...values, drop_region: true };
  });
  $("load-changes").replaceChildren(...known.load_changes.map(loadRow));
  $("shared-region").hidden = !known.has_region;
  const shown = JSON.stringify(typedLoads());
}

function rename() {
  const { id, name } = chosenSensor();
  const { revision, imageId } = state;
  const field = formOf("renaming").elements.name;
  field.value = name;
  ask("renaming", async () => {
    const renamed = await call(`sensors/${id}/name`, "PUT", { name: field.value }, revision);
    await loadStudy();
    const sensor = state.study.sensors.find((one) => one.id === renamed.id);
    if (sensor) choose(sensor, imageId);
  });
  field.select();
}

$("add-load").onclick = () => $("load-changes").appendChild(loadRow()).querySelector("input").focus();

const ACTIONS = {
  record: noticing(record),
  rename,
  look: chooseImage,
  confirm: (imageId) => actOnImage(imageId, "crack", { is_crack: true }),
  dismiss: (imageId) => actOnImage(imageId, "crack", { is_crack: false }),
};

$("estimate").onclick = (event) => {
  const control = event.target.closest("[data-do]");
  if (!control || document.body.classList.contains("waiting")) return;
  event.preventDefault();
  ACTIONS[control.dataset.do](control.dataset.image);
};
