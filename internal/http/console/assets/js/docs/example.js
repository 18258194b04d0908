// @ts-check
// A route's example, as a form that sends it to this server.
import { segment, send } from "../api.js";
import { curl } from "../curl.js";
import { el, fill, form } from "../dom.js";
import { codeBlock } from "../parts.js";
import { spaceHeaders } from "../space.js";
import { failure } from "../states.js";
import { typeOf } from "./fields.js";
import { contentOf } from "./openapi.js";

/**
 * @param {import("./openapi.js").Spec} spec
 * @param {import("./openapi.js").Route} route
 */
export function example(spec, route) {
  const inputs = (route.parameters ?? []).map((parameter) => ({
    parameter,
    input: el("input", { name: parameter.name, required: parameter.required, value: parameter.example, placeholder: spaceHeaders[parameter.name] ?? typeOf(spec, parameter.schema), autocomplete: "off" }),
  }));
  const sample = contentOf(route.requestBody)?.example;
  const text = sample && indent(sample);
  const body = text ? el("textarea", { rows: text.split("\n").length, spellcheck: "false", "aria-label": "Request body" }, text) : undefined;
  const command = el("div", { class: "command" });
  const reply = el("div", { class: "stack slot reply", role: "status" });

  /** @returns {import("../api.js").Call} */
  function call() {
    /** @param {string} place */
    const given = (place) => inputs.filter(({ parameter, input }) => parameter.in === place && input.value).map(({ input }) => [input.name, input.value]);
    const path = given("path").reduce((path, [name, value]) => path.replace(`{${name}}`, () => segment(value)), route.path);
    const query = String(new URLSearchParams(given("query")));
    const oneLine = body?.value.replace(/\n\s*/g, " ");
    return { method: route.method, path: query ? `${path}?${query}` : path, body: oneLine, headers: Object.fromEntries(given("header")) };
  }

  function preview() {
    try {
      fill(command, codeBlock(curl(call())));
    } catch (error) {
      fill(command, failure(error, preview));
    }
  }

  async function submit() {
    fill(reply, el("p", { class: "hint" }, "Sending…"));
    try {
      const started = performance.now();
      const response = await send(call());
      const content = await response.text();
      const isJSON = content && response.headers.get("Content-Type")?.includes("json");
      fill(reply,
        el("p", {}, el("b", { class: response.ok ? "good" : "bad" }, `${response.status} ${response.statusText}`),
          el("small", {}, ` in ${Math.ceil(performance.now() - started)} ms`)),
        content && codeBlock(isJSON ? JSON.stringify(JSON.parse(content), null, 2) : content));
    } catch (error) {
      fill(reply, failure(error, submit));
    }
    preview(); // A key may have been given meanwhile.
  }

  const rows = inputs.map(({ parameter, input }) =>
    el("label", { class: "parameter" }, el("code", {}, parameter.name), input, el("small", {}, parameter.description)));
  const optional = rows.filter((_, i) => !inputs[i].parameter.required);
  const element = form("stack", submit,
    el("h3", {}, "Try it on this server"),
    ...rows.filter((row) => !optional.includes(row)),
    optional.length > 0 && el("details", { class: "fields" },
      el("summary", {}, `Options: ${optional.map((row) => row.firstChild?.textContent).join(", ")}`), el("div", { class: "stack" }, ...optional)),
    body,
    el("div", { class: "row" }, el("button", { class: route.method === "DELETE" ? "danger" : "primary" }, `Send ${route.method}`)),
    reply, command);
  element.addEventListener("input", preview);
  preview();
  return element;
}

/**
 * Indents JSON, but keeps each innermost object of an array on one line.
 * @param {object} value
 */
const indent = (value) => JSON.stringify(value, null, 2).replace(/\n {6}|\n {4}(?=\})/g, " ");
