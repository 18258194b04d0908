// Package spaces runs the recommenders of one database on one server.
//
// A Host holds spaces, and a Space has one or more partitions. Each partition that is held here is a
// recsys.Service. The use cases that cover a whole space are here: they ask each partition, on this server or
// on another, and join the answers.
package spaces
