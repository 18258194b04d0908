// @ts-check
// Small pieces that several pages show.
import { button, el } from "./dom.js";

/** @typedef {import("./dom.js").Child} Child */

/**
 * @param {Child[]} heading
 * @param {Child[]} text
 */
export const intro = (heading, ...text) => el("header", { class: "intro" }, el("h1", {}, ...heading), el("p", {}, ...text));

/**
 * @param {string} title
 * @param {string} hint how to read it
 * @param {Child[]} content
 */
export const card = (title, hint, ...content) =>
  el("section", { class: "card" }, el("div", {}, el("h2", {}, title), el("p", { class: "hint" }, hint)), ...content);

/** @param {[name: string, value: string, note: string][]} entries */
export const figures = (entries) =>
  el("dl", { class: "figures" }, ...entries.map(([name, value, note]) =>
    el("div", { class: "card" }, el("dt", {}, name), el("dd", { class: "number" }, value), el("dd", { class: "hint" }, note))));

/** @param {string} text */
export function codeBlock(text) {
  const pre = el("pre", { tabindex: 0 }, text);
  const copy = button("Copy", async () => {
    try {
      await navigator.clipboard.writeText(text);
      copy.textContent = "Copied";
    } catch {
      // There is no clipboard over plain HTTP beyond localhost, so leave it to the keyboard.
      getSelection()?.selectAllChildren(pre);
    }
  }, { class: "quiet" });
  return el("div", { class: "code" }, pre, copy);
}
