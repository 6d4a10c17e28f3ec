package config_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"etd/config"
)

func ExampleLoad() {
	dir, _ := os.MkdirTemp("", "example")
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "etd.toml")
	_ = os.WriteFile(path, []byte("drop = [\"drop\"]\n[domain]\nwest = 34\nsouth = -4.7\neast = 42\nnorth = 5\n"), 0o644)

	cfg, err := config.Load(path)
	if err != nil {
		log.Fatal(err)
	}
	cfg.Sites = append(cfg.Sites, config.Site{Name: "Garissa", Lat: -0.45, Lon: 39.65})
	cfg.Baseline = config.Baseline{First: 2005, Last: 2020}
	fmt.Println(cfg.Domain.Rows, "x", cfg.Domain.Cols, "cells, against", cfg.Baseline)
	// Output: 195 x 161 cells, against 2005-2020
}
