package cli

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"thaw/internal/domain"
	"thaw/internal/recsys"
)

type rebuildCommand struct {
	Model string `help:"Change the model, to bank or paper." enum:",bank,paper" default:"" placeholder:"MODEL"`
	spaceFlags
}

func (c *rebuildCommand) Run(ctx context.Context, std *streams, log *slog.Logger) error {
	db, err := c.open(ctx, log)
	if err != nil {
		return err
	}
	defer db.Close()
	began := time.Now()
	if err := recsys.Rebuild(ctx, db.Store, recsys.FitOptions{Model: domain.Model(c.Model), Progress: newProgress(std.stderr), Say: std.say}); err != nil {
		return err
	}
	fmt.Fprintf(std.stdout, "Rebuilt the edges and coefficients in %s.\n", time.Since(began).Round(time.Millisecond))
	if c.Model != "" {
		fmt.Fprintf(std.stdout, "The model is now %s.\n", c.Model)
	}
	return nil
}
