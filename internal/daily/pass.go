package daily

import (
	"context"
	"math"
	"slices"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/format/tilefile"
	"etd/internal/input/decoded"
)

// A Pass settles days in order. Each builds on what the cells remember of the one before.
type Pass struct {
	History History
	// Tallies are made again from TallyFrom on, and daily files from WriteFrom on. All that comes before both is sound.
	TallyFrom, WriteFrom calendar.Date
	// TallyOnly leaves out the daily files, to prepare a baseline that lies ahead of them.
	TallyOnly bool
	// Provisional is for the newest days, while earlier ones still wait. It builds on what is stored,
	// however stale, so its days must be settled again.
	Provisional bool
	// Forced says which days the user has consented to see poorer.
	Forced func(calendar.Date) bool
	// Rain opens the decoded files that hold a day's rain. The pass closes them.
	Rain func(calendar.Date) (decoded.Files, error)
	// RainPieces lists them. It is asked only where there are areas.
	RainPieces func(calendar.Date) []decoded.Piece
	// Passed is told of each day from the first that changes, and returns false to stop there.
	Passed func(calendar.Date, Plan) (more bool, err error)
}

// What the cells remember is stored after every day, and then thinned out. A late file replays the
// observations from the last state before it, a month's worth at most.
const (
	recentStates     = 3
	stateSpacingDays = 32
)

type stateHeader struct {
	Method  string   `json:"method"`
	Columns []string `json:"columns"`
}

// Settle runs a pass, and reports whether it reached the end of the archive.
func (r *Runner) Settle(ctx context.Context, pass Pass) (finished bool, err error) {
	from := pass.TallyFrom
	if !pass.TallyOnly {
		from = min(from, pass.WriteFrom)
	}
	observed := pass.History.Observed
	if len(observed) == 0 || observed[len(observed)-1] < from {
		return true, nil
	}
	states := datadir.Between(r.work.States().Dates(), math.MinInt32, from-1)
	start := calendar.Date(math.MinInt32)
	if len(states) > 0 {
		start = states[len(states)-1] + 1
	}
	if pass.Provisional && !r.canResume(states, datadir.Between(observed, start, from-1)) {
		states, start = nil, from
	}
	p := &passing{Runner: r, Pass: pass, generation: time.Now().UnixNano(), workers: make([]settler, r.Workers)}
	p.joining, err = r.findAreas(pass)
	if err != nil {
		return false, err
	}
	for _, date := range datadir.Between(observed, start, math.MaxInt32) {
		plan, err := p.settleDay(ctx, date, states)
		if err != nil {
			return false, err
		}
		if p.keepsState(date) {
			states, err = r.thin(append(states, date))
		}
		if err != nil {
			return false, err
		}
		if date < from {
			continue
		}
		if more, err := pass.Passed(date, plan); !more || err != nil {
			return false, err
		}
	}
	return true, nil
}

// passing is a pass under way.
type passing struct {
	*Runner
	Pass
	generation int64
	workers    []settler
	joining    joining
}

// keepsState is false of most days that are joined, since the areas have thinned their states out.
func (p *passing) keepsState(date calendar.Date) bool {
	day, joined := p.joining.days[date]
	return day.hasState || !joined
}

// canResume reports whether the last of some states is of today's method, with few days to replay after it.
func (r *Runner) canResume(states, replay []calendar.Date) bool {
	if len(states) == 0 || len(replay) > stateSpacingDays+recentStates {
		return false
	}
	var header stateHeader
	file, err := tilefile.Open(r.work.States().Path(states[len(states)-1]), &header)
	file.Close()
	return err == nil && header.Method == r.Method()
}

// thin removes the state that has just ceased to be recent, unless it is the first of its month or so.
func (r *Runner) thin(states []calendar.Date) ([]calendar.Date, error) {
	old := len(states) - 1 - recentStates
	if old < 1 || states[old]/stateSpacingDays != states[old-1]/stateSpacingDays {
		return states, nil
	}
	err := r.work.States().Remove(states[old])
	return slices.Delete(states, old, old+1), err
}
