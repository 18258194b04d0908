// @ts-check
// Numbers and names as people read them.

const missing = "–";

/** @param {number} n */
export const count = (n) => n.toLocaleString("en");

/**
 * @param {number} n
 * @param {string} noun
 */
export const counted = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;

/**
 * @param {number | null} x
 * @param {number} digits significant ones
 */
export const figure = (x, digits = 3) =>
  x === null ? missing : x.toLocaleString("en", { minimumSignificantDigits: digits, maximumSignificantDigits: digits });

/** @param {number | null} share */
export const percent = (share) => (share === null ? missing : `${(100 * share).toFixed(1)}%`);

/** @param {import("./types.js").Named} item */
export const titleOf = (item) => item.title.trim() || `Item ${item.item_id}`;

/**
 * Makes a sentence of one of the server's clauses.
 * @param {string} clause
 */
export const sentence = (clause) => clause.replace(/^(the|there|this|a) /, (word) => word[0].toUpperCase() + word.slice(1)).replace(/\.?$/, ".");
