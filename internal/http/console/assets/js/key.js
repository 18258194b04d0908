// @ts-check
// The API key. It lives in this tab's session storage, one for each space, and leaves it only in an Authorization header.
import { button, el, form } from "./dom.js";
import { space } from "./space.js";

const storageName = space ? `thaw-key:${space}` : "thaw-key";
const forget = /** @type {HTMLElement} */ (document.getElementById("forget-key"));

export const storedKey = () => sessionStorage.getItem(storageName);

forget.hidden = !storedKey();
forget.addEventListener("click", () => {
  sessionStorage.removeItem(storageName);
  location.reload();
});

/** @type {Promise<boolean> | undefined} shared by all the requests that were refused together */
let asking;

/**
 * Resolves to whether a key was given.
 * @param {string} [complaint] what was wrong with the last one
 */
export function askForKey(complaint) {
  asking ??= new Promise((resolve) => {
    const input = el("input", { type: "password", required: true, pattern: "\\s*[!-~]+\\s*", autocomplete: "off", "aria-label": "Key", placeholder: "Key" });
    const accept = () => {
      sessionStorage.setItem(storageName, input.value.trim());
      forget.hidden = false;
      dialog.close("given");
    };
    const close = () => {
      dialog.remove();
      asking = undefined;
      resolve(dialog.returnValue === "given");
    };
    const dialog = el("dialog", { "aria-labelledby": "key-title", close },
      form("stack", accept,
        el("h2", { id: "key-title" }, space ? `The space “${space}” needs a key` : "This server needs a key"),
        el("p", { class: "hint" }, "The value of ", el("code", {}, "THAW_ADMIN_KEY"), " opens every page. It is kept in this tab until you close it."),
        complaint && el("p", { class: "bad", role: "alert" }, complaint),
        input,
        el("div", { class: "row" }, el("button", { class: "primary" }, "Continue"), button("Cancel", () => dialog.close()))));
    document.body.append(dialog);
    dialog.showModal();
  });
  return asking;
}
