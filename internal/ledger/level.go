package ledger

import "time"

// noteLevel records that the writer holds the write lock, and has caught up on the log.
func (l *Ledger) noteLevel() {
	l.levelAt.Store(l.Now().UnixNano())
	l.lockedAt.Store(time.Now().UnixNano())
}

// justLevelled reports whether the writer has all but done a poll's work. Such a poll would mostly find the writer's
// own commit, just before it is applied, and read every user of it afresh.
func (l *Ledger) justLevelled() bool {
	since := time.Since(time.Unix(0, l.lockedAt.Load()))
	return since >= 0 && since < l.options.PollEvery/5
}
