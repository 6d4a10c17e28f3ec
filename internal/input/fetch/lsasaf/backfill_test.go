package lsasaf_test

import (
	"context"
	"log/slog"

	"etd/config"
	"etd/internal/input/fetch/lsasaf"
	"etd/pipeline"
)

// The pipeline imports the package, so only its outside tests can name it.
func init() {
	lsasaf.Backfill = func(ctx context.Context, settingsPath string) error {
		cfg, err := config.Load(settingsPath)
		if err == nil {
			_, err = pipeline.Backfill(ctx, cfg, slog.New(slog.DiscardHandler), pipeline.BackfillOptions{})
		}
		return err
	}
}
