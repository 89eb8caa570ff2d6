// The lists of sensors and of the chosen sensor's images.

import { $, make } from "./dom.js";
import { listedSensors, needsLook, releaseOrder, sortedSensors } from "./order.js";
import { chosenSensor, on, state } from "./state.js";

const text = (className, words) => make("span", { className }, words);
const sources = new WeakMap();
const TAIL_LETTERS = 8;
let imageRows = [];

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

function imageRow({ file, cycles, D, marks, look }) {
  const badges = marks.map((mark) => text(`mark ${mark}`, mark === "warning" ? "!" : mark));
  if (look) badges.push(make("span", { className: `look ${look}`, title: look === "seen" ? "Seen" : "Needs a look" }, look === "seen" ? "✓" : "●"));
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

/** Offer the values that the sensors have. The chosen one stays, even if no sensor has it any more. */
function offer(select, values) {
  const { value, options } = select;
  const wanted = [...new Set([...values, value])].filter(Boolean);
  if (wanted.join("\n") !== [...options].slice(1).map((option) => option.value).join("\n")) {
    select.replaceChildren(options[0], ...wanted.map((one) => new Option(one, one)));
    select.value = value;
  }
  select.hidden = !wanted.length;
}

function showSensors() {
  const every = state.study?.sensors ?? [];
  offer($("only-verdict"), every.map((one) => one.verdict));
  offer($("only-structure"), every.map((one) => one.structure).sort());
  const sensors = listedSensors();
  const sorted = sortedSensors();
  fill($("sensors"), sensors, sensorRow);
  $("sensor-count").textContent = sensors.length === every.length ? every.length : `${sensors.length} of ${every.length}`;
  $("sort-again").hidden = sensors.every((one, at) => one === sorted[at]);
  const left = sensors.flatMap((one) => one.images.filter((id) => needsLook(one, id))).length;
  Object.assign($("next-look"), { disabled: !left, textContent: `Next that needs a look (${left})` });
  mark($("sensors"), state.sensorId);
}

export function showImageRows(images) {
  const sensor = chosenSensor();
  const lookOf = (id) => (sensor && needsLook(sensor, id) ? "needed" : state.seen[id] && "seen");
  imageRows = images;
  fill($("images"), images.map((image) => ({ ...image, look: lookOf(image.id) })), imageRow);
  mark($("images"), state.imageId);
}

function sortAgain() {
  releaseOrder();
  showSensors();
}

$("filters").oninput = sortAgain;
$("sort-again").onclick = sortAgain;
on("seen", () => {
  showSensors();
  showImageRows(imageRows);
});
on("study", showSensors);
on("chosen", () => {
  mark($("sensors"), state.sensorId);
  mark($("images"), state.imageId);
});
