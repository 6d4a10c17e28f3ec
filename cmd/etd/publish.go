package main

import "etd/pipeline"

func init() { register[publishCmd]("publish", "Write the archive to InfluxDB again.") }

type publishCmd struct {
	settingsFlag
	rangeFlags
}

func (c *publishCmd) Run(a *app) error {
	cfg, err := c.load()
	if err != nil {
		return err
	}
	first, last := c.days()
	show, end := a.progress()
	days, err := pipeline.Publish(a.ctx, cfg, a.log, first, last, show)
	end()
	if err == nil {
		a.log.Info("published", "days", days)
	}
	return err
}
