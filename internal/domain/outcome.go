package domain

import "time"

// ClockSlack is how far ahead a time may be before it is taken for a mistake. It covers every time zone.
const ClockSlack = 24 * time.Hour

// ImportOutcome counts what an import did with the pairs that were already stored.
type ImportOutcome struct {
	Replaced, Unchanged int
	Lowered             int // of Replaced, the totals that fell
	Corrected           int // of Replaced, those whose stored time was later, but in the future
	Stale               int // not applied, since what is stored is later
	Unmatched           int // returns, in a file of totals, of what only the database holds
	Overlapping         int // added, though the stored total ends with an event of the same time
	Trimmed             int // the oldest, lost by users over the limit
	LeftOut             int // users who were erased or merged while the import ran

	// Repeated says that the file had been imported before, and so was not added.
	Repeated bool
	// Mendable says that the file replaced totals which it may have been meant to add to. Adding it now mends that.
	Mendable bool
	Mended   int
}
