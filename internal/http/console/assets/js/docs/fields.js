// @ts-check
// A schema as a list of fields, with nested objects folded.
import { el } from "../dom.js";
import { resolve } from "./openapi.js";

/** @typedef {import("./openapi.js").Schema} Schema */
/** @typedef {import("./openapi.js").Spec} Spec */

/**
 * Text in which `backticks` mark code.
 * @param {string} text
 */
export const prose = (text) => text.split("`").map((part, i) => (i % 2 ? el("code", {}, part) : part));

/**
 * @param {Spec} spec
 * @param {Schema} reference
 * @returns {string}
 */
export function typeOf(spec, reference) {
  const schema = resolve(spec, reference);
  if (schema.items) return `array of ${typeOf(spec, schema.items)}`;
  const range = schema.minimum !== undefined && schema.maximum !== undefined ? `, ${schema.minimum} to ${schema.maximum}` : "";
  return (schema.enum ?? [schema.type].flat()).join(" or ") + range;
}

/**
 * @param {Spec} spec
 * @param {Schema} reference
 * @returns {HTMLElement | undefined} nothing for a schema with no fields
 */
export function fields(spec, reference) {
  const schema = resolve(spec, reference);
  if (schema.items) return fields(spec, schema.items);
  if (!schema.properties) return undefined;
  return el("ul", { class: "fields" }, ...Object.entries(schema.properties).map(([name, field]) => {
    const nested = fields(spec, field);
    return el("li", {},
      el("code", {}, name),
      el("small", {}, typeOf(spec, field), !schema.required?.includes(name) && ", optional"),
      field.description && el("p", {}, ...prose(field.description)),
      nested && el("details", {}, el("summary", {}, `Fields of ${name}`), nested));
  }));
}
