// Package embedded runs a private Postgres in a folder, for those who have no server of their own.
//
// Any number of processes may use one folder at once. Each holds a shared lock on a file in it, which the
// kernel releases however the process ends. Postgres is the child of a keeper, a second copy of the
// running program, which waits for the last of those locks to go and then shuts Postgres down. So nothing
// outlives a kill -9, and no command's exit takes the database from under another.
//
// Postgres listens on no port, only on a socket inside its own 0700 folder. No data is ever erased.
package embedded
