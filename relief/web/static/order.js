// @ts-check
// Which sensors are listed, and in what order. Once a person goes through them, the list holds still.

import { state } from "./state.js";

/** @typedef {import("./state.js").Sensor} Sensor */

const CALM = ["watch", "ok", "too_slight"];
const names = new Intl.Collator(undefined, { numeric: true });
/** @type {string[] | null} */
let held = null;

export const control = (/** @type {string} */ id) => /** @type {HTMLSelectElement} */ (document.getElementById(id));
const plain = (/** @type {string} */ words) => words.normalize().toLowerCase();

/** A possible crack needs a look until it is answered, and any other doubt until it is seen. */
export const needsLook = (/** @type {Sensor} */ sensor, /** @type {string} */ id) =>
  sensor.suspects.includes(id) || (sensor.doubtful.includes(id) && !state.seen[id]);

/** A sensor without an estimate or a due count may be the worst of all, so it does not wait. */
function dueCount(/** @type {Sensor} */ { tone, next_inspection_at, is_due_now, is_overdue }) {
  if (tone === "cracked" || is_due_now || is_overdue) return -1;
  return next_inspection_at ?? (CALM.includes(tone) ? Number.MAX_VALUE : -1);
}

/** @type {Record<string, (a: Sensor, b: Sensor) => number>} */
const SORTS = {
  worst: () => 0, // as the server sends them
  due: (a, b) => dueCount(a) - dueCount(b),
  name: (a, b) => names.compare(a.name, b.name),
};

/** @type {Record<string, (sensor: Sensor) => boolean>} */
const SHOWN = {
  "": () => true,
  look: (sensor) => sensor.images.some((id) => needsLook(sensor, id)),
  unseen: (sensor) => sensor.images.some((id) => !state.seen[id]),
};

/** The sensors that the filters let through, in the chosen order. */
export function sortedSensors() {
  const [name, verdict, structure, look] = ["filter", "only-verdict", "only-structure", "only-look"].map((id) => control(id).value);
  return (state.study?.sensors ?? [])
    .filter((one) => plain(one.name).includes(plain(name.trim())) && SHOWN[look](one))
    .filter((one) => (!verdict || one.verdict === verdict) && (!structure || one.structure === structure))
    .sort(SORTS[control("sort").value]);
}

/** While the order is held, no sensor moves or leaves, and a new one comes last, where a walk still meets it. */
export function listedSensors() {
  const sorted = sortedSensors();
  if (!held) return sorted;
  const known = new Map(state.study?.sensors.map((one) => [one.id, one]));
  held = [...new Set([...held, ...sorted.map((one) => one.id)])];
  return held.flatMap((id) => known.get(id) ?? []);
}

export function holdOrder() {
  held ??= sortedSensors().map((one) => one.id);
}

export function releaseOrder() {
  held = null;
}
