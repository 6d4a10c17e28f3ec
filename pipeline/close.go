package pipeline

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/parallel"
	"etd/internal/daily"
	"etd/internal/datadir"
	"etd/internal/input/assemble"
	"etd/internal/input/catalog"
	"etd/internal/input/decoded"
	"etd/internal/publish/summary"
	"etd/store"
)

// closeDays closes days in order, for as long as more allows, and prunes the decoded files behind them. It tells
// closed of each. A day that fails keeps no other waiting, but several mean trouble that all would meet.
func (p *pipeline) closeDays(ctx context.Context, days []catalog.OpenDay, lastDay calendar.Date, more func() bool, closed func(calendar.Date, error)) error {
	const mostFailures = 5
	defer p.decoder.Release()
	history := p.daily.History()
	var mu sync.Mutex
	var failures []error
	// A small domain has too few tiles to keep the cores busy, so its days go side by side.
	atOnce := min(p.daily.Workers, 1+2*p.daily.Workers/p.cfg.Domain.Tiles())
	stopped := parallel.Each(ctx, len(days), atOnce, func(_, i int) error {
		if !more() {
			return nil
		}
		err := p.closeDay(ctx, days[i], history, (p.daily.Workers+atOnce-1)/atOnce)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		mu.Lock()
		defer mu.Unlock()
		if err != nil {
			err = fmt.Errorf("closing %s: %w", days[i].Date, err)
			failures = append(failures, err)
		}
		closed(days[i].Date, err)
		if len(failures) >= mostFailures {
			return failures[0]
		}
		return p.prune(lastDay)
	})
	return cmp.Or(errors.Join(failures...), stopped)
}

// closing is a day being brought up to date with its inputs.
type closing struct {
	*pipeline
	facts   daily.Facts
	history daily.History
	workers int
	files   decoded.Files
	layers  *assemble.Day // once the inputs have been read
	// observed is true once the day has new observations.
	observed bool
}

// closeDay carries out a day's plan as far as its observations, and records what must be settled for it.
func (p *pipeline) closeDay(ctx context.Context, day catalog.OpenDay, history daily.History, workers int) error {
	defer p.changes.Add(1)
	p.beat()
	facts, err := p.daily.Facts(day.Date, history)
	if err != nil {
		return err
	}
	facts.Force = p.forced(day.Date)
	c := &closing{pipeline: p, facts: facts, history: history, workers: workers}
	defer func() { c.files.Close() }()
	c.listInputs()
	for {
		plan := daily.Decide(c.facts)
		switch plan.Action {
		case daily.Read:
			err = c.read(ctx, plan.News)
		case daily.Observe:
			err = c.observe(ctx)
		case daily.Remove:
			err = c.remove()
		default:
			return c.finish(ctx, day, plan)
		}
		if p.discardDamaged(err) {
			c.listInputs()
		} else if err != nil {
			return err
		}
	}
}

func (c *closing) listInputs() {
	date := c.facts.Date
	fresh, carried := c.catalog.Inputs(date)
	c.facts.Inputs = &daily.Inputs{Fresh: c.distinct(fresh), Carried: c.distinct(carried), Belongs: c.belongs(date), Forgotten: c.forgottenNear(date)}
}

// read decodes the day's inputs. If that corrects the catalog, they are only listed again.
func (c *closing) read(ctx context.Context, news []decoded.Piece) (err error) {
	in := c.facts.Inputs
	all := slices.Concat(in.Fresh, in.Carried)
	for _, pieces := range [][]decoded.Piece{news, all} {
		if corrected, err := c.decode(ctx, pieces, c.workers, false); corrected || err != nil {
			c.listInputs()
			return err
		}
	}
	c.files.Close()
	c.files, err = c.openDecoded(all, true)
	if err != nil {
		return err
	}
	c.layers = assemble.NewDay(c.cfg.Domain, c.facts.Date, c.files)
	in.Sources = c.layers.Sources()
	if daily.Decide(c.facts).Held != "" {
		return nil
	}
	return c.updateCurves(c.facts.Date, true)
}

func (c *closing) observe(ctx context.Context) error {
	defer c.timed(&c.work.Observe, time.Now())
	in := c.facts.Inputs
	from := daily.Provenance{
		Fresh: in.Fresh, Carried: in.Carried, Sources: in.Sources,
		Instruments: c.layers.Instruments(), Origins: c.layers.Origins(), Simulated: c.layers.Simulated(),
	}
	header, err := c.daily.Observe(ctx, c.facts.Date, from, func() daily.Tiles { return c.layers.NewTile() })
	if err != nil {
		return err
	}
	c.warnOfShortages(c.facts.Date, header.Lacking)
	c.observed, c.facts.Inputs = true, nil
	c.facts.Observation, c.facts.Outdated, c.facts.Unobserved = header, false, nil
	if c.facts.File != nil {
		c.facts.File.Current = false
	}
	return nil
}

// remove notes what follows from a day's going before it deletes anything, so that a crash loses none of that.
func (c *closing) remove() error {
	date := c.facts.Date
	if err := c.catalog.AddBacklog(catalog.Backlog{TallyFrom: date, SettleFrom: date, UrgentFrom: catalog.Never}); err != nil {
		return err
	}
	if err := cmp.Or(c.daily.RemoveDay(date), c.sender.queue(store.Item{Date: date, Measurement: summary.Daily})); err != nil {
		return err
	}
	c.log.Info("day removed: it was made only from forgotten files", "date", date)
	c.facts = daily.Facts{Date: date}
	return nil
}

func (c *closing) finish(ctx context.Context, day catalog.OpenDay, plan daily.Plan) error {
	closure, work := catalog.Closure{HeldObservation: plan.Held}, catalog.NoBacklog
	if plan.Action == daily.Hold {
		closure.HeldFile = plan.Reason
	}
	if plan.Held != "" {
		c.warnOfMany("day kept as it was", "date", day.Date, "reason", plan.Held)
	}
	// Rain is read whether or not the day exists yet, since its files may be cleared before the satellite's come.
	rain, err := c.decodeRain(ctx, day.Date)
	if err != nil {
		return err
	}
	if o := c.facts.Observation; o != nil {
		closure.Key = fmt.Sprintf("%.10x", sha256.Sum256(fmt.Append(nil, o.Pieces, o.Carried, o.Method, o.Columns, daily.Identities(rain))))
		for q, times := range o.Sources {
			for t := range times {
				c.noteNewest(decoded.Layer{Stamp: decoded.Stamp{Quantity: q, Time: t}})
			}
		}
		if c.observed || closure.Key != c.catalog.ClosureKey(day.Date) {
			work.TallyFrom, work.SettleFrom = day.Date, day.Date
		}
	}
	if plan.Action == daily.Settle {
		work.SettleFrom = day.Date
	}
	if c.observed && c.live && c.isNewest(day.Date) {
		work.UrgentFrom = day.Date
	}
	if c.facts.Observation != nil && work == catalog.NoBacklog {
		if err := c.followPlaces(ctx, day.Date, c.workers); err != nil {
			return err
		}
	}
	return c.catalog.CloseDay(day, closure, work)
}

// newestDays is how far back from the archive's end a day counts as the present.
const newestDays = 7

// isNewest reports whether a day is near both the last one observed and the last image.
func (c *closing) isNewest(date calendar.Date) bool {
	later := datadir.Between(c.history.Observed, date+newestDays+1, catalog.Never)
	return len(later) == 0 && !c.catalog.HasImage((date+newestDays+2).Time().Unix(), c.now().Unix())
}

// warnOfShortages logs each shortage when it begins, and not on every day that it lasts.
func (p *pipeline) warnOfShortages(date calendar.Date, lacking []daily.Shortage) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, shortage := range lacking {
		if !slices.Contains(p.lacking, shortage) {
			p.log.Warn("most cells have "+shortage.Advice(), "date", date)
		}
	}
	p.lacking = lacking
}
