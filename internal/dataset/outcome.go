package dataset

import (
	"fmt"

	"thaw/internal/domain"
)

// Stored takes in what an import did with what the database held. It returns the new warnings as Cautions would,
// and a last line.
func (s *Summary) Stored(o domain.ImportOutcome) (cautions, verdict string) {
	before := len(s.Warnings)
	if s.NotApplied = o.Stale + o.Unmatched; o.Stale > 0 {
		advice := " To replace them all the same, pass --time-column=none."
		if s.Scale.Implicit {
			advice = ""
		}
		s.warn("%s not applied, since what is stored is later.%s", were(o.Stale, "pair"), advice)
	}
	if o.Unmatched > 0 {
		s.warn("%s not applied, since this file holds nothing for them to take back. --add takes them from the stored totals.", were(o.Unmatched, "return"))
	}
	if o.Corrected > 0 {
		s.warn("%s replaced by an older one, since the stored time, though later, lay in the future.", were(o.Corrected, "stored rating"))
	}
	if o.Mendable || o.Lowered > 0 {
		advice := "A file that holds only new events needs --add."
		if o.Mendable {
			advice = "If this file holds only new events, run the same command with --add now: it puts the old totals back, and adds to them."
		}
		s.warn("%s replaced and not added to, and %s of them fell. %s", were(o.Replaced, "stored total"), grouped(o.Lowered), advice)
	}
	if o.Overlapping > 0 {
		s.warn("%s an event at the very time of the last one stored. If this file overlaps an earlier one, those were counted twice: "+
			"import the whole history without --add to mend that.", have(o.Overlapping, "pair"))
	}
	if o.Trimmed > s.Trimmed {
		s.warn("%s dropped: a user keeps the newest %s.", were(o.Trimmed, "old pair"), grouped(domain.MaxRatingsPerUser))
	}
	if o.LeftOut > 0 {
		s.warn("%s erased or merged while the import ran, so their rows were left out.", were(o.LeftOut, "user"))
	}
	switch verdict = "Imported."; {
	case o.Mended > 0:
		verdict = fmt.Sprintf("Imported. This file had replaced %s, and is now added to them.", plural(o.Mended, "total"))
	case o.Repeated:
		verdict = "No events were added: this file was imported before."
	case s.NotApplied > 0:
		verdict = fmt.Sprintf("Imported, but %s not applied.", were(s.NotApplied, "pair"))
	}
	return warningLines(s.Warnings[before:]), verdict
}
