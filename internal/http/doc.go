// Package http serves a recsys.Service as a REST API. It knows routes, JSON, keys and limits, and no
// maths or SQL.
//
// A request passes observe (id, metrics, log), guard (keys or origin) and its route's gate (query,
// position, body, capacity). Its handler then converts it, calls one use case and converts the result.
// The OpenAPI document is made from the same types that the handlers take and return.
package http
