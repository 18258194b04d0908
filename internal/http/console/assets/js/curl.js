// @ts-check
// A call as a shell command.
import { urlOf } from "./api.js";
import { storedKey } from "./key.js";

/** @param {string} text */
const quote = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

/**
 * The command names the key's variable, never the key.
 * @param {import("./api.js").Call} call
 */
export function curl({ method, path, body, headers = {} }) {
  const variable = /^\/(admin\/|metrics)/.test(path) ? "THAW_ADMIN_KEY" : "THAW_API_KEY";
  return [
    `curl ${method === "GET" ? "" : `-X ${method} `}${quote(urlOf(path))}`,
    storedKey() && `-H "Authorization: Bearer $${variable}"`,
    ...Object.entries(headers).map(([name, value]) => `-H ${quote(`${name}: ${value}`)}`),
    body && "-H 'Content-Type: application/json'",
    body && `-d ${quote(body)}`,
  ].filter(Boolean).join(" \\\n  ");
}
