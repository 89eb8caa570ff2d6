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

/** A new stress on a history may correct it or continue it, and only the user knows which. */
function askAboutStress(form, soFar, shown) {
  const { stress_mpa: stress, stress_question: question, stress_why: why, stress_after: after } = form.elements;
  const number = (words) => Number(words.replace(",", "."));
  question.querySelector("b").textContent = soFar;
  form.oninput = ({ target }) => {
    if (target === after) why.value = "change";
    const isNew = soFar && stress.value.trim() && stress.value !== shown && number(stress.value) !== number(soFar);
    question.hidden = question.disabled = !isNew;
    after.required = why.value === "change";
  };
  form.oninput({});
  return () => (!question.disabled && why.value === "change" ? after.value : null);
}

/**
 * Show the fields at `route`, and send back only those that were changed, which leaves others' work alone.
 * `finish` gets them, and the count after which a new stress holds, if any. It returns what is sent.
 */
export async function editFields(id, route, finish, before = () => {}) {
  const answer = await call(route);
  const { fields, revision } = answer;
  const form = formOf(id);
  const { elements } = form;
  form.reset();
  for (const [name, value] of Object.entries(fields)) {
    elements[name][elements[name].type === "checkbox" ? "checked" : "value"] = value;
  }
  const stressAfter = askAboutStress(form, answer.stress_so_far, fields.stress_mpa);
  const changed = () => Object.keys(fields).filter((name) => (valueOf(elements[name]) || "") !== (fields[name] || ""));
  ask(id, async () => {
    await before();
    const values = Object.fromEntries(changed().map((name) => [name, valueOf(elements[name])]));
    return call(route, "PUT", finish(values, stressAfter()), revision);
  });
  return answer;
}

/** For a button: a failure before the dialog opens becomes a notice. */
export const noticing = (work) => (...values) => work(...values).catch((error) => notify(error.message));
