// @ts-check
// The console's entry: shows the page that the address names after its #.
import { ApiError } from "./api.js";
import { showCatalogue } from "./catalogue/page.js";
import { showComparison } from "./compare/page.js";
import { el, fill } from "./dom.js";
import { showOverview } from "./overview.js";
import { showResults } from "./results/page.js";
import { titled } from "./space.js";
import { failure, loading, pause } from "./states.js";
import { showTry } from "./try/page.js";
import { showUser } from "./user/page.js";

/** @typedef {(root: HTMLElement, signal: AbortSignal, query: URLSearchParams) => Promise<void>} Page */

/** @type {Record<string, Page>} */
const pages = {
  "#/": showTry,
  "#/catalogue": showCatalogue,
  "#/results": showResults,
  "#/user": showUser,
  "#/compare": showComparison,
  "#/overview": showOverview,
};

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
const links = /** @type {NodeListOf<HTMLAnchorElement>} */ (document.querySelectorAll(".masthead nav a"));
let visit = new AbortController();

async function show() {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const [named, query] = location.hash.split("?");
  const address = named in pages ? named : "#/";
  for (const link of links) {
    link.ariaCurrent = link.hash === address ? "page" : null;
    if (link.ariaCurrent) document.title = titled(link.text);
  }

  // Each visit has a root of its own, so a page that was left cannot draw over the next.
  const root = el("div", {}, loading());
  fill(main, root);
  while (!signal.aborted) {
    try {
      return await pages[address](root, signal, new URLSearchParams(query));
    } catch (error) {
      if (!(error instanceof ApiError && error.status === 503)) {
        const heading = error instanceof ApiError && error.ofSpace ? "This space could not be opened" : "This page could not load";
        return fill(root, el("section", { class: "notice" }, el("h1", {}, heading), failure(error, show)));
      }
      fill(root, loading(`Waiting for the server: ${error.message}`));
      await pause(signal).catch(() => {});
    }
  }
}

addEventListener("hashchange", () => {
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
  show();
});
show();
