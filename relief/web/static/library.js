// @ts-check
// Bringing a lab's model into the study, and keeping the study's model in the lab's library.

import { call } from "./api.js";
import { ask, formOf, noticing, say } from "./dialogs.js";
import { showHtml } from "./dom.js";

const DIALOG = "lab-models";
const form = /** @type {HTMLFormElement} */ (formOf(DIALOG));

/** @param {string} name */
const field = (name) => /** @type {HTMLInputElement} */ (form.elements.namedItem(name));

async function keep() {
  say(DIALOG, "");
  try {
    showHtml((await call("library", "POST", { name: field("kept_as").value })).html);
  } catch (error) {
    say(DIALOG, /** @type {Error} */ (error).message);
  }
}

export const bringModel = noticing(async () => {
  showHtml((await call("library")).html);
  form.reset();
  ask(DIALOG, async () => {
    const choice = new FormData(form);
    const { html, revision } = await call("model/import/preview", "POST", choice);
    showHtml(html);
    ask("model-change", () => call("model/import", "POST", choice, revision));
  });
});

form.addEventListener("click", ({ target }) => target === field("keep") && keep());
// The model comes from one place: the one that the user touched last.
form.addEventListener("change", ({ target }) => {
  if (target === field("files")) field("kept").value = "";
  if (target === field("kept")) field("files").value = "";
});
