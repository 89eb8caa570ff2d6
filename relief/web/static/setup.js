// Setting up a study, choosing its model, and calibrating one.

import { call, coalesced } from "./api.js";
import { ask, editFields, formOf, noticing, say } from "./dialogs.js";
import { $, make, showHtml } from "./dom.js";
import { on, state } from "./state.js";

const { loading, stress_mpa, stress_question, stress_why, model } = formOf("setup").elements;
let offered = null;
let hasAsked = false;

const propose = coalesced(async () => {
  if (!loading.value) return showHtml({ proposal: "" });
  try {
    const is_load_change = !stress_question.disabled && stress_why.value === "change";
    const asked = { loading: loading.value, stress_mpa: stress_mpa.value, is_load_change };
    const { key, html } = await call("model/proposal", "POST", asked);
    model.value = key ?? "";
    showHtml(html);
    say("setup", "");
  } catch (error) {
    model.value = "";
    showHtml({ proposal: "" });
    throw error;
  }
});
const showProposal = () => propose().catch((error) => say("setup", error.message));

/** The model was chosen for the history, so a change of load alone does not replace it. */
function withChangeOfLoad(values, after) {
  if (after === null) return values;
  const { model: _, ...others } = values;
  return { ...("loading" in values ? values : others), stress_after: after };
}

export const setUp = noticing(async () => {
  await editFields("setup", "setup", withChangeOfLoad, propose);
  showProposal();
});

const changeModel = noticing(async (key) => {
  const { html, revision } = await call("model/preview", "POST", { key });
  showHtml(html);
  ask("model-change", () => call("model", "PUT", { key }, revision));
});

export const calibrate = noticing(async () => {
  const offer = (key) => {
    Object.assign($("adopt"), { hidden: !key, value: key });
    $("fit-model").hidden = Boolean(key);
  };
  showHtml({ calibrated: "", ...(await call("calibration")).html });
  offer("");
  // The model on offer is no longer the one that the form describes.
  formOf("calibration").onchange = () => offer("");
  ask("calibration", async (form) => {
    const data = new FormData(form);
    const asked = { with_runouts: data.has("with_runouts"), exclude: data.getAll("exclude"), form: data.get("form") };
    const { key, html } = await call("calibration", "POST", asked);
    showHtml(html);
    offer(key);
    return "stay";
  });
});

function showModels() {
  const { models, model: chosen, is_set_up, version, sensors } = state.study;
  // Filling the list again would close it under the user's hand.
  if (offered !== JSON.stringify(models)) {
    offered = JSON.stringify(models);
    $("model").replaceChildren(...models.map(({ key, label }) => make("option", { value: key }, label)));
  }
  if ($("model").value !== chosen) $("model").value = chosen;
  $("unset").hidden = is_set_up || !version;
  if (!version || hasAsked) return;
  hasAsked = true;
  if (!is_set_up && !sensors.length) setUp();
}

loading.onchange = stress_question.onchange = showProposal;
// On the form, since its own handler must first decide whether to ask about the stress.
formOf("setup").addEventListener("input", ({ target }) => target === stress_mpa && setTimeout(showProposal));
$("model").onchange = ({ target }) => {
  changeModel(target.value || null);
  target.value = state.study.model;
};
$("adopt").onclick = ({ target }) => {
  $("calibration").close();
  changeModel(target.value);
};
on("study", showModels);
