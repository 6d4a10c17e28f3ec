package pipeline

import (
	"log/slog"
	"os"
	"path/filepath"
	"testing"
	"time"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/tool/simulate"
)

func TestDayIsCompleteWithoutTheNightsShortwave(t *testing.T) {
	date := calendar.New(2024, time.July, 2)
	for lostHour, want := range map[int]bool{-1: true, 12: false} {
		dir := t.TempDir()
		settings := filepath.Join(dir, "etd.toml")
		check := func(err error) {
			t.Helper()
			if err != nil {
				t.Fatal(err)
			}
		}
		check(os.Mkdir(filepath.Join(dir, "drop"), 0o755))
		check(os.WriteFile(settings, []byte("drop = [\"drop\"]\n[domain]\nwest = 14\nsouth = 37.5\neast = 14.1\nnorth = 37.6\n"), 0o644))
		cfg, err := config.Load(settings)
		check(err)
		drop := simulate.Drop{Dir: filepath.Join(dir, "drop"), Domain: cfg.Domain, Edit: func(token string, slot time.Time, _, _ []int32) bool {
			hour := slot.Hour()
			return slot.Minute() == 0 && (token != "MDSSFTD" || hour >= 3 && hour <= 19 && hour != lostHour)
		}}
		check(drop.Write(date.Time().Add(-2*time.Hour), date.Time().Add(25*time.Hour)))
		log := slog.New(slog.DiscardHandler)
		_, err = Backfill(t.Context(), cfg, log, BackfillOptions{})
		check(err)
		p, err := open(t.Context(), cfg, log, alone)
		check(err)
		if got := p.complete(date); got != want {
			t.Errorf("without hour %d, complete is %t", lostHour, got)
		}
		check(p.close())
	}
}
