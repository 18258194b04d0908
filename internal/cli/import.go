package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"runtime/debug"
	"sync"
	"time"

	"thaw/internal/dataset"
	"thaw/internal/domain"
	"thaw/internal/embedded"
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
	prose := std.stdout
	if c.JSON {
		prose = std.stderr
	}
	var data *domain.Dataset
	var summary *dataset.Summary
	read := sync.OnceValue(func() (err error) {
		data, summary, err = readSource(ctx, c.Source, o, std)
		debug.FreeOSMemory() // Reading leaves as much garbage as data, and the import needs the room.
		return err
	})
	if !c.opensFirst() {
		if err := read(); err != nil {
			return err
		}
	}
	var outcome domain.ImportOutcome
	if c.DryRun {
		fmt.Fprintln(prose, summary.String()+"Nothing was imported: this was a dry run.")
	} else {
		db, err := c.open(ctx, log)
		if err != nil {
			return err
		}
		defer db.Close()
		weights, err := db.EventWeights(ctx)
		if err == nil && c.Source == "" {
			o.StoredUsers, o.StoredItems, err = db.IDs(ctx)
		}
		if err != nil {
			return err
		}
		fit := recsys.FitOptions{Model: domain.Model(c.Model), Merged: func(merged domain.ImportOutcome) { outcome = merged }}
		err = importFrom(ctx, db, fit, std, func() (*domain.Dataset, error) {
			err := read()
			if err == nil && weights != "" {
				err = summary.Weigh(data, weights)
			}
			if err == nil {
				fmt.Fprint(prose, summary)
			}
			return data, err
		})
		if err != nil {
			return err
		}
		cautions, verdict := summary.Stored(outcome)
		fmt.Fprint(std.stderr, cautions)
		fmt.Fprintln(prose, verdict)
	}
	if !c.JSON {
		return nil
	}
	return json.NewEncoder(std.stdout).Encode(newImportResult(summary, outcome))
}

// opensFirst says whether the import begins before its files are read, so that it loses no write that comes
// meanwhile. A file that cannot be read should make no database, and a pipe or a download may take too long to hold a
// snapshot for. With no source, the stored ids must show how to read the files.
func (c *importCommand) opensFirst() bool {
	if c.DryRun || c.Source == "" {
		return !c.DryRun
	}
	if info, err := os.Stat(c.Source); err != nil || !info.IsDir() && !info.Mode().IsRegular() {
		return false
	}
	usual, _ := embedded.DefaultDir("data")
	stored, _ := os.ReadDir(cmp.Or(c.DataDir, usual))
	return c.DatabaseURL != "" || len(stored) > 0
}

func importFrom(ctx context.Context, db *database, o recsys.FitOptions, std *streams, read func() (*domain.Dataset, error)) error {
	quiet := func() bool { return false }
	defer func() { quiet() }()
	o.Progress, o.Say = newProgress(std.stderr), std.say
	return recsys.ImportFrom(ctx, db.Store, func() (*domain.Dataset, error) {
		data, err := read()
		if err == nil { // The database reports no progress of its own, so say what the silence is.
			quiet = time.AfterFunc(progressEvery, func() { std.say(fmt.Sprintf("storing %d ratings, all or nothing", len(data.Ratings))) }).Stop
		}
		return data, err
	}, o)
}

func importWithProgress(ctx context.Context, db *database, data *domain.Dataset, o recsys.FitOptions, std *streams) error {
	return importFrom(ctx, db, o, std, func() (*domain.Dataset, error) { return data, nil })
}

func (s *streams) say(line string) { fmt.Fprintln(s.stderr, line) }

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
