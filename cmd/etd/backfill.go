package main

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"etd/pipeline"
)

func init() { register[backfillCmd]("backfill", "Process what the drop folders hold, then exit.") }

type backfillCmd struct {
	settingsFlag
	rangeFlags
	Shard  string   `xor:"part" placeholder:"I/N" help:"Only observe, and only part I (from 0) of N. Shards may run at once; finish with a plain backfill."`
	Area   string   `xor:"part" placeholder:"I/N" help:"Only settle, and only area I (from 0) of N, through every observed day. Areas may run at once; finish with a plain backfill."`
	Force  bool     `help:"Make the days again even if they are up to date, or if some of their inputs are gone."`
	Forget []string `type:"path" sep:"none" placeholder:"FILE" help:"Make the days again without a wrong file that you have removed."`
}

func (c *backfillCmd) Run(a *app) error {
	options := pipeline.BackfillOptions{Force: c.Force, Forget: c.Forget}
	options.First, options.Last = c.days()
	if err := cmp.Or(parsePart("--shard", c.Shard, &options.Shard, &options.Shards), parsePart("--area", c.Area, &options.Area, &options.Areas)); err != nil {
		return err
	}
	if c.Area != "" && (c.Force || len(c.Forget) > 0 || c.rangeFlags != rangeFlags{}) {
		return usagef("--area settles every observed day; give --from, --to, --force and --forget to the backfills before and after it")
	}
	cfg, err := c.load()
	if err != nil {
		return err
	}
	start := time.Now()
	var end func()
	options.Progress, end = a.progress()
	r, err := pipeline.Backfill(a.ctx, cfg, a.log, options)
	end()
	if a.ctx.Err() != nil {
		return errors.New("stopped; run it again to go on from here")
	} else if err != nil {
		return err
	}
	if options.Areas > 0 {
		a.log.Info("area done", "days_settled", r.AreaDays, "seconds", time.Since(start).Round(100*time.Millisecond).Seconds())
		return nil
	}
	if r.AreaDays > 0 {
		a.log.Info("areas joined", "days", r.AreaDays)
	}
	a.log.Info("backfill done", "files", r.Files, "rejected", r.Rejected, "days_observed", r.Observed, "days_written", r.Written,
		"days_waiting", r.Waiting, "days_held", r.Held, "seconds", time.Since(start).Round(100*time.Millisecond).Seconds())
	for _, s := range r.Lacking {
		a.log.Warn(fmt.Sprintf("%d of %d days have %s", s.Days, r.Archived, s.Advice))
	}
	if r.Held > 0 {
		a.log.Warn(fmt.Sprintf("%d days were kept as they were; `etd status` says why", r.Held))
	}
	if options.Shards == 0 && r.Archived == 0 {
		a.log.Warn("no day could be made: a day needs images of the domain from between 06:00 and 18:00 local time; see `etd status`")
	}
	return nil
}

// parsePart reads I/N, and leaves both numbers 0 for no text.
func parsePart(flag, text string, number, count *int) error {
	if text == "" {
		return nil
	}
	if _, err := fmt.Sscanf(text+"\n", "%d/%d\n", number, count); err != nil || *number < 0 || *number >= *count {
		return usagef("%s is %q, but must be I/N with I from 0 to N-1, such as 0/8", flag, text)
	}
	return nil
}
