// The list of an image's edits, each of which can be removed, and the question why it is rejected.

import { $, make } from "./dom.js";
import { draft, redraw } from "./drawing.js";
import { actOnImage, changeEdit } from "./saving.js";
import { canEdit, on, state } from "./state.js";

function item(label, without, shape = null) {
  const point = (at) => {
    if (shape) draft.shape = at;
    redraw();
  };
  const remove = make("button", { ariaLabel: `Remove: ${label}`, title: "Remove" }, "×");
  remove.onclick = () => {
    point(null);
    changeEdit(without);
  };
  const pointing = { onpointerenter: () => point(shape), onpointerleave: () => point(null) };
  return make("li", pointing, make("span", { className: "name" }, label), remove);
}

function items({ threshold, region, exclusions, mask, painted, no_crack, grid, pixel_size_um, rejected }) {
  const cells = grid?.cells.length;
  return [
    state.image.is_stale && item("Edits of the earlier image", {}),
    rejected && item("Rejected", { rejected: null }),
    threshold && item("Threshold", { threshold: null }),
    region && item("Region", { region: null }, region),
    ...exclusions.map((shape, index) =>
      item(`Exclusion ${index + 1}`, { exclusions: exclusions.filter((other) => other !== shape) }, shape)),
    mask && item(`Mask ${mask.file}`, { mask: null }),
    painted.length && item(`Paint, ${painted.length} stroke${painted.length === 1 ? "" : "s"}`, { painted: [] }),
    no_crack && item("No crack", { no_crack: false }),
    grid && item(`Grid, ${cells} cell${cells === 1 ? "" : "s"}${grid.use_as_D ? ", as D" : ""}`, { grid: null }),
    pixel_size_um && item("Pixel size", { pixel_size_um: null }),
  ].filter(Boolean);
}

/** Offer to give the image's region or scale to others. */
function spreading(kind, label) {
  const button = (to) => make("button", { onclick: () => actOnImage(state.imageId, "spread", { kind, to }) }, to);
  return state.edit?.[kind] ? [make("p", { id: `spread-${kind}` }, make("span", {}, `Use this ${label} for the whole`), button("sensor"), button("study"))] : [];
}

/** Offer the mask that was set aside beside this image, or to read the accepted one the other way round. */
function masking() {
  const [own, offered] = [state.edit?.mask, state.edit && state.image?.offered_mask];
  if (!own && !offered) return [];
  const mask = own ? { ...own, white_relief: !own.white_relief } : offered;
  const words = own ? `${own.white_relief ? "White" : "Black"} is relief in its mask` : `${mask.file} was set aside`;
  const button = make("button", { onclick: () => changeEdit({ mask }) }, own ? "Swap" : "Use this mask");
  return [make("p", { id: "mask-offer" }, make("span", {}, words), button)];
}

let askedOf = null;

export function askToReject() {
  if (!canEdit()) return;
  askedOf = state.imageId;
  $("reason").value = state.edit.rejected ?? "";
  $("rejection").showModal();
}

$("rejection").onsubmit = () => askedOf === state.imageId && changeEdit({ rejected: $("reason").value.trim() });
on("edit", () => $("edits").replaceChildren(...(state.edit ? items(state.edit) : [])));
on("edit", () => $("spread").replaceChildren(...masking(), ...spreading("region", "region"), ...spreading("pixel_size_um", "scale")));
