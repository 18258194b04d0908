// @ts-check
// Asks for the rating scale, which only an admin key can read from the server.
import { button, el, fill, form } from "../dom.js";
import { askForKey } from "../key.js";

/**
 * @param {Element} root
 * @returns {Promise<import("../types.js").Scale>}
 */
export function askForScale(root) {
  return new Promise((resolve) => {
    const low = el("input", { type: "number", step: "any", required: true, value: 1 });
    const high = el("input", { type: "number", step: "any", required: true, value: 5 });
    const implicit = el("input", { type: "checkbox" });
    const accept = () => {
      const [min, max] = [low.valueAsNumber, high.valueAsNumber].sort((a, b) => a - b);
      resolve({ min, max, implicit: implicit.checked });
    };
    fill(root, form("notice", accept,
      el("h1", {}, "Which scale do ratings use?"),
      el("p", {}, "Your key opens the data routes, but only an admin key can read the scale."),
      el("div", { class: "row" }, el("label", { class: "row" }, "Lowest", low), el("label", { class: "row" }, "Highest", high)),
      el("label", { class: "row" }, implicit, "They are events, such as clicks"),
      el("div", { class: "row" },
        el("button", { class: "primary" }, "Continue"),
        button("Use an admin key", () => askForKey().then((given) => given && location.reload())))));
  });
}
