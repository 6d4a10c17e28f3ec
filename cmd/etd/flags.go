package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/pipeline"
	"etd/store"
)

// settingsFlag is shared by the commands that work from a settings file.
type settingsFlag struct {
	Config string `short:"c" default:"etd.toml" placeholder:"FILE" help:"Settings file (default: etd.toml)."`
}

func (f settingsFlag) load() (*config.Config, error) { return config.Load(f.Config) }

// openArchive opens the data folder for reading, which is safe while the daemon runs.
func (f settingsFlag) openArchive() (*config.Config, *store.Archive, error) {
	cfg, err := f.load()
	if err != nil {
		return nil, nil, err
	}
	archive, err := store.OpenArchive(cfg.Data)
	return cfg, archive, err
}

// rangeFlags choose days.
type rangeFlags struct {
	From *calendar.Date `placeholder:"YYYY-MM-DD" help:"First day."`
	To   *calendar.Date `placeholder:"YYYY-MM-DD" help:"Last day."`
}

// Validate is called by the parser.
func (f rangeFlags) Validate() error {
	if first, last := f.days(); first > last {
		return errors.New("--from is after --to")
	}
	return nil
}

// days gives the range, which is open at an end that was not given.
func (f rangeFlags) days() (first, last calendar.Date) {
	first, last = math.MinInt32/2, math.MaxInt32/2
	if f.From != nil {
		first = *f.From
	}
	if f.To != nil {
		last = *f.To
	}
	return first, last
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// progress shows one bar for each step on a terminal, and a line now and then in a log. Call end afterwards.
func (a *app) progress() (show pipeline.Progress, end func()) {
	var bar *progressbar.ProgressBar
	var current string
	var logged time.Time
	end = func() {
		if bar != nil {
			_ = bar.Exit()
			fmt.Fprintln(a.stderr)
			bar = nil
		}
	}
	return func(step string, done, total int) {
		if !isTerminal(a.stderr) {
			if total > 0 && (step != current || done == total || time.Since(logged) > 10*time.Second) {
				current, logged = step, time.Now()
				fmt.Fprintf(a.stderr, "%s: %d/%d (%d%%)\n", step, done, total, 100*done/total)
			}
			return
		}
		if total == 0 {
			total = -1 // a spinner
		}
		if step != current || bar == nil || (total > 0 && total != bar.GetMax()) {
			end()
			current, bar = step, progressbar.NewOptions(total, progressbar.OptionSetWriter(a.stderr), progressbar.OptionSetDescription(step),
				progressbar.OptionShowCount(), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetRenderBlankState(true),
				progressbar.OptionSetSpinnerChangeInterval(0))
		}
		_ = bar.Set(done)
	}, end
}
