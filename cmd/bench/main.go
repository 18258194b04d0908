// Command bench measures the real binary over loopback, and prints each figure as a ratio to a
// yardstick from the same run, beside its target. Run it from the checkout: go run ./cmd/bench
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
	Source     string        `arg:"" optional:"" help:"Ratings for the lists, writes, events, distance and partitions groups. Without one, they are generated."`
	Groups     []string      `help:"Which rows to run: lists, writes, events, filters, orders, catalogue, scale and, if named, partitions and distance." enum:"lists,writes,events,filters,orders,catalogue,scale,partitions,distance" default:"lists,writes,events,filters,orders,catalogue,scale"`
	Orders     string        `help:"Dated purchases for the orders group. Without them, the generated shop's." type:"existingfile" placeholder:"FILE"`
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
	log    io.Writer
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	var b bench
	command := kong.Parse(&b, kong.Name("bench"), kong.Description("Measures Thaw's speed and memory against its targets."))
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
	defer func() { b.report.print(out) }() // What was measured before a failure is still worth having.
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

func (b *bench) wants(group string) bool { return slices.Contains(b.Groups, group) }

func (b *bench) say(doing string) { fmt.Fprintln(b.log, time.Now().Format(time.TimeOnly), doing) }
