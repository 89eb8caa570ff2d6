// @ts-check
// The view of the structures, and the dialogs for their sensors and their use.

import { call, coalesced } from "./api.js";
import { ask, formOf, noticing } from "./dialogs.js";
import { $, make, showHtml } from "./dom.js";
import { choose } from "./loading.js";
import { on, state } from "./state.js";

/** @typedef {{id: string, name: string, structure?: string}} Sensor */
const element = (/** @type {string} */ id) => /** @type {HTMLInputElement & HTMLDialogElement} */ ($(id));
const formIn = (/** @type {string} */ id) => /** @type {HTMLFormElement & {elements: Record<string, HTMLInputElement>}} */ (formOf(id));
const study = () => /** @type {{sensors: Sensor[], has_plan: boolean} | null} */ (state.study);
const sensors = () => study()?.sensors.filter((one) => one.id !== "strays") ?? [];

const load = coalesced(async () => showHtml({ "structure-list": (await call("structures")).html }));

const show = noticing(async () => {
  await load();
  element("structures").showModal();
});

function assign() {
  const { revision } = state;
  const form = formIn("assigning");
  form.reset();
  const rows = sensors()
    .sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }))
    .map((sensor) => {
      const box = make("input", { type: "checkbox", ariaLabel: sensor.name });
      return { sensor, box, row: make("tr", {}, ...[box, sensor.name, sensor.structure ?? ""].map((part) => make("td", {}, part))) };
    });
  const listed = () => rows.filter(({ row }) => !row.hidden);
  let last = rows[0];
  for (const one of rows) {
    one.row.onclick = (/** @type {MouseEvent} */ { target, shiftKey }) => {
      if (target !== one.box) one.box.checked = !one.box.checked;
      const ends = [one, shiftKey && !last.row.hidden ? last : one].map((end) => listed().indexOf(end));
      for (const { box } of listed().slice(Math.min(...ends), Math.max(...ends) + 1)) box.checked = one.box.checked;
      last = one;
    };
  }
  element("all-members").onchange = () => {
    for (const { box } of listed()) box.checked = element("all-members").checked;
  };
  element("member-filter").oninput = () => {
    const wanted = element("member-filter").value.trim().toLowerCase();
    // A ticked sensor stays in view, so that nothing is changed unseen.
    for (const { sensor, box, row } of rows) row.hidden = !box.checked && !sensor.name.toLowerCase().includes(wanted);
  };
  element("member-rows").replaceChildren(...rows.map(({ row }) => row));
  const names = new Set(rows.map(({ sensor }) => sensor.structure).filter(Boolean));
  element("structure-names").replaceChildren(...[...names].map((value) => make("option", { value })));
  ask("assigning", () => {
    const ids = rows.filter(({ box }) => box.checked).map(({ sensor }) => sensor.id);
    return call("structures", "PUT", { ids, structure: form.elements.structure.value }, revision);
  });
}

const editUse = noticing(async (/** @type {string} */ route) => {
  const { name, fields, revision } = await call(route);
  const { elements } = formIn("use");
  element("use-title").textContent = name;
  element("use-sites").hidden = !("sites" in fields);
  for (const [key, value] of Object.entries(fields)) elements[key].value = value;
  ask("use", () => {
    const changed = Object.keys(fields).filter((key) => elements[key].value !== fields[key]);
    return call(route, "PUT", Object.fromEntries(changed.map((key) => [key, elements[key].value])), revision);
  });
});

element("structure-list").onclick = ({ target }) => {
  const control = /** @type {Element} */ (target).closest("[data-sensor], [data-structure]");
  const structure = control?.getAttribute("data-structure");
  if (structure) editUse(`structures/${structure}/use`);
  const sensor = sensors().find((one) => one.name === control?.getAttribute("data-sensor"));
  if (!sensor) return;
  element("structures").close();
  choose(sensor);
};
element("structures-and-dates").onclick = element("show-structures").onclick = () => show();
element("assign").onclick = assign;
element("study-use").onclick = () => editUse("use");
on("study", () => {
  element("planning").hidden = !document.body.classList.toggle("has-plan", Boolean(study()?.has_plan));
  if (element("structures").open) noticing(load)();
});
