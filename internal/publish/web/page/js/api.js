// Talks to the server. Addresses are relative, so the page works under any prefix.

import { t } from "./language.js";
import { told } from "./told.js";

export function address(path, query = {}) {
  const search = new URLSearchParams(query).toString();
  return `api/v1/${path}${search && "?"}${search}`;
}

export async function get(path, query, signal) {
  // fetch refuses an address that inherits user:password@ from the page's own.
  const response = await fetch(new URL(address(path, query), location.origin + location.pathname), { signal })
    .catch(() => Promise.reject(new Error(t("no connection"))));
  if (response.ok) return response.json();
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.error ? told(refusal.error) : t("the server answered {code}", { code: response.status }));
}

// Makes a function that runs a task and abandons the one before it, whose answer would be out of date.
export function newestOnly(onFailure) {
  let running;
  return async (task) => {
    running?.abort();
    const { signal } = (running = new AbortController());
    try {
      await task(signal);
    } catch (error) {
      if (!signal.aborted) onFailure(error);
    }
  };
}
