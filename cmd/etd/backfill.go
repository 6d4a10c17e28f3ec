package main

import (
	"errors"
	"fmt"
	"time"

	"etd/pipeline"
)

func init() { register[backfillCmd]("backfill", "Process what the drop folders hold, then exit.") }

type backfillCmd struct {
	settingsFlag
	rangeFlags
	Shard  string   `placeholder:"I/N" help:"Only observe, and only part I (from 0) of N. Shards may run at once; finish with a plain backfill."`
	Force  bool     `help:"Make the days again even if they are up to date, or if some of their inputs are gone."`
	Forget []string `type:"path" sep:"none" placeholder:"FILE" help:"Make the days again without a wrong file that you have removed."`
}

func (c *backfillCmd) Run(a *app) error {
	options := pipeline.BackfillOptions{Force: c.Force, Forget: c.Forget}
	options.First, options.Last = c.days()
	if c.Shard != "" {
		_, err := fmt.Sscanf(c.Shard+"\n", "%d/%d\n", &options.Shard, &options.Shards)
		if err != nil || options.Shard < 0 || options.Shard >= options.Shards {
			return usagef("--shard is %q, but must be I/N with I from 0 to N-1, such as 0/8", c.Shard)
		}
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
