package summary

import (
	"errors"
	"testing"
	"time"

	"etd/config"
	"etd/store"
)

func TestSummariesFollowTheDailyFileAndThePlaces(t *testing.T) {
	date := store.NewDate(2024, time.July, 1)
	folder, err := store.Open(t.TempDir(), store.Domain{Rows: 1, Cols: 2}, false)
	must(t, err)
	defer folder.Close()
	write := func(etMM ...float64) {
		day, err := folder.CreateDay(date, []store.Variable{{Name: "et", Decimals: 2}}, [][2]string{{"note", time.Now().String()}})
		must(t, err)
		must(t, errors.Join(day.Put(0, etMM), day.Commit()))
	}
	check := func(lonDeg, want float64) {
		t.Helper()
		book, _, err := Open(folder.Archive, &config.Config{Sites: []config.Site{{Name: "a", Lon: lonDeg}}})
		must(t, err)
		book.Keep = true
		cached := book.HasSummaries(date)
		points, err := book.Points(Daily, date)
		must(t, err)
		if cached || !book.HasSummaries(date) || len(points) != 1 || points[0].Fields["et"] != want {
			t.Errorf("at %g: %v, cached %t; want %g", lonDeg, points, cached, want)
		}
	}
	write(1.5, 2.5)
	check(0, 1.5)
	check(0.05, 2.5)
	time.Sleep(20 * time.Millisecond) // the file system's clock ticks coarsely
	write(1.5, 4)
	check(0.05, 4)
}
