// Package recsys turns ratings into lists. It holds the users, the items, both models and every use case.
//
// The Store is the truth, and the index is a function of it held in memory. A read takes a scene (one
// profile set against the index) and asks the model for predictions or a ranking. A write is first
// drafted the same way, with no lock held; a batch then learns from the drafts in order and becomes one
// commit; only after that does the index change. Service does this over a Store, and Engine over none.
package recsys
