// @ts-check
// The visitor's ratings so far, each of which can be taken back.
import { button, el, fill } from "../dom.js";
import { titleOf } from "../format.js";
import { ratingText } from "../scale.js";

/**
 * @param {import("./visitor.js").Visitor} visitor
 * @param {import("../types.js").Scale} scale
 * @param {AbortSignal} page
 */
export function answers(visitor, scale, page) {
  const list = el("ul", { class: "row answers", "aria-label": "Your ratings", tabindex: -1 });
  const draw = () => {
    const focused = list.contains(document.activeElement);
    const chips = [...visitor.answers.values()].map(({ item, value }) =>
      el("li", { class: "chip" },
        el("span", {}, titleOf(item)),
        value !== undefined && el("b", {}, ratingText(scale, value)),
        button("×", () => visitor.unrate(item.item_id), { class: "quiet", "aria-label": `Remove ${titleOf(item)}` })));
    const last = chips.length > 0
      ? el("li", {}, button("Start over", () => visitor.reset(), { class: "quiet" }))
      : el("li", { class: "hint" }, "Your answers will gather here. Three are enough to begin with.");
    fill(list, ...chips, last);
    if (focused) (list.querySelector("button") ?? list).focus();
  };
  visitor.addEventListener("change", draw, { signal: page });
  draw();
  return list;
}
