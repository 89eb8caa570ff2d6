// The lists of sensors and of the chosen sensor's images.

import { $, make } from "./dom.js";
import { on, state } from "./state.js";

const text = (className, words) => make("span", { className }, words);
const sources = new WeakMap();
const TAIL_LETTERS = 8;

/** Names tend to differ at their ends, so a long one is cut in the middle. */
function shortened(tag, className, name) {
  const letters = [...name];
  const tail = letters.splice(-TAIL_LETTERS).join("");
  return make(tag, { className: `shortened ${className}` }, text("name", letters.join("")), text("tail", tail));
}

/** Rows that have not changed stay in place, which keeps long lists quick and their scrolling still. */
export function fill(list, items, build) {
  const wanted = new Map(items.map((item) => [JSON.stringify(item), item]));
  const kept = new Map();
  for (const row of [...list.children]) {
    if (wanted.has(sources.get(row))) kept.set(sources.get(row), row);
    else row.remove();
  }
  let next = list.firstElementChild;
  for (const [source, item] of wanted) {
    const row = kept.get(source) ?? Object.assign(build(item), { value: item.id });
    sources.set(row, source);
    if (row === next) next = row.nextElementSibling;
    else list.insertBefore(row, next);
  }
}

function sensorRow({ name, verdict, tone, used, bar, due, due_date, is_overdue }) {
  const life = text(bar ? "life" : "", "");
  bar?.forEach((share, index) => life.style.setProperty(["--low", "--mid", "--high"][index], `${100 * share}%`));
  const gauge = make("span", { className: "gauge", title: "Life used, and the count of the next inspection" }, life, text("", used), text("due", due && `due ${due}`));
  const isStopped = tone === "cracked";
  if (isStopped) gauge.lastChild.append(text("late planned", "stop"));
  const when = !isStopped && (due_date || is_overdue) ? [make("span", { className: "due when" }, text("late", is_overdue ? "overdue " : ""), due_date ?? "")] : [];
  const label = shortened("b", "", name);
  return make("button", { className: "sensor-row", title: name }, label, text(`chip ${tone}`, verdict), gauge, ...when);
}

function imageRow({ file, cycles, D, marks }) {
  const badges = marks.map((mark) => text(`mark ${mark}`, mark === "warning" ? "!" : mark));
  const label = make("span", {}, shortened("span", "muted", file.split("/").at(-1).replace(/\.\w+$/, "")), ...badges);
  const value = text(marks.includes("rejected") ? "struck" : "", D);
  return make("button", { className: "image-row", title: file }, text("name", cycles), label, value);
}

function mark(list, id) {
  list.querySelector("[aria-current]")?.removeAttribute("aria-current");
  const row = list.querySelector(`[value="${id}"]`);
  row?.setAttribute("aria-current", "true");
  if (row && list.dataset.seen !== id) {
    list.dataset.seen = id;
    row.scrollIntoView({ block: "nearest" });
  }
}

export function listedSensors() {
  const plain = (words) => words.normalize().toLowerCase();
  const wanted = plain($("filter").value.trim());
  return state.study?.sensors.filter((sensor) => plain(sensor.name).includes(wanted)) ?? [];
}

function showSensors() {
  const sensors = listedSensors();
  fill($("sensors"), sensors, sensorRow);
  $("sensor-count").textContent = sensors.length;
  mark($("sensors"), state.sensorId);
}

export function showImageRows(images) {
  fill($("images"), images, imageRow);
  mark($("images"), state.imageId);
}

$("filter").oninput = showSensors;
on("study", showSensors);
on("chosen", () => {
  mark($("sensors"), state.sensorId);
  mark($("images"), state.imageId);
});
