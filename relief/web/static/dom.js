// Small helpers for the document. Strings given to `make` always become text, never markup.

export const $ = (id) => document.getElementById(id);

export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Show parts that the server rendered and escaped, each in the element of its name. */
export function showHtml(parts) {
  for (const [id, html] of Object.entries(parts)) $(id).innerHTML = html;
}

let noticeTimer;
const NOTICE_MS = 9000;

/** Tell the user what went wrong; with no text, take the last notice away. */
export function notify(text = "") {
  Object.assign($("notice"), { textContent: text, hidden: !text });
  clearTimeout(noticeTimer);
  if (text) noticeTimer = setTimeout(notify, NOTICE_MS);
}
