// Requests to the server.

const token = document.querySelector("meta[name=token]").content;
const GONE = "relief review is not running. Start it again to go on.";

export async function call(path, method = "GET", body = undefined) {
  const headers = { "X-Relief-Token": token, "Content-Type": "application/json" };
  const response = await fetch(`/api/${path}`, { method, headers, body: JSON.stringify(body) }).catch(() => {
    throw new Error(GONE);
  });
  const answer = await response.json().catch(() => ({ error: response.statusText }));
  if (!response.ok) throw new Error(answer.error);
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
