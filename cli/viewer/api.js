// @ts-check
import { Digits } from "./values.js";
/** @import { Shape } from "./model.js" */

const TOKEN_KEY = "ziq-token";
const RETRY_MS = 3000;

export const session = {
  get token() {
    return sessionStorage.getItem(TOKEN_KEY) ?? "";
  },
  set token(token) {
    sessionStorage.setItem(TOKEN_KEY, token);
  },
  /** @type {(error: Error) => void} */
  onRefused: () => {},
};

/**
 * @param {string} path
 * @param {RequestInit} init
 */
async function send(path, init) {
  const { token } = session;
  const headers = { authorization: `Bearer ${token}` };
  const response = await fetch(path, { ...init, headers }).catch(() => {
    const hint = 'check that "ziq serve" is still running';
    throw Object.assign(new Error("the server does not answer"), { hint });
  });
  if (response.ok) return response;
  const details = await response.json().then(({ error }) => error, () => ({}));
  const error = Object.assign(new Error(`the server answered ${response.status}`), details);
  // A late answer about an earlier token must not sign the present one out.
  if (response.status === 401 && token === session.token) session.onRefused(error);
  throw error;
}

/**
 * @param {Response} response
 * @returns {Promise<any>}
 */
async function exactJson(response) {
  /** @type {(key: string, value: unknown, context?: {source: string}) => unknown} */
  const keepDigits = (_, value, context) => {
    if (typeof value !== "number") return value;
    const isWide = Number.isInteger(value) && !Number.isSafeInteger(value);
    if (context !== undefined) {
      return isWide || String(value) !== context.source ? new Digits(context.source) : value;
    }
    if (isWide) throw new Error("this browser is too old to read large integers exactly");
    return value;
  };
  return JSON.parse(await response.text(), keepDigits);
}

/**
 * @param {string} path
 * @param {AbortSignal} [signal]
 */
export async function get(path, signal) {
  return await exactJson(await send(path, { signal }));
}

/**
 * @param {{query: string, limit?: number, readOnly?: boolean, checkOnly?: boolean}} request
 * @param {AbortSignal} signal
 * @returns {Promise<{results: any[][], types: Shape[], notes: {message: string, hint?: string, line?: number}[]}>}
 */
export async function run(request, signal) {
  const body = JSON.stringify({ ...request, types: true, notes: true });
  return await exactJson(await send("query", { method: "POST", body, signal }));
}

/**
 * @param {string} query A script, up to the cursor.
 * @returns {Promise<{part: string, offers: {text: string, kind: string, detail?: string, help?: string}[]}>}
 */
export async function complete(query) {
  return await exactJson(
    await send("complete", { method: "POST", body: JSON.stringify({ query }) }),
  );
}

/**
 * Saves a script's last result, whole. It runs again for that, so it must not write.
 * @param {string} query
 * @param {string} name
 * @param {string} format
 */
export async function download(query, name, format) {
  const body = JSON.stringify({ query, format, readOnly: true });
  const response = await send("query", { method: "POST", body });
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: `${name}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Calls back whenever the data may have changed, until the signal ends it.
 * @param {() => void} onChange
 * @param {AbortSignal} signal
 */
export async function watchChanges(onChange, signal) {
  for (let tries = 0; !signal.aborted; tries++) {
    try {
      const { body } = await send("events", { signal });
      if (tries > 0) onChange();
      const reader = /** @type {ReadableStream} */ (body).pipeThrough(new TextDecoderStream())
        .getReader();
      for (let part; !(part = await reader.read()).done;) {
        if (part.value.includes("data:")) onChange();
      }
    } catch {
      // The views tell of a server that is away. This only waits for its return.
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
