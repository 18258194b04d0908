package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"

	"thaw/internal/dataset"
	"thaw/internal/domain"
	"thaw/internal/ledger"
	"thaw/internal/recsys"
	"thaw/internal/spaces"
)

// listedAtOnce is how many entries are made before they are written, which bounds the memory they take.
const listedAtOnce = 10_000

type recommendCommand struct {
	Users         string `help:"A file of user ids, one on a line or in a column of a table; - is standard input. Without one, every user." placeholder:"FILE"`
	UsersIDColumn string `help:"Its column of ids, by name or by number from 1." placeholder:"COLUMN" name:"users-id-column"`
	SkipBadLines  bool   `help:"Leave out its lines that hold no id."`
	holdoutFlag
	outputFlags
	listFlags
	spaceFlags
}

// listFlags are the options of a list.
type listFlags struct {
	Limit          int      `group:"List" help:"How many items for each user." default:"10"`
	Offset         int      `group:"List" help:"How many to skip." placeholder:"N"`
	Filter         string   `group:"List" help:"Only items that pass this, as in 'price < 50'." placeholder:"EXPRESSION"`
	Category       []string `group:"List" help:"Only items in any of these categories." placeholder:"NAME"`
	Among          []string `group:"List" help:"Only these items." placeholder:"ID"`
	Exclude        []string `group:"List" help:"Leave out these items." placeholder:"ID"`
	MaxPerCategory int      `group:"List" help:"At most this many items of one category." placeholder:"N"`
	Repeat         string   `group:"List" help:"Which of a user's own items may come back: never, unbought or always." enum:"never,unbought,always" default:"never"`
	Diversity      float64  `group:"List" help:"From 0, the most accurate lists, to 1, the widest reach into the catalogue." placeholder:"SHARE"`
	Explain        bool     `group:"List" help:"Say which of the user's own items led to each."`
	Placement      string   `group:"List" help:"A label, such as mail, by which results are reported." placeholder:"LABEL"`
}

func (f listFlags) options() (domain.ListOptions, error) {
	o := domain.ListOptions{
		Limit: f.Limit, Offset: f.Offset, Filter: f.Filter, Categories: f.Category, Among: f.Among, Exclude: f.Exclude,
		MaxPerCategory: f.MaxPerCategory, Repeat: domain.Repeat(f.Repeat), Diversity: f.Diversity, Explain: f.Explain, Placement: f.Placement,
	}
	if f.Limit == 0 { // which Settle would read as the default
		o.Limit = -1
	}
	err := o.Settle()
	return o, asFlag(err)
}

// asFlag makes the error for a field of the API name its flag.
func asFlag(err error) error {
	if bad, ok := errors.AsType[*domain.Error](err); ok && bad.Code == domain.Invalid && bad.Field != "" {
		return errors.New("--" + strings.ReplaceAll(bad.Field, "_", "-") + strings.TrimPrefix(bad.Message, bad.Field))
	}
	return err
}

func (c *recommendCommand) Run(ctx context.Context, std *streams, log *slog.Logger) error {
	o, err := c.options()
	if err != nil {
		return err
	}
	db, err := c.open(ctx, log)
	if err != nil {
		return err
	}
	defer db.Close()
	db.upgrade(ctx, log)
	entry, err := db.FindSpace(ctx, db.name)
	if err != nil {
		return err
	}
	space := spaces.Open(entry, db.stores(entry), recsys.Options{Options: ledger.Options{Logger: log}, Holdout: float64(c.Holdout)})
	defer keepRunning(ctx, space.Run)()
	if err := space.Await(ctx); err != nil {
		return err
	}
	service := space.Held()[0]
	if _, err := service.RecommendMany(ctx, nil, o); err != nil { // A mistake in the filter comes before any output.
		return asFlag(err)
	}
	for _, name := range c.Attributes {
		if err := service.CheckAttribute(name); err != nil {
			return fmt.Errorf("--attributes: %w", err)
		}
	}
	ids, unknown, err := c.userIDs(ctx, space, std)
	if err != nil {
		return err
	}
	err = c.write(std.stdout, func(w io.Writer) error {
		return writeLists(ctx, space, ids, o, c.newListWriter(w, o), newProgress(std.stderr))
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(std.stderr, "Lists written: %d.\n", len(ids))
	if unknown > 0 {
		fmt.Fprintf(std.stderr, "Unknown users, who got the list of a user with no ratings: %d.\n", unknown)
	}
	if err := space.FlushResults(ctx); err != nil {
		return fmt.Errorf("the lists are written, but may be missing from the results: %w", err)
	}
	return nil
}

// userIDs returns whom to make lists for, and how many of them are not stored.
func (c *recommendCommand) userIDs(ctx context.Context, space *spaces.Space, std *streams) (ids []string, unknown int, err error) {
	for _, service := range space.Held() {
		some, err := service.UserIDs()
		if err != nil {
			return nil, 0, err
		}
		ids = append(ids, some...)
	}
	if c.Users == "" {
		return ids, 0, nil
	}
	o := dataset.Options{Users: c.Users, UsersIDColumn: c.UsersIDColumn, SkipBadLines: c.SkipBadLines, Stdin: std.stdin, StoredUsers: make(map[string]bool, len(ids))}
	for _, id := range ids {
		o.StoredUsers[id] = true
	}
	ids, err = dataset.ReadUserIDs(ctx, o)
	for _, id := range ids {
		if !o.StoredUsers[id] {
			unknown++
		}
	}
	return ids, unknown, err
}

func writeLists(ctx context.Context, space *spaces.Space, ids []string, o domain.ListOptions, w listWriter, progress func(stage string, done, total int)) (err error) {
	defer func() { err = cmp.Or(err, w.finish()) }()
	service, done := space.Held()[0], 0
	for some := range slices.Chunk(ids, min(listedAtOnce/o.Limit, domain.MaxListsPerRequest)) {
		lists, err := space.RecommendMany(ctx, service, some, o)
		if err != nil {
			return asFlag(err)
		}
		for i, list := range lists {
			if err := w.write(some[i], service.CountList(some[i], o.Placement), list); err != nil {
				return err
			}
		}
		done += len(some)
		progress("making lists", done, len(ids))
	}
	return nil
}
