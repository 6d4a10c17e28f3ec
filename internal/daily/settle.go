package daily

import (
	"context"
	"slices"
	"strconv"

	"golang.org/x/sync/errgroup"

	"etd/internal/base/calendar"
	"etd/internal/base/parallel"
	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/format/tilefile"
	"etd/internal/input/assemble"
	"etd/internal/input/product"
	"etd/internal/science/drought"
	"etd/store"
)

// settling is one day in the making.
type settling struct {
	*passing
	date       calendar.Date
	day        *observed
	rain       *assemble.Rain
	comparison *comparison
	variables  []variable.Info
	besides    []product.Quantity // those that the day has

	stateDate   calendar.Date
	stateIn     *tilefile.Reader
	stateStored []int
	stateOut    *tilefile.Writer // nil if none is kept
	tallyOut    *tilefile.Writer // nil if the day's tally is sound
	daily       dayWriter        // nil if its daily file stays
}

// dayWriter is a store.DayWriter, or an area's part of one.
type dayWriter interface {
	Put(tile int, cells []float64) error
	Commit() error
	Discard()
}

func (p *passing) settleDay(ctx context.Context, date calendar.Date, states []calendar.Date) (plan Plan, err error) {
	s := &settling{passing: p, date: date, variables: slices.Concat(p.Engine.Variables(), drought.Variables())}
	s.day, err = p.openObserved(date)
	if err != nil {
		return plan, err
	}
	defer s.day.file.Close()
	for _, q := range besides {
		if slices.Contains(s.day.Columns, q.Traits().Beside.Name) {
			s.variables, s.besides = append(s.variables, *q.Traits().Beside), append(s.besides, q)
		}
	}
	files, err := p.Rain(date)
	if err != nil {
		return plan, err
	}
	defer files.Close()
	s.rain = assemble.NewRain(p.Folder.Domain, date, files)
	s.comparison, err = p.openComparison(date, p.tallyHeaderOf(&s.day.Observation, s.rain.Origin()))
	if err != nil {
		return plan, err
	}
	defer s.comparison.close()

	var before stateHeader
	if len(states) > 0 {
		s.stateDate = states[len(states)-1]
		s.stateIn, err = tilefile.Open(p.work.States().Path(s.stateDate), &before)
		if err != nil {
			return plan, &BrokenError{s.stateDate, State, err}
		}
		defer s.stateIn.Close()
	}
	after := stateHeader{p.Method(), slices.Concat(p.Engine.StateColumns(), drought.StateColumns())}
	s.stateStored = matchColumns(after.Columns, before.Columns)
	plan = s.plan()
	_, plan.Joined = p.joining.days[date]
	return plan, s.write(ctx, plan, after)
}

func (s *settling) plan() Plan {
	if s.TallyOnly || s.date < s.WriteFrom {
		return Plan{Action: Keep}
	}
	if s.area.Count > 0 { // whoever joins the areas decides
		return Plan{Action: Settle}
	}
	facts := s.facts(s.date, &s.day.Observation, s.Pass.History)
	facts.Force = s.Forced(s.date)
	if facts.File != nil {
		// A provisional file that lacks part of its baseline is better than none, but not than the one that stands.
		facts.File.Current = s.comparison.partial
	}
	return Decide(facts)
}

func (s *settling) write(ctx context.Context, plan Plan, state stateHeader) (err error) {
	if s.keepsState(s.date) {
		s.stateOut, err = tilefile.Create(s.work.States().Path(s.date))
		if err != nil {
			return err
		}
		defer s.stateOut.Discard()
	}
	if s.date >= s.TallyFrom {
		s.tallyOut, err = tilefile.Create(s.work.Tallies().Path(s.date))
		if err != nil {
			return err
		}
		defer s.tallyOut.Discard()
	}
	if plan.Action == Settle {
		s.daily, err = s.createDay()
		if err != nil {
			return err
		}
		defer s.daily.Discard()
	}
	if plan.Joined {
		s.Beat()
		whole, _ := s.daily.(*store.DayWriter)
		err = s.joining.join(ctx, s.date, s.Folder.Domain.Tiles(), s.tallyOut, s.stateOut, whole)
	} else {
		err = s.settleTiles(ctx)
	}
	if err != nil {
		return err
	}
	if err := s.commit(state); err != nil {
		return err
	}
	if plan.Joined && !s.TallyOnly {
		return s.joining.release(s.date)
	}
	return nil
}

func (s *settling) createDay() (dayWriter, error) {
	if s.area.Count > 0 {
		return s.createAreaLayers(s.date, s.variables)
	}
	return s.Folder.CreateDay(s.date, s.variables, s.notes())
}

func (s *settling) settleTiles(ctx context.Context) error {
	return parallel.Each(ctx, s.Folder.Domain.Tiles(), s.Workers, func(worker, tile int) error {
		if !s.area.has(tile) {
			return nil
		}
		s.Beat()
		return s.workers[worker].settleTile(s, tile)
	})
}

// commit waits for the tally and the state together, and puts the daily file in place last.
func (s *settling) commit(state stateHeader) error {
	var working errgroup.Group
	if s.tallyOut != nil {
		working.Go(func() error { return s.tallyOut.Commit(s.comparison.today.tallyHeader, true) })
	}
	working.Go(func() error {
		if s.stateOut == nil {
			return s.work.States().Remove(s.date) // that of an earlier pass
		}
		return s.stateOut.Commit(state, true)
	})
	if err := working.Wait(); err != nil || s.daily == nil {
		return err
	}
	return s.daily.Commit()
}

func (s *settling) notes() [][2]string {
	notes := [][2]string{{datadir.NoteMethod, s.methodOf(&s.day.Observation)}, {datadir.NoteInputLayers, strconv.Itoa(s.day.Sources.Count())}}
	if origins := s.comparison.today.originsNote(); origins != "" {
		notes = append(notes, [2]string{datadir.NoteOrigins, origins})
	}
	if len(s.day.Lacking) > 0 {
		notes = append(notes, [2]string{datadir.NoteLacking, shortagesNote(s.day.Lacking)})
	}
	if s.day.Simulated {
		notes = append(notes, [2]string{datadir.NoteSimulated, "SIMULATED by etd demo. These are not observations."})
	}
	return append(notes, s.comparison.notes(s.Baseline)...)
}
