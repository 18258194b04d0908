// @ts-check
// A call as a shell command.
import { urlOf } from "./api.js";
import { storedKey } from "./key.js";
import { space, spaceHeaders } from "./space.js";

/** @param {string} text */
const quote = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

/** What makes one of Thaw's own commands work in the space in use. */
export const spaceFlag = space && ` --space=${quote(space)}`;

/**
 * The command names the key's variable, never the key.
 * @param {import("./api.js").Call} call
 */
export function curl({ method, path, body, headers = {} }) {
  const variable = /^\/(admin\/|metrics)/.test(path) ? "THAW_ADMIN_KEY" : "THAW_API_KEY";
  return [
    `curl ${method === "GET" ? "" : `-X ${method} `}${quote(urlOf(path))}`,
    storedKey() && `-H "Authorization: Bearer $${variable}"`,
    ...Object.entries({ ...spaceHeaders, ...headers }).map(([name, value]) => `-H ${quote(`${name}: ${value}`)}`),
    body && "-H 'Content-Type: application/json'",
    body && `-d ${quote(body)}`,
  ].filter(Boolean).join(" \\\n  ");
}
