// Follows the server: whether all is saved, what is wrong, and which images are new.

import { call, coalesced, start } from "./api.js";
import { $ } from "./dom.js";
import { chooseImage, loadStudy } from "./loading.js";
import "./signing.js";
import { on, state } from "./state.js";

const POLL_MS = 400;
let known = null;
let fresh = [];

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
    $("undo").title = `${status.undo ?? "Nothing to undo"} (Ctrl+Z)`;
    if (status.revision !== state.revision || !$("redo").disabled) {
      const { redo } = await call("redo");
      Object.assign($("redo"), { disabled: !redo, title: `${redo ?? "Nothing to redo"} (Ctrl+Y)` });
    }
    state.revision = status.revision;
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

on("study", noteNewImages);
on("chosen", showNewCount);
on("saving", () => {
  if (state.unsaved) $("status").textContent = "Saving…";
  if (state.unsaved) $("undo").disabled = false;
  check();
});
