// @ts-check
// Which user the user page shows.

/** The API lists no users, so with none named the page tries the latest seen, or the id that most sets begin with. */
let latest = "1";

export const likelyUser = () => latest;

/** @param {string} id */
export function rememberUser(id) {
  latest = id;
}

/** @param {string} id */
export const userLink = (id) => `#/user?${new URLSearchParams({ id })}`;
