package store_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"etd/store"
)

func ExampleArchive_Series() {
	dir, _ := os.MkdirTemp("", "example")
	defer os.RemoveAll(dir)
	date := store.NewDate(2024, time.July, 1)
	if err := writeOneCell(dir, date, 3.25); err != nil {
		log.Fatal(err)
	}

	archive, err := store.OpenArchive(dir)
	if err != nil {
		log.Fatal(err)
	}
	row, col, _ := archive.Domain.Locate(-0.45, 39.65)
	series, err := archive.Series(context.Background(), row, col, date-30, date)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(series.Dates[0], series.Variables[0].Name, series.Values[0][0])
	// Output: 2024-07-01 et 3.25
}

func writeOneCell(dir string, date store.Date, etMM float64) error {
	domain, _ := store.NewDomain(39.65, -0.45, 39.65, -0.45)
	folder, err := store.Open(dir, domain, false)
	if err != nil {
		return err
	}
	defer folder.Close()
	day, err := folder.CreateDay(date, []store.Variable{{Name: "et", Units: "mm day-1", Decimals: 2}}, nil)
	if err != nil {
		return err
	}
	defer day.Discard()
	return errors.Join(day.Put(0, []float64{etMM}), day.Commit())
}
