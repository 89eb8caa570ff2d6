// Facts whose sensor is in doubt or gone: a person places or drops them.

import { call } from "./api.js";
import { ask, noticing } from "./dialogs.js";
import { $, make } from "./dom.js";
import { on, state } from "./state.js";

const place = noticing(async () => {
  const { sensors, files, names, revision } = await call("unplaced");
  const choices = sensors.map(() =>
    make("select", {}, new Option("Decide later", ""), ...names.map((name, at) => new Option(name, at)), new Option("Drop these facts", "drop")));
  const rows = sensors.map(({ name, facts, why }, at) =>
    make("label", {}, make("span", {}, make("b", {}, name), `: ${facts}`, make("small", {}, why || "Its sensor has another name now.")), choices[at]));
  const drop = make("input", { type: "checkbox" });
  const lost = make("span", {}, "Drop the sensor and count of files that are gone", make("small", {}, files.slice(0, 10).join(", ") + (files.length > 10 ? ` and ${files.length - 10} more` : "")));
  $("unplaced-rows").replaceChildren(...rows, files.length ? make("label", {}, lost, drop) : "");
  ask("placing", () => {
    const answers = sensors.flatMap(({ name }, at) => (choices[at].value ? [[name, names[choices[at].value] ?? null]] : []));
    return call("unplaced", "PUT", { sensors: Object.fromEntries(answers), drop_files: drop.checked ? files : [] }, revision);
  });
});

const banner = make("p", { id: "unplaced", hidden: true }, "Some recorded facts need an answer. ", make("button", { onclick: place }, "Place facts…"));
$("banners").append(banner);
on("study", () => (banner.hidden = !state.study.unplaced));
