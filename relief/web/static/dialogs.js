// What all dialogs with a form share: they stay open, with the reason, until the server has taken the change.

import { call } from "./api.js";
import { $, notify } from "./dom.js";
import { loadStudy } from "./loading.js";
import { emit } from "./state.js";

export const formOf = (id) => $(id).querySelector("form");
export const say = (id, words) => ($(id).querySelector(".fault").textContent = words);
const valueOf = (field) => (field.type === "checkbox" ? field.checked : field.value);

/** Show a dialog. `send` makes its change; if it returns "stay", the dialog stays open. */
export function ask(id, send) {
  const form = formOf(id);
  say(id, "");
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (form.classList.contains("busy")) return;
    form.classList.add("busy");
    say(id, "");
    try {
      const outcome = await send(form);
      await loadStudy();
      if (outcome !== "stay") $(id).close();
    } catch (error) {
      say(id, error.message);
    }
    form.classList.remove("busy");
    emit("saving");
  };
  if (!$(id).open) $(id).showModal();
}

/** Show the fields at `route`, and send back only those that were changed, which leaves others' work alone. */
export async function editFields(id, route, before = () => {}) {
  const { fields, revision } = await call(route);
  const { elements } = formOf(id);
  for (const [name, value] of Object.entries(fields)) {
    elements[name][elements[name].type === "checkbox" ? "checked" : "value"] = value;
  }
  const changed = () => Object.keys(fields).filter((name) => (valueOf(elements[name]) || "") !== (fields[name] || ""));
  ask(id, async () => {
    await before();
    return call(route, "PUT", Object.fromEntries(changed().map((name) => [name, valueOf(elements[name])])), revision);
  });
}

/** For a button: a failure before the dialog opens becomes a notice. */
export const noticing = (work) => (...values) => work(...values).catch((error) => notify(error.message));
