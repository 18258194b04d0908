package cli

import (
	"context"
	"fmt"
	"log/slog"

	"thaw/internal/dataset"
)

type exportCommand struct {
	Dir string `arg:"" help:"The folder to write to. An earlier export there is replaced."`
	spaceFlags
}

func (c *exportCommand) Run(ctx context.Context, std *streams, log *slog.Logger) error {
	if err := dataset.CheckExport(c.Dir); err != nil {
		return err
	}
	db, err := c.open(ctx, log)
	if err != nil {
		return err
	}
	defer db.Close()
	data, err := db.Export(ctx)
	if err != nil {
		return err
	}
	if err := dataset.Export(c.Dir, data); err != nil {
		return err
	}
	fmt.Fprintf(std.stdout, "Exported to %s: ratings %d, users %d, items %d.\n", c.Dir, len(data.Ratings), len(data.Users), len(data.Items))
	return nil
}
