// @ts-check
// The parts of the API's replies that the console reads. /openapi.json describes them in full.

/** @typedef {{min: number, max: number, implicit: boolean}} Scale */
/** @typedef {{users: number, items: number, ratings: number, edges: number, model: string, scale: Scale, mean_rating: number | null, position: number}} Stats */
/** @typedef {{item_id: string, title: string, categories?: string[]}} Named */
/** @typedef {Named & {rating_count: number, hidden: boolean}} Item */
/** @typedef {Named & {rating: number}} Rating */
/** @typedef {{because: Rating[], neighbors_liked: number}} Explanation */
/** @typedef {Named & {predicted_rating: number, explanation?: Explanation}} Recommendation */
/** @typedef {{source: "graph" | "popular", items: Recommendation[]}} List */
/** @typedef {{user_id: string, weight: number}} Neighbor */
/** @typedef {{rmse: number | null, rnmse: number | null}} Accuracy */
/** @typedef {Accuracy & {ad_at_10: number | null, frequency_response: {frequency: number, response: number}[] | null}} Filter */
/** @typedef {{samples: number, online_rmse: number, batch_rmse: number, wknn_rmse: number, mean_rmse: number, regret: number}} Checkpoint */
/**
 * @typedef {object} Comparison
 * @property {number} samples
 * @property {number} warm_up_samples
 * @property {number} listed_users
 * @property {Filter} online
 * @property {Filter} batch
 * @property {Accuracy} wknn
 * @property {Accuracy} mean
 * @property {number | null} normalized_regret
 * @property {Checkpoint[]} history
 * @property {string[]} ranking_inputs
 */

export {};
