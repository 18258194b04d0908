// @ts-check
// Rows that show an item, and a list of recommendations.
import { el } from "./dom.js";
import { counted, titleOf } from "./format.js";
import { isLiked, isStars } from "./scale.js";

/** @typedef {import("./dom.js").Child} Child */
/** @typedef {import("./types.js").Recommendation} Recommendation */
/** @typedef {import("./types.js").Scale} Scale */

/**
 * Stands in for a cover. Items of one first category share a colour, so a change of taste shows.
 * @param {import("./types.js").Named} item
 * @param {string} [label] the title's initial, if not given
 */
export function tile(item, label) {
  const hue = [...(item.categories?.[0] ?? item.item_id)].reduce((sum, letter) => (sum * 37 + letter.charCodeAt(0) * 47) % 360, 0);
  const initial = item.title.replace(/^(the|an?) /i, "").match(/[\p{L}\p{N}]/u)?.[0].toUpperCase() ?? "#";
  return el("span", { class: "tile", "aria-hidden": "true", "--hue": hue }, label ?? initial);
}

/**
 * @param {import("./types.js").Named} item
 * @param {Child} detail
 * @param {Child} [badge]
 */
export const about = (item, detail, badge) =>
  el("div", { class: "about" }, el("span", { class: "title" }, el("bdi", {}, titleOf(item)), badge), detail);

/**
 * @param {Recommendation[]} items
 * @param {Scale | null} scale
 * @param {"you" | "they"} who whose list it is
 * @param {string[]} [before] the ids of the list that this one replaces, to mark what moved
 */
export function recommendations(items, scale, who, before) {
  if (items.length === 0) return el("p", { class: "empty" }, "No items are left to recommend here.");
  return el("ol", { class: "recommendations" }, ...items.map((item, rank) => {
    const was = before ? before.indexOf(item.item_id) : rank;
    const move = was < 0 ? "new" : was > rank && `↑ ${was - rank}`;
    return el("li", { class: was < 0 ? "item fresh" : "item" },
      tile(item, String(rank + 1)),
      about(item, reason(item, scale, who), move && el("span", { class: "move" }, move)),
      el("span", { class: "value" }, ...prediction(item.predicted_rating, scale), support(item.explanation?.neighbors_liked ?? 0)));
  }));
}

/**
 * @param {number} value
 * @param {Scale | null} scale
 */
function prediction(value, scale) {
  if (scale?.implicit) return [];
  const text = value.toFixed(scale && scale.max - scale.min < 2 ? 2 : 1);
  return [el("small", { class: "unit" }, "predicted "), scale && isStars(scale) ? `${text} ★` : text];
}

/** @param {number} neighbors */
const support = (neighbors) => neighbors > 0 && el("small", { class: "support" }, `${counted(neighbors, "neighbour")} liked it`);

/**
 * @param {Recommendation} item
 * @param {Scale | null} scale
 * @param {string} who
 */
function reason({ explanation, categories = [] }, scale, who) {
  const because = explanation?.because ?? [];
  const liked = because.find((rating) => isLiked(scale, rating.rating));
  const cause = liked ?? because[0];
  if (!cause) return el("small", {}, categories.join(" · "));
  return el("small", { class: "because" }, `Because ${who} ${liked ? "liked" : "rated"} `, el("b", {}, el("bdi", {}, titleOf(cause))));
}
