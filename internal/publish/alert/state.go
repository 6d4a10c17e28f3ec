package alert

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
)

// KindInput is the kind of a StaleInput alert, whose Name is the input's.
const KindInput = "input"

// Alert is one rule firing at one place.
type Alert struct {
	Rule     string    `json:"rule"`
	Kind     string    `json:"kind"` // site, region or input
	Name     string    `json:"name"`
	Severity string    `json:"severity"`
	Since    time.Time `json:"since"` // the day whose data fired it; for an input, the moment
	AsOf     time.Time `json:"as_of"` // the last day with data; for an input, its newest time
	Value    float64   `json:"value"` // the variable then; for an input, its age in hours on firing
	Summary  string    `json:"summary"`
	// NotifiedAt is zero while nobody has been told, because the alert is known only from days long past.
	NotifiedAt time.Time `json:"notified_at,omitzero"`
}

func (a Alert) key() string { return a.Rule + "\t" + a.Kind + "\t" + a.Name }

// The statuses of a notice.
const (
	firing   = "firing"
	resolved = "resolved"
)

// notice is a change of an alert, and the body of a webhook call.
type notice struct {
	ID     string `json:"id"` // the same each time this notice is sent
	Status string `json:"status"`
	Text   string `json:"text"`
	Alert
	Time time.Time `json:"time"` // of the change: a day of data, or a moment
}

// The destinations, each with a queue of its own.
const (
	toAlertmanager = "alertmanager"
	toWebhook      = "webhook"
	toInflux       = "influx"
)

// state is saved whole, so a change of an alert and its queued notices are stored together or not at all.
type state struct {
	LastDay calendar.Date        `json:"last_day"`
	Firing  map[string]*Alert    `json:"firing"`
	Told    map[string]*Alert    `json:"told"`    // the alerts as their recipients know them
	Awaited map[string]time.Time `json:"awaited"` // since when each input has been watched
	Queues  map[string][]notice  `json:"queues"`
	Dropped int                  `json:"dropped"`
	// Repeated are the recoveries that Alertmanager has had and is sent again, each with its end as its Time.
	Repeated []notice `json:"repeated,omitempty"`
	// Refusals are of the webhook's first notice. They are saved since a backfill lives for too few.
	Refusals int `json:"refusals,omitempty"`
}

func newState() state {
	return state{Firing: map[string]*Alert{}, Told: map[string]*Alert{}, Awaited: map[string]time.Time{}, Queues: map[string][]notice{}}
}

const stateVersion = 1

type stateFile struct {
	Version int             `json:"version"`
	CRC32   uint32          `json:"crc32"`
	State   json.RawMessage `json:"state"`
}

func (s state) encode() ([]byte, error) {
	inner, err := json.Marshal(s)
	if err != nil {
		return nil, err
	}
	return json.Marshal(stateFile{Version: stateVersion, CRC32: crc32.ChecksumIEEE(inner), State: inner})
}

func readState(path string) (state, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return newState(), nil
	} else if err != nil {
		return newState(), err
	}
	var file stateFile
	s := newState()
	switch err := json.Unmarshal(data, &file); {
	case err == nil && file.Version > stateVersion:
		return s, fmt.Errorf("%s was written by a newer etd (format %d)", path, file.Version)
	case err != nil || file.Version != stateVersion || crc32.ChecksumIEEE(file.State) != file.CRC32 || json.Unmarshal(file.State, &s) != nil:
		return newState(), fmt.Errorf("%s is damaged", path)
	}
	return s, nil
}

// save writes the state if it has changed. On a full disk the engine goes on from memory, and a later call catches up.
func (e *Engine) save() error {
	data, err := e.state.encode()
	if err == nil && string(data) != e.saved {
		err = durable.WriteFile(e.options.StateFile, data)
		if err == nil {
			e.saved = string(data)
		}
	}
	if err != nil {
		return fmt.Errorf("saving the alerts: %w", err)
	}
	return nil
}

// Status is what `etd status`, the web page and the metrics show.
type Status struct {
	Active  []Alert `json:"active"`
	Queued  int     `json:"queued"`  // notices and annotations not yet delivered
	Dropped int     `json:"dropped"` // those ever given up
}

// ReadStatus gives the status in a state file, which a running engine may own.
func ReadStatus(stateFile string) (Status, error) {
	s, err := readState(stateFile)
	return s.status(), err
}

func (s state) status() Status {
	status := Status{Active: []Alert{}, Dropped: s.Dropped}
	for key, a := range inOrder(s.Firing) {
		status.Active = append(status.Active, *a)
		if told := s.Told[key]; told != nil {
			status.Active[len(status.Active)-1].NotifiedAt = told.NotifiedAt
		}
	}
	for _, queue := range s.Queues {
		status.Queued += len(queue)
	}
	return status
}
