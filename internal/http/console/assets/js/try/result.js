// @ts-check
// Step 2: the visitor's list, with its category filter and diversity slider.
import { post, request } from "../api.js";
import { el, fill } from "../dom.js";
import { counted } from "../format.js";
import { recommendations } from "../items.js";
import { latest, loading } from "../states.js";

/**
 * @param {import("./visitor.js").Visitor} visitor
 * @param {import("../types.js").Scale} scale
 * @param {string[]} categories
 * @param {(call: import("../api.js").Call) => void} sent
 * @param {AbortSignal} page
 */
export function result(visitor, scale, categories, sent, page) {
  const problem = el("div", { class: "slot" });
  const status = el("span", { class: "pill", role: "status" }, "Cold start");
  const list = el("div", {}, loading());
  const category = el("select", { name: "category", "aria-label": "Category", hidden: categories.length === 0 },
    el("option", { value: "" }, "All categories"), ...categories.map((name) => el("option", { value: name }, name)));
  const diversity = el("input", { class: "grow", type: "range", min: 0, max: 1, step: 0.1, value: 0 });
  /** @type {string[] | undefined} */
  let before;

  const refresh = latest(problem, page, async (signal) => {
    const { ratings } = visitor;
    const call = post("/recommendations", {
      ratings,
      category: category.value ? [category.value] : undefined,
      diversity: diversity.valueAsNumber || undefined,
      explain: true,
    });
    const started = performance.now();
    /** @type {import("../types.js").List} */
    const { source, items } = await request(call, signal);
    const personal = source === "graph";
    status.classList.toggle("warm", personal);
    status.textContent = personal
      ? `Personal, from ${counted(ratings.length, "rating")}, in ${Math.ceil(performance.now() - started)} ms`
      : ratings.length > 0 ? "No one shares your ratings yet: the popular list" : "Cold start: the popular list";
    fill(list, recommendations(items, scale, "you", before));
    before = items.map((item) => item.item_id);
    sent(call);
  });

  category.addEventListener("change", refresh);
  diversity.addEventListener("input", refresh);
  visitor.addEventListener("change", refresh, { signal: page });
  refresh();
  return el("section", { class: "card result" },
    el("div", { class: "row spread" }, el("h2", { class: "step", "data-step": 2 }, "Watch your list change"), status),
    el("div", { class: "row spread" }, category, el("label", { class: "row", title: "From the surest picks to the widest reach into the catalogue" }, "Diversity", diversity)),
    problem, list);
}
