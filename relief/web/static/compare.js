// One field at each of its inspections, side by side, under one zoom.

import { call } from "./api.js";
import { noticing } from "./dialogs.js";
import { $, make } from "./dom.js";
import { canEdit, chosenSensor, state } from "./state.js";
import { clamp } from "./viewer.js";

const MOST_ZOOM = 24;
const ROUNDING = 0.002; // of two values of D that have three decimals
const panes = $("panes");
let view;
let showing = null;

/** `x` and `y` move each picture's middle from its pane's. */
function place(scale, x, y) {
  const pane = panes.querySelector(".pane");
  const [across, down] = [pane.clientWidth, pane.clientHeight].map((side) => (side * (scale - 1)) / 2);
  view = { scale, x: clamp(x, -across, across), y: clamp(y, -down, down) };
  panes.style.setProperty("--scale", scale);
  for (const axis of "xy") panes.style.setProperty(`--${axis}`, `${view[axis]}px`);
}

function figure({ id, file, cycles, D }) {
  const photo = make("img", { src: `/api/images/${id}/picture?at=${state.study.version}`, alt: file, loading: "lazy" });
  const caption = make("figcaption", {}, make("b", {}, cycles), ` · D ${D}`, make("small", { className: "name" }, file));
  return make("figure", {}, make("div", { className: "pane" }, photo), caption);
}

/** The colours' shares of the area, and whatever part of the change in D they cannot show. */
function account({ new: added, gone }, before, after) {
  const signed = (value) => `${value < 0 ? "−" : "+"}${Math.abs(value).toFixed(3)}`;
  const change = after.D - before.D;
  const rest = change - (added - gone);
  const words = `D ${signed(change)}: new ${added.toFixed(3)}, gone ${gone.toFixed(3)}.`;
  const why = ` The other ${signed(rest)} is from area that only one picture measures, or from a grid count.`;
  return make("small", { className: "change" }, Math.abs(rest) > ROUNDING ? words + why : words);
}

export const compare = noticing(async () => {
  if (!canEdit()) return;
  const { images } = await call(`images/${state.imageId}/series`);
  const figures = (showing = images.map(figure));
  $("comparison-title").textContent = chosenSensor().name;
  panes.replaceChildren(...figures);
  $("comparison").showModal();
  place(1, 0, 0);
  figures[images.findIndex((one) => one.id === state.imageId)]?.scrollIntoView({ inline: "end" });
  // The latest first, and one at a time, since each is measured.
  for (let at = images.length - 1; at >= 0 && showing === figures && $("comparison").open; at--) {
    const growth = await call(`images/${images[at].id}/growth?since=${images[at - 1]?.id ?? ""}`);
    figures[at].firstChild.append(make("img", { src: growth.mask, alt: "", className: "growth" }));
    if (growth.is_registered) figures[at].lastChild.append(account(growth, images[at - 1], images[at]));
    else if (at) figures[at].lastChild.append(make("small", {}, "Not the same field as the one before, so nothing is shown as new."));
  }
});

panes.addEventListener("wheel", (event) => {
  const pane = event.target.closest(".pane");
  if (!pane || event.shiftKey) return;
  event.preventDefault();
  const { left, top, width, height } = pane.getBoundingClientRect();
  const [x, y] = [event.clientX - left - width / 2, event.clientY - top - height / 2];
  const scale = clamp(view.scale * 1.002 ** -clamp(event.deltaY, -200, 200), 1, MOST_ZOOM);
  place(scale, x + ((view.x - x) * scale) / view.scale, y + ((view.y - y) * scale) / view.scale);
}, { passive: false });
panes.onpointermove = ({ buttons, target, movementX, movementY }) => {
  if (buttons && target.closest(".pane")) place(view.scale, view.x + movementX, view.y + movementY);
};
$("comparison-fit").onclick = () => place(1, 0, 0);
$("comparison-mask").onclick = ({ target }) => (target.ariaPressed = !panes.classList.toggle("unmasked"));
