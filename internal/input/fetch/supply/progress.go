package supply

import (
	"slices"
	"time"

	"etd/internal/input/fetch/source"
)

// Progress is how far the fetching has come. A day is done once all that the servers have of it so far is here.
type Progress struct {
	Stage    string `json:"stage,omitempty"` // the first that is not done
	DaysDone int    `json:"days_done"`
	Days     int    `json:"days"`
	// ESIDaysLeft are those that today's esi_4w still waits for, and ESIExpected is when they should be here.
	ESIDaysLeft int        `json:"esi_days_left"`
	ESIExpected *time.Time `json:"esi_expected,omitempty"`
	// Uncleared counts the days whose images are still on the disk.
	Uncleared int `json:"uncleared_days"`
	// The traffic since the start.
	Requests int64 `json:"requests"`
	Bytes    int64 `json:"bytes"`
}

// Progress is at most about a day's download old.
func (s *Supply) Progress() Progress {
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.progress
	p.Requests, p.Bytes = s.Client.Traffic()
	return p
}

// pace is how long a day of history has taken, with its share of the albedo and vegetation before it.
type pace struct {
	spent time.Duration
	days  int
}

func (p *pace) add(w want, took time.Duration) {
	if w.stage == live {
		return
	}
	p.spent += took
	if !w.landOnly {
		p.days++
	}
}

func (s *Supply) measure() {
	const daysToTell = 5
	var p Progress
	images := s.withRole(source.Satellite)
	for _, w := range s.wants {
		lacks := func(src source.Source) bool {
			it := item{w.day, src.Name()}
			return !s.finished(it) && !s.waiting[it].tried
		}
		pending := slices.ContainsFunc(s.sourcesFor(w), lacks)
		if pending && p.Stage == "" {
			p.Stage = w.stage.String()
		}
		if w.landOnly {
			continue
		}
		p.Days++
		if !pending {
			p.DaysDone++
		} else if w.stage <= firstESI && s.Depth != None {
			p.ESIDaysLeft++
		}
		if slices.ContainsFunc(images, func(src source.Source) bool {
			it := item{w.day, src.Name()}
			return s.ledger.states[it] == got || len(s.landed[it]) > 0
		}) {
			p.Uncleared++
		}
	}
	if p.ESIDaysLeft > 0 && s.pace.days >= daysToTell {
		left := s.pace.spent / time.Duration(s.pace.days) * time.Duration(p.ESIDaysLeft)
		p.ESIExpected = new(s.Now().Add(left + time.Minute).UTC().Truncate(time.Minute))
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if p.Stage != "" && p.Stage != live.String() && p.Stage != s.announced {
		s.announced = p.Stage
		s.Log.Info("fetching "+p.Stage, "days_done", p.DaysDone, "days", p.Days)
	}
	s.progress = p
}
