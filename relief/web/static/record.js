// What a person knows of a sensor: its facts, and whether a possible crack is one.

import { editFields, noticing } from "./dialogs.js";
import { $ } from "./dom.js";
import { chooseImage } from "./loading.js";
import { actOnImage } from "./saving.js";
import { chosenSensor } from "./state.js";

const ACTIONS = {
  record: noticing(async () => {
    const { id, name } = chosenSensor();
    $("record-title").textContent = name;
    await editFields("record", `sensors/${id}/facts`);
  }),
  look: chooseImage,
  confirm: (imageId) => actOnImage(imageId, "crack", { is_crack: true }),
  dismiss: (imageId) => actOnImage(imageId, "crack", { is_crack: false }),
};

$("estimate").onclick = (event) => {
  const control = event.target.closest("[data-do]");
  if (!control || document.body.classList.contains("waiting")) return;
  event.preventDefault();
  ACTIONS[control.dataset.do](control.dataset.image);
};
