package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"text/tabwriter"

	"thaw/internal/domain"
	"thaw/internal/recsys"
)

type spaceCommand struct {
	Create spaceCreateCommand `cmd:"" help:"Make a space. Running servers take it up."`
	List   spaceListCommand   `cmd:"" help:"List the spaces."`
	Empty  spaceEmptyCommand  `cmd:"" help:"Delete all that a space holds, and keep the space."`
	Drop   spaceDropCommand   `cmd:"" help:"Delete a space, with all that it holds."`
}

type spaceCreateCommand struct {
	Name       string `arg:"" help:"Any text of up to 100 bytes." env:"-"`
	Partitions int    `help:"Divide its users among so many partitions, up to 64." default:"1" placeholder:"N"`
	From       string `help:"Fill it with a copy of this space, such as default." placeholder:"NAME" env:"-"`
	setupFlags
	databaseFlags
}

func (c *spaceCreateCommand) Run(ctx context.Context, std *streams, log *slog.Logger) error {
	chosen, err := c.setup()
	if err != nil {
		return err
	}
	if c.From != "" && chosen != (domain.Setup{}) {
		return errors.New("a copy keeps the model, the scale and the weights of its source: leave those flags out with --from")
	}
	db, err := spaceFlags{c.From, c.databaseFlags}.open(ctx, log)
	if err != nil {
		return err
	}
	defer db.Close()
	if c.From != "" {
		return c.copy(ctx, db, std)
	}
	if _, err := db.CreateSpace(ctx, c.Name, c.Partitions, chosen); err != nil {
		return err
	}
	fmt.Fprintf(std.stdout, "Created the space %q. Partitions: %d.\n", c.Name, c.Partitions)
	return nil
}

func (c *spaceCreateCommand) copy(ctx context.Context, source *database, std *streams) error {
	copied, err := source.CopySpace(ctx, c.Name, c.Partitions)
	if err != nil {
		return err
	}
	if err := recsys.Rebuild(ctx, copied.Store, recsys.FitOptions{Progress: newProgress(std.stderr)}); err != nil {
		return fmt.Errorf("the space %q has all the data, but no graph yet, which `thaw rebuild --space` makes: %w", c.Name, err)
	}
	if position, err := source.Position(ctx); err != nil {
		return err
	} else if position != copied.Position {
		return fmt.Errorf("the space %q was written to after it was copied, so %q lacks those writes: stop the servers, drop %[2]q, and copy again", c.From, c.Name)
	}
	fmt.Fprintf(std.stdout, "Created the space %q from %q, which is unchanged. Partitions: %d, users: %d, ratings: %d.\n",
		c.Name, c.From, c.Partitions, copied.Users, copied.Ratings)
	return nil
}

type spaceListCommand struct {
	JSON bool `help:"Print them as JSON."`
	databaseFlags
}

type listedSpace struct {
	Name       string   `json:"name"`
	Partitions int      `json:"partitions"`
	Schemas    []string `json:"schemas"`
}

func (c *spaceListCommand) Run(ctx context.Context, std *streams, log *slog.Logger) error {
	db, err := c.open(ctx, log)
	if err != nil {
		return err
	}
	defer db.Close()
	all, err := db.Spaces(ctx)
	if err != nil {
		return err
	}
	listed := make([]listedSpace, len(all))
	for i, space := range all {
		listed[i] = listedSpace{Name: space.Name, Partitions: space.Partitions}
		for partition := range space.Partitions {
			listed[i].Schemas = append(listed[i].Schemas, space.Schema(partition))
		}
	}
	if c.JSON {
		return json.NewEncoder(std.stdout).Encode(listed)
	}
	table := tabwriter.NewWriter(std.stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "NAME\tPARTITIONS\tSCHEMAS")
	for _, space := range listed {
		schemas := space.Schemas[0]
		if space.Partitions > 1 {
			schemas += fmt.Sprintf(" to _%d", space.Partitions-1)
		}
		fmt.Fprintf(table, "%s\t%d\t%s\n", space.Name, space.Partitions, schemas)
	}
	return table.Flush()
}

type spaceEmptyCommand struct {
	Name string `arg:"" help:"The space, such as default. This cannot be undone." env:"-"`
	databaseFlags
}

func (c *spaceEmptyCommand) Run(ctx context.Context, std *streams, log *slog.Logger) error {
	if c.Name == "" { // which would open the default space
		return domain.NoSpace(c.Name)
	}
	db, err := spaceFlags{c.Name, c.databaseFlags}.open(ctx, log)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := db.Empty(ctx); err != nil {
		return err
	}
	fmt.Fprintf(std.stdout, "Emptied the space %q.\n", c.Name)
	return nil
}

type spaceDropCommand struct {
	Name string `arg:"" help:"The space. This cannot be undone." env:"-"`
	databaseFlags
}

func (c *spaceDropCommand) Run(ctx context.Context, std *streams, log *slog.Logger) error {
	db, err := c.open(ctx, log)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := db.DropSpace(ctx, c.Name); err != nil {
		return err
	}
	fmt.Fprintf(std.stdout, "Dropped the space %q.\n", c.Name)
	return nil
}
