// @ts-check
// The control that rates one item: stars, five numbers, or one button for a database of events.
import { button, el, svg } from "../dom.js";
import { titleOf } from "../format.js";
import { isStars, ratingText, steps } from "../scale.js";

const starOutline = "M12 3l2.7 5.8 6.3.8-4.6 4.4 1.2 6.3-5.6-3.1-5.6 3.1 1.2-6.3L3 9.6l6.3-.8z";

/**
 * @param {import("../types.js").Named} item
 * @param {import("../types.js").Scale} scale
 * @param {import("./visitor.js").Visitor} visitor
 * @param {() => void} rated
 */
export function rater(item, scale, visitor, rated) {
  const answer = visitor.answers.get(item.item_id);
  const choices = (scale.implicit ? [undefined] : steps(scale)).map((value) => {
    const choose = () => {
      visitor.rate(item, value);
      for (const other of choices) other.ariaPressed = String(other === choice);
      rated();
    };
    const choice = button(value === undefined ? "I like it" : ratingText(null, value), choose, {
      "aria-pressed": String(answer !== undefined && answer.value === value),
      "aria-label": value !== undefined && `${value} out of ${scale.max}`,
    });
    if (isStars(scale)) choice.replaceChildren(svg("svg", { viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: starOutline })));
    return choice;
  });
  return el("div", { class: isStars(scale) ? "rater stars" : "rater steps", role: "group", "aria-label": `Rate ${titleOf(item)}` }, ...choices);
}
