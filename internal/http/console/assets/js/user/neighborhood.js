// @ts-check
// A picture of a user, their neighbours on a ring, and those neighbours' neighbours on a wider one.
import { svg } from "../dom.js";
import { userLink } from "./address.js";

/** @typedef {import("../types.js").Neighbor} Neighbor */
/** @typedef {{x: number, y: number}} Point */

const nearRadius = 125;
const farRadius = 235;
const center = { x: 0, y: 0 };

/**
 * @param {number} radius
 * @param {number} turn from 0 to 1, clockwise from the top
 */
const onRing = (radius, turn) => ({ x: radius * Math.sin(2 * Math.PI * turn), y: -radius * Math.cos(2 * Math.PI * turn) });

/**
 * @param {Point} from
 * @param {Point} to
 * @param {import("../dom.js").Attributes} attributes
 */
const edge = (from, to, attributes = {}) => svg("line", { x1: from.x, y1: from.y, x2: to.x, y2: to.y, ...attributes });

/**
 * @param {string} id
 * @param {Point} at
 * @param {number} radius
 * @param {boolean} labelled
 */
function node(id, at, radius, labelled) {
  const letters = [...id];
  const label = letters.length > 5 ? `…${letters.slice(-4).join("")}` : id;
  return [svg("title", {}, `User ${id}`), svg("circle", { cx: at.x, cy: at.y, r: radius }), labelled && svg("text", at, label)];
}

/**
 * Places each user of the second hop as near as it can to the neighbours that point to them.
 * @param {Map<string, Point>} placed the user and the first hop
 * @param {Neighbor[]} near
 * @param {Neighbor[][]} beyond
 */
function placeFar(placed, near, beyond) {
  /** @type {Map<string, Point[]>} */
  const parents = new Map();
  near.forEach((neighbor, i) => {
    for (const { user_id } of beyond[i].filter((next) => !placed.has(next.user_id))) {
      parents.set(user_id, [...(parents.get(user_id) ?? []), placed.get(neighbor.user_id) ?? center]);
    }
  });
  return [...parents]
    .map(([id, points]) => {
      const pull = points.reduce((sum, point) => ({ x: sum.x + point.x, y: sum.y + point.y }));
      return { id, links: points.length, turn: (Math.atan2(pull.x, -pull.y) / (2 * Math.PI) + 1) % 1 };
    })
    .sort((a, b) => a.turn - b.turn)
    .map((far, i, all) => ({ ...far, at: onRing(farRadius, i / all.length) }));
}

/**
 * @param {string} id
 * @param {Neighbor[]} near
 * @param {Neighbor[][]} beyond the neighbours of each of near
 */
export function neighborhood(id, near, beyond) {
  const ring = near.map((_, i) => onRing(nearRadius, i / near.length));
  const placed = new Map([[id, center]]);
  near.forEach((neighbor, i) => placed.set(neighbor.user_id, ring[i]));
  const far = placeFar(placed, near, beyond);
  for (const user of far) placed.set(user.id, user.at);

  const heaviest = Math.max(...near.map((neighbor) => neighbor.weight)) || 1;
  const onward = beyond.map((row, i) => row.map((next) => edge(ring[i], placed.get(next.user_id) ?? center)));
  const nearNodes = near.map((neighbor, i) => {
    /** @param {boolean} lit */
    const light = (lit) => () => onward[i].forEach((line) => line.classList.toggle("lit", lit));
    const listeners = { pointerenter: light(true), pointerleave: light(false), focus: light(true), blur: light(false) };
    return svg("a", { class: "near", href: userLink(neighbor.user_id), ...listeners }, ...node(neighbor.user_id, ring[i], 19, true));
  });
  const description = `${near.length} neighbours, and ${far.length} more users one hop beyond`;
  return svg("svg", { class: "neighborhood", viewBox: "-250 -250 500 500", role: "group", "aria-label": description },
    ...onward.flat(),
    ...near.map((neighbor, i) => edge(center, ring[i], { class: "near", "stroke-width": 1 + (5 * neighbor.weight) / heaviest })),
    // Too many to tab through; each is a neighbour of a node that can be reached.
    ...far.map((user) => svg("a", { class: "far", href: userLink(user.id), tabindex: -1 }, ...node(user.id, user.at, 2 + 1.5 * Math.sqrt(user.links), false))),
    ...nearNodes,
    svg("g", { class: "self" }, ...node(id, center, 30, true)));
}
