// @ts-check
// The entry of /docs: reads /openapi.json and shows each route with an example that can be sent.
import { get } from "../api.js";
import { el, fill } from "../dom.js";
import { intro } from "../parts.js";
import { titled } from "../space.js";
import { latest, loading } from "../states.js";
import { example } from "./example.js";
import { fields, prose } from "./fields.js";
import { contentOf, routesOf } from "./openapi.js";

/** @typedef {import("./openapi.js").Route} Route */
/** @typedef {import("./openapi.js").Spec} Spec */

/**
 * @param {Spec} spec
 * @param {Route} route
 */
function reference(spec, route) {
  const request = contentOf(route.requestBody);
  const { default: problem, ...replies } = route.responses;
  const reply = contentOf(Object.values(replies)[0]);
  const problemContent = contentOf(problem);
  const statuses = Object.entries(replies).map(([status, { description }]) => `${status} ${description}`).join("; ");
  return el("div", { class: "stack" },
    request && el("div", {}, el("h3", {}, "Request body"), fields(spec, request.schema)),
    el("div", {}, el("h3", {}, `Reply: ${statuses}`), reply && fields(spec, reply.schema)),
    problemContent && el("details", { class: "fields" }, el("summary", {}, "Errors"), el("p", {}, problem.description), fields(spec, problemContent.schema)));
}

/** @param {Route} route */
function keyNote({ security }) {
  if (!security) return "It needs no key.";
  return `On a server with keys it needs ${security.some((scheme) => "apiKey" in scheme) ? "an API key or an admin key" : "an admin key"}.`;
}

/**
 * @param {Spec} spec
 * @param {Route} route
 */
const routeView = (spec, route) =>
  el("details", { class: "route", id: route.operationId },
    el("summary", {},
      el("span", { class: `method ${route.method.toLowerCase()}` }, route.method), el("code", {}, route.path), el("span", { class: "hint" }, route.summary)),
    el("div", { class: "stack" },
      el("p", {}, ...prose(route.description), " ", el("small", {}, keyNote(route))),
      el("div", { class: "columns" }, example(spec, route), reference(spec, route))));

/** @param {Spec} spec */
function reader(spec) {
  const routes = routesOf(spec);
  const groups = el("div", { class: "stack" }, ...spec.tags.map((tag) =>
    el("section", { class: "stack group", id: tag.name },
      el("div", {}, el("h2", {}, tag.name), el("p", { class: "hint" }, tag.description)),
      ...routes.filter((route) => route.tags.includes(tag.name)).map((route) => routeView(spec, route)))));
  const none = el("p", { class: "empty", hidden: true }, "No route matches.");
  groups.append(none);

  const filter = el("input", { type: "search", placeholder: "Filter routes", "aria-label": "Filter routes" });
  filter.addEventListener("input", () => {
    const views = [...groups.querySelectorAll("details")].filter((view) => view.matches(".route"));
    for (const view of views) view.hidden = !view.firstChild?.textContent?.toLowerCase().includes(filter.value.trim().toLowerCase());
    none.hidden = views.some((view) => !view.hidden);
  });
  return el("div", { class: "reader" },
    el("nav", { "aria-label": "Groups of routes" },
      filter, ...spec.tags.map((tag) => el("a", { href: `#${tag.name}` }, tag.name)), el("a", { href: "openapi.json" }, "openapi.json")),
    groups);
}

/** Opens the route that the address names, such as /docs#createUser. */
function reveal() {
  const target = document.getElementById(location.hash.slice(1));
  if (target instanceof HTMLDetailsElement) target.open = true;
  target?.scrollIntoView();
}

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
const problem = el("div", {}, loading());
fill(main, problem);
document.title = titled("API");
addEventListener("hashchange", reveal);
latest(problem, new AbortController().signal, async (signal) => {
  /** @type {Spec} */
  const spec = await get("/openapi.json", signal);
  fill(main, intro([`The ${spec.info.title} API`], ...prose(spec.info.description)), reader(spec));
  reveal();
})();
