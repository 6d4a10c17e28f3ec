// Package daily takes a day from its inputs to its daily file, in two steps that read and write files
// tile by tile: observe and settle. Decide says which of them a day needs; the pipeline says when.
package daily

import (
	"context"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/science/cell"
	"etd/internal/science/drought"
	"etd/store"
)

// Runner runs the steps on one data folder.
type Runner struct {
	Folder   *store.Folder
	Engine   *cell.Engine
	Baseline drought.Baseline
	Source   drought.Source
	Surface  *Surface
	Workers  int
	Beat     func() // called at every sign of progress

	dir    datadir.Dir
	method string

	// The runner of an area settles only that, and keeps its tallies and states apart.
	work     datadir.Dir
	area     Area
	areaKeys map[calendar.Date]string
}

// NewRunner prepares the models and the surface that the settings name. The caller must Close it.
func NewRunner(ctx context.Context, folder *store.Folder, cfg *config.Config, beat func()) (*Runner, error) {
	engine, err := cell.New(cfg.Models)
	if err != nil {
		return nil, &config.Error{Cause: err}
	}
	surface, err := loadSurface(ctx, folder, cfg.Surface)
	if err != nil {
		return nil, &config.Error{Cause: err}
	}
	return &Runner{
		Folder: folder, Engine: engine, Baseline: cfg.Baseline, Source: cfg.ESISource, Surface: surface,
		Workers: runtime.GOMAXPROCS(0), Beat: beat, dir: datadir.Dir(folder.Path()), work: datadir.Dir(folder.Path()),
		method: strings.Join([]string{engine.Method(), surface.String(), "esi from " + cfg.ESISource.String()}, methodSeparator),
	}, nil
}

// Close releases the surface rasters.
func (r *Runner) Close() { r.Surface.Close() }

const methodSeparator = "; "

// Method names everything in the settings and the science that bears on a day's values.
func (r *Runner) Method() string { return r.method }

// observingMethod lists those parts of it that bear on observations.
func (r *Runner) observingMethod() []string {
	return append(r.Engine.ObservingMethod(), r.Surface.String())
}

// methodOf is the truth about a day settled now from some observations, which may be older than the settings.
func (r *Runner) methodOf(o *Observation) string {
	if !r.outdated(o) {
		return r.Method()
	}
	// The first release listed these with its observations, though they only bear on settling.
	then := slices.DeleteFunc(strings.Split(o.Method, methodSeparator), func(part string) bool {
		return strings.HasPrefix(part, "ensemble ") || strings.HasPrefix(part, "details ")
	})
	return r.Method() + "; but observed with: " + strings.Join(then, methodSeparator)
}

// outdated is false of observations that hold all that the settings ask for, and perhaps more.
func (r *Runner) outdated(o *Observation) bool {
	return !subset(r.observingMethod(), strings.Split(o.Method, methodSeparator)) || !subset(r.Engine.ObservationColumns(), o.Columns)
}

func subset(part, whole []string) bool {
	return !slices.ContainsFunc(part, func(s string) bool { return !slices.Contains(whole, s) })
}

// Facts gathers what is stored of a day. Its File is current as far as the settings go.
func (r *Runner) Facts(date calendar.Date, history History) (Facts, error) {
	observation, err := r.Header(date)
	if err != nil && !isLost(err) {
		return Facts{}, err
	}
	return r.facts(date, observation, history), nil
}

func (r *Runner) facts(date calendar.Date, o *Observation, history History) Facts {
	f := Facts{Date: date, Observation: o, LostDay: history.lostFor(date, r.Baseline)}
	if o != nil {
		f.Outdated, f.Unobserved = r.outdated(o), r.Engine.Unobserved(o.Columns)
	}
	day, err := r.Folder.Day(date)
	if err != nil {
		return f
	}
	defer day.Close()
	f.File = &File{Current: o != nil && day.Note(datadir.NoteMethod) == r.methodOf(o) && day.Note(datadir.NoteBaseline) == r.Baseline.String()}
	f.File.InputLayers, _ = strconv.Atoi(day.Note(datadir.NoteInputLayers))
	return f
}

// RemoveDay deletes all that is stored of a day. The observations go last, so that a crash leaves it to be removed again.
func (r *Runner) RemoveDay(date calendar.Date) error {
	for _, files := range []datadir.ByDate{r.dir.Daily(), r.dir.Summaries(), r.dir.Tallies(), r.dir.States(), r.dir.Observed()} {
		if err := files.Remove(date); err != nil {
			return err
		}
	}
	return nil
}
