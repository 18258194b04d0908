// Package graphfilter is the mathematics of Das and Isufi, "Online Filtering over Expanding Graphs":
// a directed graph that grows, shifts of a signal over it, and learners for a filter's coefficients.
// It knows numbers only.
//
// A newcomer with attachment a is predicted as Σ h_k aᵀA^(k-1)x for k = 1..K. The paper also lists an
// h_0, which multiplies zero at a newcomer; here coefficient i is the paper's h_(i+1).
package graphfilter
