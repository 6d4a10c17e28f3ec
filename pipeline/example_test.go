package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"log/slog"
	"os"
	"path/filepath"

	"etd/config"
	"etd/pipeline"
)

func ExampleBackfill() {
	dir, _ := os.MkdirTemp("", "example")
	defer os.RemoveAll(dir)
	_ = os.Mkdir(filepath.Join(dir, "drop"), 0o755)
	_ = os.WriteFile(filepath.Join(dir, "drop", "notes.txt"), []byte("not data"), 0o644)
	_ = os.WriteFile(filepath.Join(dir, "etd.toml"), []byte(`drop = ["drop"]`), 0o644)

	cfg, err := config.Load(filepath.Join(dir, "etd.toml"))
	if err != nil {
		log.Fatal(err)
	}
	result, err := pipeline.Backfill(context.Background(), cfg, slog.New(slog.DiscardHandler), pipeline.BackfillOptions{})
	if err != nil {
		log.Fatal(err)
	}
	var report *pipeline.Report
	report, err = pipeline.Status(cfg)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Files, "file,", result.Written, "days:", report.Rejected[0].Reason)
	// Output: 1 file, 0 days: not NetCDF, HDF5, GRIB or GeoTIFF
}
