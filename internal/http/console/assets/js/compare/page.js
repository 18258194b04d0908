// @ts-check
// The page that sets the online filter against the batch solution, and follows new ratings.
import { get } from "../api.js";
import { lineChart } from "../chart.js";
import { el, fill } from "../dom.js";
import { count, counted, figure, percent } from "../format.js";
import { card, figures, intro } from "../parts.js";
import { poll } from "../states.js";
import { awaitRatings, getStats } from "../stats.js";
import { answer } from "./answer.js";

/** @typedef {import("../types.js").Comparison} Comparison */
/** @typedef {import("../chart.js").Line} Line */

const online = { label: "Online", color: "--warm", width: 3 };
const batch = { label: "Batch", color: "--cold", dash: [6, 8] };
const neighbors = { label: "Neighbours' mean", color: "--violet", width: 1.5 };
const mean = { label: "Overall mean", color: "--muted", width: 1.5 };
const trends = { label: "Trends alone", color: "--muted" };

/** Under so many, a hit rate's standard error cannot be trusted. */
const fewestLikes = 30;

/** @type {import("../console.js").Page} */
export async function showComparison(root, signal) {
  let { position } = await awaitRatings(root, signal);
  /** @type {() => Promise<Comparison>} */
  const compare = () => get("/admin/compare", signal);
  const first = await compare();

  const problem = el("div", { class: "slot" });
  const verdict = el("div");
  const headline = el("div");
  const hits = el("div", { class: "slot" });
  const baselines = el("div", { class: "stack" });
  const reach = el("div", { class: "stack" });
  const errors = lineChart("Error over time", "Predictions made (log scale)", [online, batch, neighbors, mean], signal, { logarithmic: true });
  const regret = lineChart("Regret over time", "Predictions made", [{ ...online, label: "Regret" }], signal);
  const response = lineChart("The two filters' frequency responses", "Graph frequency", [online, batch], signal, { height: 320 });
  const waiting = el("p", { class: "card empty" }, "No rating has been predicted yet. Save a user with a few ratings under Try it, and the charts begin.");
  const charts = el("div", { class: "columns" },
    card("Error over time", "Root mean squared error so far; lower is better. The closer orange runs to blue, the less a retraining job would gain.", errors.element),
    card("Regret", "The loss that learning online has cost so far, against batch. A curve that flattens has caught up; below zero, online is ahead.", regret.element),
    card("Frequency response", "How much each filter passes of tastes that neighbours share (right) and of those where they differ (left). Matching curves mean matching filters.", response.element),
    el("div", { class: "stack" },
      card("Baselines", "Error on the same ratings; shorter is better. A filter earns its keep by beating both plain averages.", baselines),
      card("Reach (AD@10)", "The share of the catalogue that appears in someone's top ten; longer means more varied lists.", reach)));

  /** @param {Comparison} c */
  function draw(c) {
    charts.hidden = c.samples === 0;
    waiting.hidden = c.samples > 0;
    const [short, sentence] = answer(c);
    fill(verdict, intro(["Does it need retraining? ", el("em", {}, short)], el("strong", { class: "verdict" }, sentence),
      "The online filter predicts each rating before it learns from it. The batch filter is the best fit to all of those ratings, with hindsight."));
    fill(headline, summary(c));
    fill(hits, hitRate(c));
    fill(baselines, bars([[online, c.online.rmse], [batch, c.batch.rmse], [neighbors, c.wknn.rmse], [mean, c.mean.rmse]], figure));
    fill(reach, bars([[online, c.online.ad_at_10], [batch, c.batch.ad_at_10]], percent, 1), el("p", { class: "hint" }, reachNote(c)));
    /** @param {keyof import("../types.js").Checkpoint} field */
    const history = (field) => c.history.map((point) => point[field]);
    errors.draw(history("samples"), history("online_rmse"), history("batch_rmse"), history("wknn_rmse"), history("mean_rmse"));
    regret.draw(history("samples"), history("regret"));
    const curves = [c.online.frequency_response ?? [], c.batch.frequency_response ?? []];
    response.draw(curves[0].map((point) => point.frequency), ...curves.map((curve) => curve.map((point) => point.response)));
  }

  fill(root, verdict, el("div", { class: "stack" }, problem, headline, hits, waiting, charts));
  draw(first);
  // Comparing makes up to a thousand lists, so it waits for the cheap stats to show a change.
  poll(problem, signal, async () => {
    const stats = await getStats(signal);
    if (stats.position === position) return;
    draw(await compare());
    position = stats.position;
  });
}

/** @param {Comparison} c */
const summary = (c) => figures([
  ["Online error", figure(c.online.rmse), `RMSE; rNMSE is ${figure(c.online.rnmse)}`],
  ["Batch error", figure(c.batch.rmse), `RMSE; rNMSE is ${figure(c.batch.rnmse)}`],
  ["Regret per prediction", figure(c.normalized_regret, 2), "0 is level with batch"],
  ["Predictions made", count(c.samples), `${count(c.warm_up_samples)} replayed from an import`],
]);

/** @param {Comparison} c */
function hitRate({ hit_rate: rate }) {
  if (rate.online === null || rate.trending === null) return null;
  const variance = (rate.online * (1 - rate.online) + rate.trending * (1 - rate.trending)) / rate.likes;
  const unclear = rate.likes < fewestLikes || Math.abs(rate.online - rate.trending) <= 2 * Math.sqrt(variance);
  return el("div", { class: "hits" }, card("Did the list see it coming?",
    `How often a like was in the user's top ten just before it came, over a sample of ${counted(rate.likes, "like")}; longer is better.`,
    bars([[online, rate.online], [trends, rate.trending]], percent, 1),
    unclear && el("p", { class: "hint" }, "With this many likes, the difference may be chance.")));
}

/** @param {Comparison} c */
function reachNote(c) {
  if (c.listed_users === 0) return "It counts users' lists, and there are no users yet.";
  const shared = c.ranking_inputs.length > 0 ? " This model's lists come from one ranker, so the two agree." : "";
  return `It counts the lists of the latest arrivals, or of imported users until someone arrives: now ${count(c.listed_users)}.${shared}`;
}

/**
 * @param {[line: Line, value: number | null][]} rows
 * @param {(value: number | null) => string} format
 * @param {number} full the value of a whole bar
 */
function bars(rows, format, full = Math.max(...rows.map(([, value]) => value ?? 0))) {
  return el("div", { class: "bars" }, ...rows.flatMap(([line, value]) => [
    el("span", {}, line.label),
    el("div", { class: "track" }, el("div", { class: "fill", "--share": (value ?? 0) / (full || 1), "--color": `var(${line.color})` })),
    el("b", {}, format(value)),
  ]));
}
