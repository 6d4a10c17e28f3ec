package daily

import (
	"maps"
	"slices"
	"strings"

	"etd/internal/base/calendar"
	"etd/internal/format/tilefile"
	"etd/internal/input/product"
)

// A tally file holds each cell's running totals at the end of an observed day. They are whole numbers, so
// any trailing mean is an exact difference of two.

type tallyHeader struct {
	// Settling is the method that the day was settled by.
	Settling string `json:"settling"`
	// Generation is when the pass began that wrote it. Each tally builds on the one before, so one that is
	// older than an earlier day's was left behind by an unfinished pass, and their difference means nothing.
	Generation int64 `json:"generation"`

	// These say how the day was observed, so that a change against the baseline can be noticed.
	Method      string                      `json:"method"`
	Instruments string                      `json:"instruments"`
	Weather     string                      `json:"weather"`
	Origins     map[product.Quantity]string `json:"origins"`
}

func (p *passing) tallyHeaderOf(day *Observation, rainOrigin string) tallyHeader {
	h := tallyHeader{
		Settling: p.Method(), Generation: p.generation, Weather: day.Weather,
		Method: day.Method, Instruments: strings.Join(day.Instruments, ", "), Origins: map[product.Quantity]string{},
	}
	maps.Copy(h.Origins, day.Origins)
	if rainOrigin != "" {
		h.Origins[product.Rain] = rainOrigin
	}
	return h
}

func (h *tallyHeader) originsNote() string {
	var parts []string
	for _, q := range slices.Sorted(maps.Keys(h.Origins)) {
		parts = append(parts, string(q)+": "+h.Origins[q])
	}
	return strings.Join(parts, "; ")
}

// tallyFile is an open tally file. The zero value is the tally before the first day.
type tallyFile struct {
	tallyHeader
	date calendar.Date
	file *tilefile.Reader
}

func (r *Runner) openTally(date calendar.Date) (t *tallyFile, err error) {
	t = &tallyFile{date: date}
	t.file, err = tilefile.Open(r.work.Tallies().Path(date), &t.tallyHeader)
	if err != nil {
		return nil, &BrokenError{date, Tallies, err}
	}
	return t, nil
}

func (t *tallyFile) has(tile int) bool { return t.file.Has(tile, 0) }

// read gives zeros where nothing was ever tallied.
func (t *tallyFile) read(tile, column int, dst []uint32) error {
	found, err := t.file.Uint32(tile, column, dst)
	if err != nil {
		return &BrokenError{t.date, Tallies, err}
	}
	if !found {
		clear(dst)
	}
	return nil
}
