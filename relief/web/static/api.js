// Requests to the server.

const token = document.querySelector("meta[name=token]").content;
export const start = document.querySelector("meta[name=start]").content;
const tab = String(crypto.getRandomValues(new Uint32Array(2)));
const GONE = "relief is not running. Start it again from its shortcut.";

/**
 * @param {string} path
 * @param {object} [body] FormData goes as it is
 * @param {number} [seen] the revision at which this tab read what it now changes
 */
export async function call(path, method = "GET", body = undefined, seen = undefined) {
  const headers = { "X-Relief-Token": token, "X-Relief-Start": start, "X-Relief-Tab": tab };
  if (seen !== undefined) headers["X-Relief-Seen"] = seen;
  const sent = body instanceof FormData ? body : JSON.stringify(body);
  return (await answered(`/api/${path}`, { method, headers, body: sent })).json();
}

/**
 * The server's answer, if it is a good one. Any other becomes an error with a sentence for the user.
 * @param {string} url
 * @param {RequestInit} [request]
 */
export async function answered(url, request = { headers: { "X-Relief-Start": start } }) {
  const response = await fetch(url, request).catch(() => {
    throw new Error(GONE);
  });
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({ error: response.statusText }));
  throw Object.assign(new Error(answer.error), { answer });
}

/** Run `work` one call at a time. Calls made meanwhile become one more, so a held key builds no queue. */
export function coalesced(work) {
  let running = null;
  let isDue = false;
  const drain = async () => {
    try {
      while (isDue) {
        isDue = false;
        await work();
      }
    } finally {
      running = null;
    }
  };
  return () => {
    isDue = true;
    return (running ??= drain());
  };
}
