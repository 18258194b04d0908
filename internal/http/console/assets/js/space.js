// @ts-check
// The space in use. The address names it, as in /?space=shop. Choosing another loads the page afresh, so nothing
// that the console holds in memory passes from one space to the next.

export const spaceHeader = "Thaw-Space";

/** @param {string} name */
const trimmed = (name) => name.replace(/^\p{White_Space}+|\p{White_Space}+$/gu, "");

/** Empty when none is named, which leaves the choice to the server. */
export const space = trimmed(new URLSearchParams(location.search).get("space") ?? "");

/** @type {Record<string, string>} */
export const spaceHeaders = space ? { [spaceHeader]: space } : {};

/** @param {string} page */
export const titled = (page) => [page, space, "Thaw"].filter(Boolean).join(" · ");

/**
 * What to tell someone whose space the server refused.
 * @param {number} status
 */
export function spaceProblem(status) {
  if (status === 404) return `there is no space named “${space}”. Name another at the top of the page; thaw space list shows them all`;
  if (status === 403) return `this key belongs to another space. Name that space at the top of the page, or enter a key for ${space ? `“${space}”` : "the default space"}`;
  return undefined;
}

/** @param {string} name */
const searchOf = (name) => (name ? `?${new URLSearchParams({ space: name })}` : "");

const picker = /** @type {HTMLFormElement} */ (document.getElementById("space"));
const field = /** @type {HTMLInputElement} */ (picker.querySelector("input"));

picker.classList.toggle("named", Boolean(space));
field.defaultValue = space;
for (const link of document.querySelectorAll("a")) {
  if (link.closest(".masthead")) link.search = searchOf(space);
}

// Unless it is being typed in, the field shows the space in use.
field.addEventListener("blur", () => picker.reset());
picker.addEventListener("submit", (event) => {
  event.preventDefault();
  const chosen = trimmed(field.value);
  field.blur();
  // The page stays, but not its user, item or search, which are the old space's.
  if (chosen !== space) location.assign(location.pathname + searchOf(chosen) + location.hash.split("?")[0]);
});
