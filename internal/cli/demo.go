package cli

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"time"

	"thaw/internal/domain"
	"thaw/internal/embedded"
	"thaw/internal/recsys"
	"thaw/internal/sample"
	"thaw/internal/sample/shop"
)

type demoCommand struct {
	Source string `arg:"" optional:"" help:"What import would take, such as a folder or movielens-100k. Without one, generated films; shop is a generated shop."`
	Model  string `help:"The model of a new database: bank (the default) or paper." enum:",bank,paper" default:"" placeholder:"MODEL"`
	serverFlags
	spaceFlags
	sourceFlags
}

func (c *demoCommand) Run(ctx context.Context, std *streams, log *slog.Logger) error {
	listener, err := c.listen(log)
	if err != nil {
		return err
	}
	defer listener.Close()
	generated := c.generatedShop()
	data, err := c.data(ctx, generated, std)
	if err != nil {
		return err
	}
	if c.DatabaseURL == "" && c.DataDir == "" {
		if c.DataDir, err = embedded.DefaultDir(demoName(data, domain.Model(c.Model))); err != nil {
			return err
		}
	}
	db, err := c.open(ctx, log)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := recsys.Configure(ctx, db.Store, domain.Model(c.Model), nil); err != nil {
		return err
	}
	db.upgrade(ctx, log)
	return c.serve(ctx, listener, db, log, func(ctx context.Context, service *recsys.Service) error {
		var err error
		if generated != nil {
			err = loadShop(ctx, db, service, generated, data, std)
		} else {
			err = loadDemo(ctx, db, service, splitDemo(data), std)
		}
		if err != nil {
			return err
		}
		stats, err := service.Stats()
		if err == nil && generated != nil {
			c.printShopTour(std.stdout, baseURL(listener), stats)
		} else if err == nil {
			c.printTour(std.stdout, baseURL(listener), data, stats)
		}
		data, generated = nil, nil // The server goes on, and has no more need of it.
		return err
	})
}

func (c *demoCommand) data(ctx context.Context, generated *shop.Shop, std *streams) (*domain.Dataset, error) {
	if c.Source == "" || generated != nil {
		if c.Items != "" || c.Users != "" {
			return nil, errors.New("--items and --users describe the items and users of a SOURCE: give one too")
		}
		if generated != nil {
			return generated.Dataset(), nil
		}
		return sample.Demo(), nil
	}
	data, summary, err := c.read(ctx, c.Source, std)
	if err != nil {
		return nil, err
	}
	fmt.Fprint(std.stderr, summary)
	if len(data.Ratings) == 0 {
		return nil, errors.New("the demo needs a SOURCE with some ratings")
	}
	return data, nil
}

// demoName names a database by what goes into it, so that the same data is found again from any path
// and changed data is never mistaken for it.
func demoName(data *domain.Dataset, model domain.Model) string {
	hash := sha256.New()
	fmt.Fprintln(hash, model == domain.Paper, data.Scale, data.Users, data.Items, data.UserAttributes)
	var record []byte
	for _, r := range data.Ratings {
		record = record[:0]
		for _, field := range []uint64{uint64(r.User)<<32 | uint64(r.Item), math.Float64bits(r.Value), uint64(r.RatedAt)} {
			record = binary.BigEndian.AppendUint64(record, field)
		}
		hash.Write(record)
	}
	return fmt.Sprintf("demo-%x", hash.Sum(nil)[:5])
}

// loadDemo does whatever part of the loading is still to do. The import is all or nothing, and the
// arrivals come in order, so the database itself shows how far an earlier start got.
func loadDemo(ctx context.Context, db *database, service *recsys.Service, split demoSplit, std *streams) error {
	stats, err := service.Stats()
	if err != nil {
		return err
	}
	next := 0
	if stats.Users == 0 && stats.Items == 0 {
		fmt.Fprintf(std.stderr, "Importing the starting graph: %d of %d users.\n", len(split.starting), len(split.data.Users))
		if err := importWithProgress(ctx, db, split.startingGraph(), recsys.FitOptions{}, std); err != nil {
			return err
		}
		if err := awaitPatiently(ctx, service, stats.Position+1); err != nil {
			return err
		}
	} else if next, err = resumeDemo(ctx, service, split); err != nil {
		return err
	} else if next == len(split.arriving) {
		fmt.Fprintln(std.stderr, "The data is already loaded.")
	}
	if next < len(split.arriving) {
		fmt.Fprintf(std.stderr, "Onboarding the other %d, one by one, as any client would.\n", len(split.arriving)-next)
	}
	progress := newProgress(std.stderr)
	for ; next < len(split.arriving); next++ {
		user := split.arriving[next]
		if _, err := service.Onboard(ctx, split.data.Users[user], split.ratings(user), domain.ListOptions{Attributes: split.data.ReviseUser(user, nil)}); err != nil {
			return errors.Join(ctx.Err(), fmt.Errorf("cannot onboard the user %q: %w", split.data.Users[user], err))
		}
		progress("onboarding", next+1, len(split.arriving))
	}
	return nil
}

// awaitPatiently outlasts the time limit of a request, which a large index takes longer than to load.
func awaitPatiently(ctx context.Context, service *recsys.Service, position int64) error {
	for service.Await(ctx, position) != nil {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Second):
		}
	}
	return nil
}

// resumeDemo returns how many arrivals a database has had, or refuses one that holds other data. It
// allows for a few users having been changed or erased while the demo ran.
func resumeDemo(ctx context.Context, service *recsys.Service, split demoSplit) (int, error) {
	const checked = 100
	first, same := split.starting[:min(len(split.starting), checked)], 0
	for _, user := range first {
		stored, found, err := lookUp(ctx, service, split.data.Users[user])
		if err != nil {
			return 0, err
		}
		if found && stored.Ratings == len(split.rows[user]) {
			same++
		}
	}
	if 2*same < len(first) {
		return 0, errors.New("that database holds other data, which the demo will not add to: give it an empty one or, " +
			"to let it make its own, leave out --data-dir, --database-url and DATABASE_URL")
	}
	for done := len(split.arriving); done > 0; done-- {
		if _, found, err := lookUp(ctx, service, split.data.Users[split.arriving[done-1]]); found || err != nil {
			return done, err
		}
	}
	return 0, nil
}

func lookUp(ctx context.Context, service *recsys.Service, id string) (user domain.User, found bool, err error) {
	user, err = service.User(ctx, id)
	if failure, ok := errors.AsType[*domain.Error](err); ok && failure.Code == domain.NotFound {
		return user, false, nil
	}
	return user, err == nil, err
}
