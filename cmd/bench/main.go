// Command bench measures the real binary over loopback, and prints each figure as a ratio to a
// yardstick from the same run, beside its target. The published and taste groups print accuracy, which needs
// no yardstick. Run it from the checkout: go run ./cmd/bench
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/alecthomas/kong"
)

// bench is one run.
type bench struct {
	Source     string        `arg:"" optional:"" help:"Ratings for the lists, writes, events, distance, partitions and taste groups. Without one, they are generated for all but taste."`
	Groups     []string      `help:"Which rows to run: lists, writes, events, filters, orders, catalogue, scale and, if named, partitions, distance, published and taste." enum:"lists,writes,events,filters,orders,catalogue,scale,partitions,distance,published,taste" default:"lists,writes,events,filters,orders,catalogue,scale"`
	Orders     string        `help:"Dated purchases for the orders group. Without them, the generated shop's." type:"existingfile" placeholder:"FILE"`
	Published  string        `help:"For the published group: a split's folder, or a folder of them. Each holds sequences.txt, train.txt and test.txt, baskets.txt or split.txt, plain or with .gz." type:"existingdir" placeholder:"DIR"`
	Cases      int           `help:"Score a sample of this many cases from each published split. Without it, all are scored." placeholder:"N"`
	Categories string        `help:"A catalogue with categories for the taste group, if the source holds none." type:"existingfile" placeholder:"FILE"`
	Users      int           `help:"The large size of the scale group, and the size of the partitions group, with 20 ratings a user. The small size is a tenth." default:"1000000"`
	Items      int           `help:"The catalogue at both sizes." default:"50000"`
	Catalogue  int           `help:"The large size of the catalogue group, in items. The small size is a hundredth." default:"1000000"`
	Partitions []int         `help:"The numbers of partitions to set against one." default:"4"`
	Delay      time.Duration `help:"What the distance group adds to each round trip to the database." default:"5ms"`
	Duration   time.Duration `help:"How long each load lasts." default:"10s"`
	Seed       uint64        `help:"Of the generated data and the requests." default:"1"`
	Binary     string        `help:"The program to measure. Without one, ./cmd/thaw is built." type:"existingfile" placeholder:"FILE"`
	Dir        string        `help:"Where to keep the scratch databases. It should be on a real disk, for fsync to mean anything." type:"existingdir" placeholder:"DIR"`

	report report
	scores scores
	log    io.Writer
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	var b bench
	command := kong.Parse(&b, kong.Name("bench"), kong.Description("Measures Thaw's speed and memory against its targets, and its accuracy on public data."))
	err := b.run(ctx, os.Stdout, os.Stderr)
	stop()
	command.FatalIfErrorf(err)
}

// Validate is called by the parser.
func (b *bench) Validate() error {
	if b.Users < 100 || b.Items < 100 || b.Duration <= 0 {
		return errors.New("--users and --items must be 100 or more, and --duration above 0")
	}
	if b.Catalogue < 100*catalogueFactor {
		return errors.New("--catalogue must be 10000 or more")
	}
	if b.wants("published") != (b.Published != "") {
		return errors.New("--groups published and --published DIR need each other")
	}
	if b.Cases < 0 || b.Cases > 0 && !b.wants("published") {
		return errors.New("--cases must be above 0, and needs --groups published")
	}
	if b.wants("taste") && b.Source == "" {
		return errors.New("--groups taste needs a source of ratings, such as movielens-100k")
	}
	if b.Categories != "" && !b.wants("taste") {
		return errors.New("--categories needs --groups taste")
	}
	return nil
}

func (b *bench) run(ctx context.Context, out, log io.Writer) (err error) {
	b.log = log
	if b.Dir, err = os.MkdirTemp(b.Dir, "thaw-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.Dir)
	if err := os.Chmod(b.Dir, 0o711); err != nil { // Under root, Postgres runs as another user.
		return err
	}
	if b.Binary == "" {
		b.Binary = filepath.Join(b.Dir, "thaw.exe") // Windows needs the ending, and no other system minds it.
		b.say("building")
		if output, err := exec.CommandContext(ctx, "go", "build", "-o", b.Binary, "thaw/cmd/thaw").CombinedOutput(); err != nil {
			return fmt.Errorf("cannot build the program (run this from the checkout, or pass --binary): %w\n%s", err, output)
		}
	}
	fmt.Fprintf(out, "%s/%s, %d cores, %d connections, %s a load, fsync on\n\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), connections, b.Duration)
	defer b.print(out) // What was measured before a failure is still worth having.
	if b.wants("lists") || b.wants("writes") || b.wants("events") || b.wants("distance") {
		if err := b.smallSet(ctx); err != nil {
			return err
		}
	}
	if b.wants("filters") {
		if err := b.filters(ctx); err != nil {
			return err
		}
	}
	if b.wants("orders") {
		if err := b.orders(ctx); err != nil {
			return err
		}
	}
	if b.wants("published") {
		if err := b.published(ctx); err != nil {
			return err
		}
	}
	if b.wants("taste") {
		if err := b.taste(ctx); err != nil {
			return err
		}
	}
	if b.wants("catalogue") {
		if err := b.catalogue(ctx); err != nil {
			return err
		}
	}
	if b.wants("partitions") {
		if err := b.partitions(ctx); err != nil {
			return err
		}
	}
	if b.wants("scale") {
		return b.scale(ctx)
	}
	return nil
}

func (b *bench) print(out io.Writer) {
	if b.report.print(out); len(b.report) > 0 && len(b.scores) > 0 {
		fmt.Fprintln(out)
	}
	b.scores.print(out)
}

func (b *bench) wants(group string) bool { return slices.Contains(b.Groups, group) }

func (b *bench) say(doing string) { fmt.Fprintln(b.log, time.Now().Format(time.TimeOnly), doing) }
