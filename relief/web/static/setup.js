// Setting up a study, choosing its model, and calibrating one.

import { call, coalesced } from "./api.js";
import { ask, editFields, formOf, noticing, say } from "./dialogs.js";
import { $, make, showHtml } from "./dom.js";
import { on, state } from "./state.js";

const { loading, stress_mpa, model } = formOf("setup").elements;
let offered = null;
let hasAsked = false;

const propose = coalesced(async () => {
  if (!loading.value) return showHtml({ proposal: "" });
  try {
    const { key, html } = await call("model/proposal", "POST", { loading: loading.value, stress_mpa: stress_mpa.value });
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
  ask("calibration", async ({ elements }) => {
    const { key, html } = await call("calibration", "POST", { with_runouts: elements.with_runouts.checked });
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

loading.onchange = stress_mpa.oninput = showProposal;
$("model").onchange = ({ target }) => {
  changeModel(target.value || null);
  target.value = state.study.model;
};
$("adopt").onclick = ({ target }) => {
  $("calibration").close();
  changeModel(target.value);
};
on("study", showModels);
