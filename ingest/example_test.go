package ingest_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"etd/ingest"
	"etd/store"
)

func ExampleDecoder_Survey() {
	drop, _ := os.MkdirTemp("", "example")
	defer os.RemoveAll(drop)
	_ = os.WriteFile(filepath.Join(drop, "era5.nc"), []byte("<html>401 Unauthorized</html>"), 0o644)

	kenya, _ := store.NewDomain(34, -4.7, 42, 5)
	decoder := ingest.NewDecoder(kenya, os.TempDir())
	defer decoder.Release()
	survey := func(sources []ingest.Source) error {
		for _, source := range sources {
			report, err := decoder.Survey(context.Background(), source)
			if err != nil {
				return err
			}
			fmt.Printf("%s has %d pieces: %s\n", filepath.Base(source.Path), len(report.Add), report.Reason)
		}
		return nil
	}
	if err := ingest.Scan(context.Background(), []string{drop}, "", survey, func(err error) { log.Print(err) }); err != nil {
		log.Fatal(err)
	}
	// Output: era5.nc has 0 pieces: a web page, not data; the download probably failed
}
