// @ts-check
// Calls to the public API.
import { askForKey, storedKey } from "./key.js";
import { space, spaceHeader, spaceHeaders, spaceProblem } from "./space.js";

/** @typedef {{method: string, path: string, body?: string, headers?: Record<string, string>}} Call */

const positionHeader = "Thaw-Position";

/** Marks the lists that the console fetches, which keeps them apart from customers' in the results. */
export const placement = "console";

/** The latest write of this page. Sent back, it makes any replica answer with that write in view. */
let position = "";

export class ApiError extends Error {
  /**
   * @param {number} status 0 when there was no reply
   * @param {string} message
   * @param {boolean} [ofSpace] whether it is the space that was refused, so that no other call would fare better
   */
  constructor(status, message, ofSpace = false) {
    super(message);
    this.status = status;
    this.ofSpace = ofSpace;
  }
}

/**
 * Paths are taken from the page's own folder, so that the console works under a proxy's prefix.
 * @param {string} path
 */
export const urlOf = (path) => new URL("." + path, location.href).href;

/**
 * Makes an id one segment of a path.
 * @param {string} id
 */
export function segment(id) {
  if (id === "." || id === "..") throw new ApiError(422, `a browser cannot put the id "${id}" in a path; use curl --path-as-is`);
  return encodeURIComponent(id);
}

/**
 * A query string of the values that are not empty.
 * @param {Record<string, string | undefined>} values
 */
export const queryOf = (values) => String(new URLSearchParams(Object.entries(values).flatMap(([name, value]) => (value ? [[name, value]] : []))));

/**
 * A browser sends each character of a header as one byte, so text has to be spelt out in UTF-8.
 * @param {[string, string]} header
 * @returns {[string, string]}
 */
function inBytes([name, text]) {
  if (/\p{Cc}/u.test(text)) throw new ApiError(422, `${name} must be text with no control characters`, name === spaceHeader);
  return [name, String.fromCharCode(...new TextEncoder().encode(text))];
}

/**
 * Sends a call, and asks for a key for as long as the server wants one and the user gives one.
 * @param {Call} call
 * @param {AbortSignal} [signal]
 * @returns {Promise<Response>}
 */
export async function send(call, signal) {
  const key = storedKey();
  // An example in /docs may name another space, whose positions mean nothing in this one.
  const here = (call.headers?.[spaceHeader] ?? space) === space;
  const headers = new Headers(Object.entries({ ...spaceHeaders, ...(here && position && { [positionHeader]: position }), ...call.headers }).map(inBytes));
  if (key) headers.set("Authorization", `Bearer ${key}`);
  if (call.body) headers.set("Content-Type", "application/json");
  const response = await fetch(urlOf(call.path), { method: call.method, body: call.body, headers, signal }).catch((error) => {
    throw signal?.aborted ? error : new ApiError(0, "the server did not answer; check that it is still running");
  });
  if (here) position = response.headers.get(positionHeader) ?? position;
  if (response.status === 401 && (storedKey() !== key || (await askForKey(key ? "The server did not accept that key." : undefined)))) {
    return send(call, signal);
  }
  return response;
}

/**
 * Returns the JSON of a successful reply, and throws the problem of any other.
 * @template Reply
 * @param {Call} call
 * @param {AbortSignal} [signal]
 * @returns {Promise<Reply>}
 */
export async function request(call, signal) {
  const response = await send(call, signal);
  if (response.ok) return response.json();
  const problem = await response.json().catch(() => ({}));
  const ofSpace = problem.field === spaceHeader;
  const message = (ofSpace && spaceProblem(response.status)) || problem.detail;
  throw new ApiError(response.status, message ?? `the server replied ${response.status}`, ofSpace);
}

/**
 * @template Reply
 * @param {string} path
 * @param {AbortSignal} signal
 * @returns {Promise<Reply>}
 */
export const get = (path, signal) => request({ method: "GET", path }, signal);

/**
 * @param {string} path
 * @param {object} body
 * @returns {Call}
 */
export const post = (path, body) => ({ method: "POST", path, body: JSON.stringify(body) });

/**
 * A catch handler that turns one status into null, unless it is the space that was refused.
 * @param {number} status
 */
export const nullOn = (status) => (/** @type {unknown} */ error) => {
  if (error instanceof ApiError && error.status === status && !error.ofSpace) return null;
  throw error;
};
