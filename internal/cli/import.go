package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"runtime/debug"
	"time"

	"thaw/internal/dataset"
	"thaw/internal/domain"
	"thaw/internal/recsys"
)

type importCommand struct {
	Source       string `arg:"" optional:"" help:"A file of ratings or events, a folder, a zip, - for standard input, or a set to download such as movielens-100k. --items and --users need none."`
	Model        string `help:"The model of a new database: bank (the default) or paper." enum:",bank,paper" default:"" placeholder:"MODEL"`
	Add          bool   `help:"Add the events to the stored totals, and do not replace those. The same file again changes nothing. Implies --implicit."`
	EventWeights string `help:"What each type of event adds from now on, as in view=1,purchase=10. It is stored." placeholder:"TYPE=WEIGHT,..."`
	DryRun       bool   `help:"Say what was understood, and stop there. Needs no database."`
	JSON         bool   `help:"Print the counts as JSON, and the summary to standard error."`
	spaceFlags
	sourceFlags
}

// importResult is what --json prints. It counts the source, not the database.
type importResult struct {
	Users        int      `json:"users"`
	Items        int      `json:"items"` // that have a rating
	Ratings      int      `json:"ratings"`
	MeanRating   *float64 `json:"mean_rating"`
	Skipped      int      `json:"skipped"`
	Repeated     int      `json:"repeated"`
	UnratedItems int      `json:"unrated_items"`
	Warnings     []string `json:"warnings"`

	Events          map[domain.EventType]int `json:"events,omitempty"`
	LeftOut         int                      `json:"left_out,omitempty"`
	NotApplied      int                      `json:"not_applied,omitempty"`
	AlreadyImported bool                     `json:"already_imported,omitempty"`
}

// Validate is called by the parser.
func (c *importCommand) Validate() error {
	if c.Source == "" && (c.Add || c.Items == "" && c.Users == "") {
		return errors.New("give a SOURCE to import, or --items or --users")
	}
	return nil
}

func (c *importCommand) Run(ctx context.Context, std *streams, log *slog.Logger) error {
	c.Implicit = c.Implicit || c.Add
	o, err := c.options(std)
	if err != nil {
		return err
	}
	o.Add = c.Add
	if o.EventWeights, err = domain.ParseEventWeights(c.EventWeights); err != nil {
		return err
	}
	// A file that cannot be read should start no database, unless the stored ids must show how to read it.
	var db *database
	if c.Source == "" && !c.DryRun {
		if db, err = c.open(ctx, log); err != nil {
			return err
		}
		defer db.Close()
		if o.StoredUsers, o.StoredItems, err = db.IDs(ctx); err != nil {
			return err
		}
	}
	data, summary, err := readSource(ctx, c.Source, o, std)
	if err != nil {
		return err
	}
	prose := std.stdout
	if c.JSON {
		prose = std.stderr
	}
	var outcome domain.ImportOutcome
	if c.DryRun {
		fmt.Fprintln(prose, summary.String()+"Nothing was imported: this was a dry run.")
	} else {
		if db == nil {
			debug.FreeOSMemory() // Reading leaves as much garbage as data, and the import needs the room.
			if db, err = c.open(ctx, log); err != nil {
				return err
			}
			defer db.Close()
		}
		if outcome, err = c.store(ctx, db, data, summary, prose, std); err != nil {
			return err
		}
	}
	if !c.JSON {
		return nil
	}
	return json.NewEncoder(std.stdout).Encode(newImportResult(summary, outcome))
}

func (c *importCommand) store(ctx context.Context, db *database, data *domain.Dataset, summary *dataset.Summary, prose io.Writer, std *streams) (outcome domain.ImportOutcome, err error) {
	weights, err := db.EventWeights(ctx)
	if err == nil && weights != "" {
		err = summary.Weigh(data, weights)
	}
	if err != nil {
		return outcome, err
	}
	fmt.Fprint(prose, summary)
	o := recsys.FitOptions{Model: domain.Model(c.Model), Merged: func(merged domain.ImportOutcome) { outcome = merged }}
	if err := importWithProgress(ctx, db, data, o, std); err != nil {
		return outcome, err
	}
	cautions, verdict := summary.Stored(outcome)
	fmt.Fprint(std.stderr, cautions)
	fmt.Fprintln(prose, verdict)
	return outcome, nil
}

func importWithProgress(ctx context.Context, db *database, data *domain.Dataset, o recsys.FitOptions, std *streams) error {
	// The database reports no progress of its own, so say what the silence is.
	notice := time.AfterFunc(progressEvery, func() { fmt.Fprintf(std.stderr, "storing %d ratings, all or nothing\n", len(data.Ratings)) })
	defer notice.Stop()
	o.Progress, o.Waiting = newProgress(std.stderr), waitingNotice(std)
	return recsys.Import(ctx, db.Store, data, o)
}

func waitingNotice(std *streams) func() {
	return func() { fmt.Fprintln(std.stderr, "waiting for another import or rebuild to end") }
}

func newImportResult(s *dataset.Summary, outcome domain.ImportOutcome) importResult {
	result := importResult{
		Users: s.Users, Items: s.Items, Ratings: s.Ratings, Skipped: s.Skipped() + s.LeftOut.Guests,
		Repeated: s.Repeats, UnratedItems: s.UnratedItems, Warnings: append([]string{}, s.Warnings...),
		Events: map[domain.EventType]int{}, LeftOut: s.LeftOut.Total(), NotApplied: s.NotApplied, AlreadyImported: outcome.Repeated && outcome.Mended == 0,
	}
	for _, count := range s.Types {
		result.Events[count.Type] += count.Rows
	}
	if s.Ratings > 0 {
		result.MeanRating = &s.MeanRating
	}
	return result
}
