// Package status is the daemon's account of itself. The daemon leaves it in the data folder, where
// `etd status` reads it whether or not the daemon is running.
package status

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/daily"
	"etd/internal/datadir"
	"etd/internal/input/catalog"
	"etd/internal/input/fetch/supply"
	"etd/internal/publish/alert"
	"etd/store"
)

// Status is what `etd status --json` and /api/v1/status give.
type Status struct {
	Running bool      `json:"running"`
	Idle    bool      `json:"idle"` // nothing that could be done now is waiting, the outbox aside
	Updated time.Time `json:"updated"`
	// Problem is what last failed, until a later try succeeds. Stopped is false if that is only a download.
	Problem string `json:"problem,omitempty"`
	Stopped bool   `json:"stopped"`

	Inputs        []Input             `json:"inputs"`
	Rejected      []catalog.Rejection `json:"rejected"` // the latest
	RejectedFiles int                 `json:"rejected_files"`

	FirstDay *calendar.Date `json:"first_day"`
	LastDay  *calendar.Date `json:"last_day"`
	Days     int            `json:"days"`
	OpenDays int            `json:"open_days"` // begun, and not closed since their inputs last changed
	HeldDays []HeldDay      `json:"held_days"`
	// Lacking says which inputs the last week's days went without, and what to do.
	Lacking []Shortage `json:"lacking"`
	// Outdated is true if the first or last day was made with other settings, or by other science, than today's.
	Outdated  bool `json:"outdated"`
	Simulated bool `json:"simulated"`
	ESI       ESI  `json:"esi"`

	// Fetch is nil unless the daemon fetches by itself.
	Fetch *supply.Progress `json:"fetch,omitempty"`

	Outbox Outbox       `json:"outbox"`
	Alerts alert.Status `json:"alerts"`
	Work   Work         `json:"work"`
}

// Input is the state of one quantity.
type Input struct {
	Product string    `json:"product"`
	Newest  time.Time `json:"newest"`
	// FreshAt is Newest, or later for shortwave, which does not age in the dark.
	FreshAt time.Time `json:"fresh_at,omitzero"`
	// Origin is that of the newest weather or rain, which says how soon more is due.
	Origin     string      `json:"origin,omitempty"`
	Satellites []Satellite `json:"satellites,omitempty"`
	// The slots that never came, or gave no value, in the week up to the newest image.
	MissingSlots int   `json:"missing_slots"`
	Gaps         []Gap `json:"gaps"`
}

// Satellite is one source of a quantity's images.
type Satellite struct {
	Name   string    `json:"name"`
	Newest time.Time `json:"newest"`
}

// Age is how long the quantity has been awaited.
func (in Input) Age(now time.Time) time.Duration { return now.Sub(cmp.Or(in.FreshAt, in.Newest)) }

// Gap is a run of missing slots.
type Gap struct {
	First time.Time `json:"first"`
	Last  time.Time `json:"last"`
}

// Shortage is an input for want of which most cells have no ET, or no fpet.
type Shortage struct {
	Input  string `json:"input"`
	Days   int    `json:"days"` // of the archive's last seven
	Advice string `json:"advice"`
}

// HeldDay is a day that was kept as it was, although something about it changed.
type HeldDay struct {
	Date   calendar.Date `json:"date"`
	Reason string        `json:"reason"`
}

// ESI is the state of the drought indices on the last day.
type ESI struct {
	BaselineYears string `json:"baseline_years,omitempty"`
	Missing       string `json:"missing,omitempty"` // why there is no ESI
	Warning       string `json:"warning,omitempty"`
	Basis         string `json:"basis,omitempty"` // what was done to compare like with like
}

// Outbox is the state of the writes to InfluxDB.
type Outbox struct {
	Configured    bool   `json:"configured"`
	Depth         int    `json:"depth"` // days, counted once for each measurement
	Error         string `json:"error,omitempty"`
	DroppedPoints int    `json:"dropped_points"` // refused by InfluxDB since the start
}

// Work counts what the process has done since it started.
type Work struct {
	Decode  Timing `json:"decode"`  // files
	Observe Timing `json:"observe"` // days
	Settle  Timing `json:"settle"`  // days
	Publish Timing `json:"publish"` // outbox items
}

// Timing is how often a step ran and how long it took.
type Timing struct {
	Count       int     `json:"count"`
	Seconds     float64 `json:"seconds"`
	LastSeconds float64 `json:"last_seconds"`
}

// Add counts one more run.
func (t *Timing) Add(took time.Duration) {
	t.Count, t.Seconds, t.LastSeconds = t.Count+1, t.Seconds+took.Seconds(), took.Seconds()
}

// Arrival is what became of one expected slot.
type Arrival string

// The fates of a slot.
const (
	OnTime   Arrival = "on_time"
	Late     Arrival = "late" // its file is dated over two hours after the slot
	Rejected Arrival = "rejected"
	Missing  Arrival = "missing"
	Due      Arrival = "due" // too recent to be missed
)

// Arrivals is one product's slots through one UTC date.
type Arrivals struct {
	Product     string    `json:"product"`
	StepMinutes int       `json:"step_minutes"` // 1440 for a daily product
	Slots       []Arrival `json:"slots"`
}

// ReadArchive fills in what the daily files say.
func (s *Status) ReadArchive(archive *store.Archive) {
	dates := archive.Dates()
	s.Days, s.FirstDay, s.LastDay, s.ESI = len(dates), nil, nil, ESI{Missing: "no day has been closed yet"}
	if len(dates) == 0 {
		s.Lacking = nil
		return
	}
	s.FirstDay, s.LastDay = &dates[0], &dates[len(dates)-1]
	s.Lacking = Shortages(archive, dates[max(0, len(dates)-7):])
	day, err := archive.Day(*s.LastDay)
	if err != nil {
		s.ESI.Missing = err.Error()
		return
	}
	defer day.Close()
	s.ESI = ESI{day.Note(datadir.NoteBaselineYears), day.Note(datadir.NoteESIMissing), day.Note(datadir.NoteESIWarning), day.Note(datadir.NoteESIBasis)}
	s.Simulated = day.Note(datadir.NoteSimulated) != ""
}

// CheckBaseline sets Outdated if the first or last day was compared with another baseline.
func (s *Status) CheckBaseline(archive *store.Archive, baseline string) {
	if s.LastDay == nil {
		return
	}
	for _, date := range []calendar.Date{*s.FirstDay, *s.LastDay} {
		if day, err := archive.Day(date); err == nil {
			s.Outdated = s.Outdated || cmp.Or(day.Note(datadir.NoteBaseline), baseline) != baseline
			day.Close()
		}
	}
}

// Shortages counts what some days went without.
func Shortages(archive *store.Archive, dates []calendar.Date) (shortages []Shortage) {
	days := map[daily.Shortage]int{}
	for _, date := range dates {
		if day, err := archive.Day(date); err == nil {
			for _, s := range daily.ParseShortages(day.Note(datadir.NoteLacking)) {
				days[s]++
			}
			day.Close()
		}
	}
	for _, s := range slices.Sorted(maps.Keys(days)) {
		shortages = append(shortages, Shortage{Input: string(s), Days: days[s], Advice: s.Advice()})
	}
	return shortages
}

// MarshalJSON writes empty lists as [], so that null only ever means a missing value.
func (s Status) MarshalJSON() ([]byte, error) {
	type plain Status
	s.Inputs, s.Rejected, s.HeldDays, s.Alerts.Active = listed(s.Inputs), listed(s.Rejected), listed(s.HeldDays), listed(s.Alerts.Active)
	s.Lacking = listed(s.Lacking)
	for i := range s.Inputs {
		s.Inputs[i].Gaps = listed(s.Inputs[i].Gaps)
	}
	return json.Marshal(plain(s))
}

func listed[T any](items []T) []T { return append([]T{}, items...) }
