// @ts-check
// What a page shows while it waits, when it fails, and when there is no data.
import { ApiError } from "./api.js";
import { spaceFlag } from "./curl.js";
import { button, el, fill } from "./dom.js";
import { sentence } from "./format.js";
import { askForKey } from "./key.js";
import { codeBlock } from "./parts.js";

const pollMilliseconds = 2000;

export const loading = (text = "Loading…") => el("p", { class: "loading", role: "status" }, text);

/**
 * @param {unknown} error
 * @param {() => void} retry
 */
export function failure(error, retry) {
  const needsKey = error instanceof ApiError && (error.status === 401 || error.status === 403);
  return el("div", { class: "failure", role: "alert" },
    el("p", {}, sentence(error instanceof Error ? error.message : String(error))),
    needsKey ? button("Enter a key", () => askForKey().then((given) => given && retry())) : button("Try again", retry));
}

export const emptyDatabase = () =>
  el("section", { class: "notice" },
    el("h1", {}, "No ratings yet"),
    el("p", {}, "Import a file with a user, an item and a rating on each line. Give it this server's --database-url or --data-dir; the server can keep running, and this page will notice."),
    codeBlock(`thaw import ratings.csv --items items.csv${spaceFlag}`),
    el("p", {}, "Or look around first, on a generated sample in a database of its own:"),
    codeBlock("thaw demo --addr 127.0.0.1:8081"));

/**
 * Wraps a task so that starting it again abandons the run before: a slow reply never overwrites a
 * newer one. A failure is shown in the slot.
 * @param {Element} slot
 * @param {AbortSignal} page
 * @param {(signal: AbortSignal) => Promise<void>} task
 */
export function latest(slot, page, task) {
  let run = new AbortController();
  return async function start() {
    run.abort();
    run = new AbortController();
    const signal = AbortSignal.any([page, run.signal]);
    try {
      await task(signal);
      fill(slot);
    } catch (error) {
      if (!signal.aborted) fill(slot, failure(error, start));
    }
  };
}

/** @param {AbortSignal} signal */
export async function pause(signal) {
  await new Promise((resolve) => setTimeout(resolve, pollMilliseconds));
  signal.throwIfAborted();
}

/**
 * Repeats a task while the page is open and in view. A failure is shown in the slot, and unless it is
 * for want of a key, which only the user can mend, the next round tries again.
 * @param {Element} slot
 * @param {AbortSignal} page
 * @param {() => Promise<void>} task
 */
export async function poll(slot, page, task) {
  while (!page.aborted) {
    try {
      await pause(page);
      if (document.hidden) continue;
      await task();
      fill(slot);
    } catch (error) {
      if (page.aborted) return;
      await new Promise((resume) => {
        fill(slot, failure(error, () => resume(undefined)));
        if (!(error instanceof ApiError && error.status === 401)) resume(undefined);
      });
    }
  }
}
