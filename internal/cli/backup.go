package cli

import (
	"context"
	"fmt"
	"log/slog"

	"thaw/internal/postgres"
)

type backupCommand struct {
	File string `arg:"" help:"The archive to write, in pg_dump's custom format." env:"-"`
	toolFlags
}

// Run leaves the schema as it is, so that a new release can back up before it upgrades.
func (c *backupCommand) Run(ctx context.Context, std *streams, log *slog.Logger) error {
	place, err := c.locate(ctx, log)
	if err != nil {
		return err
	}
	defer place.leave()
	pgDump, err := c.tools(ctx, place, "pg_dump", log)
	if err != nil {
		return err
	}
	if err := postgres.Backup(ctx, pgDump, place.url, c.File); err != nil {
		return err
	}
	fmt.Fprintf(std.stdout, "Wrote %s.\n", c.File)
	if c.Space != "" {
		fmt.Fprintf(std.stdout, "It holds only the space %q.\n", c.Space)
	}
	return nil
}
