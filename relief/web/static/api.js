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
  const response = await fetch(`/api/${path}`, { method, headers, body: sent }).catch(() => {
    throw new Error(GONE);
  });
  const answer = await response.json().catch(() => ({ error: response.statusText }));
  if (!response.ok) throw Object.assign(new Error(answer.error), { answer });
  return answer;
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
