// @ts-check
// The record: who is working, what people changed, and the report, plan and workbook.

import { answered, call } from "./api.js";
import { ask, noticing } from "./dialogs.js";
import { $, make, notify, showHtml } from "./dom.js";
import { on, state } from "./state.js";

const SAVED_POLL_MS = 100;
const DOWNLOAD_MS = 60_000; // until the browser has surely read the file

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ ($(id));

async function showOperator() {
  const known = await call("operator");
  element("operator").textContent = known.name ? `Operator: ${known.name}` : "Operator…";
  return known;
}

async function changeOperator() {
  const { name, revision } = await showOperator();
  const field = /** @type {HTMLInputElement} */ (element("naming-operator").querySelector("input"));
  field.value = name;
  ask("naming-operator", () => call("setup", "PUT", { operator: field.value }, revision));
  field.select();
}

async function saved() {
  while (state.unsaved) await new Promise((resolve) => setTimeout(resolve, SAVED_POLL_MS));
}

async function showLog() {
  await saved();
  showHtml({ "log-rows": (await call("log")).html });
  /** @type {HTMLDialogElement} */ ($("log")).showModal();
}

/** @param {HTMLAnchorElement} link */
async function openTab(link) {
  await call("results");
  if (!open(link.href, "_blank")) notify(`The browser did not open a new tab. Click ${link.textContent} again.`);
}

/** @param {HTMLAnchorElement} link */
async function download(link) {
  const file = await (await answered(link.href)).blob();
  const href = URL.createObjectURL(file);
  make("a", { href, download: link.pathname.split("/").pop() }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

// The links are never followed, since an error would then take the place of the page.
for (const [id, handOver] of Object.entries({ report: openTab, plan: openTab, workbook: download })) {
  const link = /** @type {HTMLAnchorElement} */ ($(id));
  link.onclick = async (event) => {
    event.preventDefault();
    if (link.classList.contains("busy")) return;
    link.classList.add("busy");
    await saved();
    await noticing(handOver)(link);
    link.classList.remove("busy");
  };
}

element("operator").onclick = noticing(changeOperator);
element("show-log").onclick = noticing(showLog);
on("study", () => showOperator().catch(() => {})); // the header already tells of a lost connection
