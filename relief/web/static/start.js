// The first page: recent studies, a folder chooser, and the demonstration.

import { call } from "./api.js";
import { $, make } from "./dom.js";

let parent = null;

async function attempt(work) {
  $("fault").textContent = "";
  document.body.classList.add("busy");
  await work().catch((error) => ($("fault").textContent = error.message));
  document.body.classList.remove("busy");
}

const enter = (route, body) =>
  attempt(async () => {
    try {
      await call(route, "POST", body);
      location.assign("/");
    } catch (error) {
      if (!error.answer?.studies) throw error;
      askWhich(error.answer.studies, body);
    }
  });

function askWhich(studies, body) {
  const choose = (chosen) => () => {
    $("several").close();
    enter("open", chosen);
  };
  const row = ({ path, name: title, files }) =>
    make("button", { onclick: choose({ path }) }, name(title), make("small", {}, `${files} file${files === 1 ? "" : "s"}`));
  $("found").replaceChildren(...studies.map(row));
  $("open-whole").onclick = choose({ ...body, whole: true });
  $("several").showModal();
}

const name = (words) => make("span", { className: "name" }, words);

const browse = (path) =>
  attempt(async () => {
    const answer = await call("folders", "POST", { path });
    $("path").value = answer.path;
    parent = answer.parent;
    $("up").disabled = !parent;
    const row = (folder) =>
      make("button", { onclick: () => browse(folder.path) }, name(folder.name), folder.is_study ? make("span", { className: "mark" }, "study") : "");
    $("folders").replaceChildren(...answer.folders.map(row));
  });

function submits(form, action) {
  form.onsubmit = (event) => {
    event.preventDefault();
    action();
  };
}

$("up").onclick = () => browse(parent);
$("open").onclick = () => enter("open", { path: $("path").value });
$("demonstration").onclick = () => enter("demonstration", {});
submits($("go"), () => browse($("path").value));
submits($("make"), () => enter("open", { path: $("path").value, new: $("new").value }));

await browse("");
attempt(async () => {
  const { studies } = await call("recent", "POST", {});
  const row = ({ path, name: title }) =>
    make("button", { onclick: () => enter("open", { path }) }, make("b", { className: "name" }, title), make("small", { className: "name" }, path));
  $("recent").replaceChildren(...(studies.length ? studies.map(row) : [make("p", { className: "muted" }, "None yet.")]));
});
