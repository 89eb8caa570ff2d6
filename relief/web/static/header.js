// Follows the server: whether all is saved, what is wrong, which model is in use, and which images are new.

import { call, coalesced } from "./api.js";
import { $, make } from "./dom.js";
import { chooseImage, loadStudy } from "./loading.js";
import { chooseModel } from "./saving.js";
import { on, state } from "./state.js";

const POLL_MS = 400;
const start = document.querySelector("meta[name=start]").content;
let known = null;
let fresh = [];
let offered = null;

function describe({ version, progress, is_written, is_shared }) {
  if (state.unsaved) return "Saving…";
  if (progress) return `Measuring ${progress[0]} of ${progress[1]}…`;
  if (!version) return "Reading the folder…";
  if (is_shared) return "Edits saved; another run is writing the tables";
  return is_written ? "All saved" : "Edits saved; tables and report to follow";
}

const check = coalesced(async () => {
  let problems;
  try {
    const status = await call("status");
    if (status.start !== start) return location.reload();
    if (status.version !== state.study?.version && !state.unsaved) await loadStudy();
    $("status").textContent = describe(status);
    $("undo").disabled = !status.can_undo && !state.unsaved;
    problems = [status.problem, ...(state.study?.messages ?? [])].filter(Boolean);
  } catch (error) {
    $("status").textContent = "Not connected";
    problems = [error.message];
  }
  const words = problems.join("\n");
  if (words !== $("problem").textContent) Object.assign($("problem"), { textContent: words, hidden: !words });
});

export async function follow() {
  await check();
  setTimeout(follow, POLL_MS);
}

function showModels() {
  const { models, model } = state.study;
  // Filling the list again would close it under the user's hand.
  if (offered !== JSON.stringify(models)) {
    offered = JSON.stringify(models);
    $("model").replaceChildren(...models.map(({ key, label }) => make("option", { value: key }, label)));
  }
  if ($("model").value !== model) $("model").value = model;
}

function noteNewImages() {
  if (!state.study.version) return;
  const ids = new Set(state.study.sensors.flatMap((sensor) => sensor.images));
  fresh = [...fresh.filter((id) => ids.has(id)), ...(known ? [...ids].filter((id) => !known.has(id)) : [])];
  known = ids;
  showNewCount();
}

function showNewCount() {
  fresh = fresh.filter((id) => id !== state.imageId);
  $("newest").hidden = !fresh.length;
  $("newest").textContent = `${fresh.length} new image${fresh.length === 1 ? "" : "s"}`;
}

export const showNewest = () => fresh.length && chooseImage(fresh.at(-1));

$("model").onchange = (event) => chooseModel(event.target.value);
on("study", showModels);
on("study", noteNewImages);
on("chosen", showNewCount);
on("saving", () => {
  if (state.unsaved) $("status").textContent = "Saving…";
  if (state.unsaved) $("undo").disabled = false;
  check();
});
