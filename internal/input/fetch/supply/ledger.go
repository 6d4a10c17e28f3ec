package supply

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
)

// item is one source's files for one UTC day.
type item struct {
	Day    calendar.Date `json:"day"`
	Source string        `json:"source"`
}

// state is what became of an item. One that has a state is not asked for again.
type state string

const (
	got     state = "got"     // its files are here, and catalogued
	cleared state = "cleared" // they were, and have been deleted
	absent  state = "absent"  // the server has none
	own     state = "own"     // the archive had the day before any was fetched
)

const ledgerVersion = 1

type entry struct {
	Version int `json:"version,omitempty"` // on the first line only
	item
	State state `json:"state,omitempty"`
}

// ledger is a file of JSON lines that is only added to. A line that a crash loses costs a download at most.
type ledger struct {
	file   *os.File
	states map[item]state
}

// openLedger starts a new ledger with the items given.
func openLedger(path string, initial func() []item) (*ledger, error) {
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		text = fmt.Appendf(nil, "{\"version\":%d}\n", ledgerVersion)
		for _, it := range initial() {
			text = append(text, line(it, own)...)
		}
		err = durable.WriteFile(path, text)
	}
	if err != nil {
		return nil, err
	}
	l := &ledger{states: map[item]state{}}
	for row := range bytes.Lines(text) {
		var e entry
		switch {
		case json.Unmarshal(row, &e) != nil:
		case e.Version > ledgerVersion:
			return nil, fmt.Errorf("%s is of version %d, which only a later etd can read", path, e.Version)
		case e.State != "":
			l.states[e.item] = e.State
		}
	}
	l.file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err == nil && !bytes.HasSuffix(text, []byte("\n")) {
		_, err = l.file.WriteString("\n") // ends a line that a crash cut short
	}
	return l, err
}

func line(it item, s state) []byte {
	text, _ := json.Marshal(entry{item: it, State: s})
	return append(text, '\n')
}

func (l *ledger) set(it item, s state) error {
	if _, err := l.file.Write(line(it, s)); err != nil {
		return err
	}
	l.states[it] = s
	return nil
}
