// @ts-check
// Step 1: the items that the server asks about, or those that a search finds.
import { get, nullOn, post, request, segment } from "../api.js";
import { button, el, fill } from "../dom.js";
import { counted, titleOf } from "../format.js";
import { about, tile } from "../items.js";
import { latest } from "../states.js";
import { rater } from "./rater.js";

/** @typedef {import("../types.js").Item} Item */

const shown = 5;

/**
 * @param {import("./visitor.js").Visitor} visitor
 * @param {import("../types.js").Scale} scale
 * @param {AbortSignal} page
 */
export function questions(visitor, scale, page) {
  const problem = el("div", { class: "slot" });
  const asked = el("ul", { class: "questions asked" });
  const found = el("ul", { class: "questions found", hidden: true });
  const search = el("input", { type: "search", placeholder: "Search for something you know", "aria-label": "Search the catalogue" });
  /** @type {Map<Element, string>} the item of each row that awaits an answer */
  const open = new Map();

  /**
   * @param {Item} item
   * @param {() => void} answered
   * @param {Node} [extra]
   */
  const row = (item, answered, extra) =>
    el("li", { class: "item" },
      tile(item),
      about(item, el("small", {}, [...(item.categories ?? []).slice(0, 2), counted(item.rating_count, "rating")].join(" · "))),
      el("div", { class: "answer" }, rater(item, scale, visitor, answered), extra));

  /** @param {Item} item */
  function question(item) {
    const answered = () => {
      open.delete(asking);
      ask();
    };
    const skip = () => {
      visitor.skipped.add(item.item_id);
      answered();
    };
    const asking = row(item, answered, button("Skip", skip, { class: "quiet", "aria-label": `Skip ${titleOf(item)}` }));
    open.set(asking, item.item_id);
    return asking;
  }

  // Only answered rows are replaced, each in its place, so nothing moves under the pointer or the focus.
  const ask = latest(problem, page, async (signal) => {
    for (const [asking, itemID] of open) if (visitor.answers.has(itemID)) open.delete(asking);
    const body = { ratings: visitor.ratings, exclude: [...visitor.skipped, ...open.values()], limit: shown };
    /** @type {{items: Item[]}} */
    const { items } = await request(post("/questions", body), signal);
    for (const old of [...asked.children].filter((child) => !open.has(child))) {
      const focused = old.contains(document.activeElement);
      const item = items.shift();
      const next = item && question(item);
      next?.classList.add("fresh");
      old.replaceWith(...(next ? [next] : []));
      if (focused) (next?.querySelector("button") ?? search).focus({ preventScroll: true });
    }
    asked.append(...items.slice(0, shown - open.size).map(question));
    if (open.size === 0) fill(asked, el("li", { class: "empty" }, "There is nothing left to ask about."));
  });

  const find = latest(problem, page, async (signal) => {
    const text = search.value.trim();
    if (text) {
      const items = await findItems(text, signal);
      fill(found, ...items.map((item) => row(item, ask)), items.length === 0 && el("li", { class: "empty" }, `No title or id matches “${text}”.`));
    }
    asked.hidden = others.hidden = text !== "";
    found.hidden = text === "";
  });

  const askAfresh = () => {
    open.clear();
    ask();
  };
  const others = button("Skip all", () => {
    for (const itemID of open.values()) visitor.skipped.add(itemID);
    askAfresh();
  }, { class: "quiet" });

  search.addEventListener("input", find);
  visitor.addEventListener("change", () => search.value && !found.contains(document.activeElement) && find(), { signal: page });
  visitor.addEventListener("reset", askAfresh, { signal: page });
  ask();
  return [
    el("div", { class: "row spread" }, el("h2", { class: "step", "data-step": 1 }, scale.implicit ? "Pick what you like" : "Rate what you know"), others),
    search, problem, asked, found,
  ];
}

/**
 * Searches titles and, when none matches, ids: a catalogue may have no titles.
 * @param {string} text
 * @param {AbortSignal} signal
 * @returns {Promise<Item[]>}
 */
async function findItems(text, signal) {
  /** @type {{items: Item[]}} */
  const { items } = await get(`/items?${new URLSearchParams({ q: text, limit: String(shown) })}`, signal);
  if (items.length > 0 || /^\.\.?$/.test(text)) return items;
  /** @type {Item | null} */
  const item = await get(`/items/${segment(text)}`, signal).catch(nullOn(404));
  return item ? [item] : [];
}
