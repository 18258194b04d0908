// @ts-check
// What the visitor has said so far. It lives in this page's memory only, and outlasts a look at another tab of the console.

/** @typedef {import("../types.js").Named} Named */

export class Visitor extends EventTarget {
  /** @type {Map<string, {item: Named, value: number | undefined}>} an event has no value */
  answers = new Map();
  /** @type {Set<string>} the items that they did not know */
  skipped = new Set();

  /**
   * @param {Named} item
   * @param {number | undefined} value
   */
  rate(item, value) {
    this.answers.set(item.item_id, { item, value });
    this.dispatchEvent(new Event("change"));
  }

  /** @param {string} itemID */
  unrate(itemID) {
    this.answers.delete(itemID);
    this.dispatchEvent(new Event("change"));
  }

  reset() {
    this.answers.clear();
    this.skipped.clear();
    this.dispatchEvent(new Event("change"));
    this.dispatchEvent(new Event("reset"));
  }

  /** The answers as the API takes them. */
  get ratings() {
    return [...this.answers].map(([item_id, { value }]) => ({ item_id, rating: value }));
  }
}
