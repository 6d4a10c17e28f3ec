package daily

import (
	"slices"
	"strconv"

	"etd/internal/base/buffer"
	"etd/internal/base/calendar"
	"etd/internal/format/tilefile"
	"etd/internal/input/assemble"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/science/cell"
)

// Provenance is what a day is observed from.
type Provenance struct {
	Fresh, Carried []decoded.Piece
	Sources        assemble.Sources
	Instruments    []string
	Origins        map[product.Quantity]string
	Simulated      bool
}

// Observation is the header of a day's observations.
type Observation struct {
	// Pieces are the identities of the fresh inputs, and Carried of the older ones that its gaps drew on. Both are sorted.
	Pieces  []string `json:"pieces"`
	Carried []string `json:"carried,omitempty"`
	// Gaps are the groups of which some cell had no fresh value.
	Gaps        []product.Group             `json:"gaps,omitempty"`
	Sources     assemble.Sources            `json:"sources"`
	Instruments []string                    `json:"instruments"`
	Origins     map[product.Quantity]string `json:"origins,omitempty"`
	Simulated   bool                        `json:"simulated,omitempty"`

	Method  string     `json:"method"`
	Weather string     `json:"weather"` // "with" or "without", for most cells that have an fpet; "" if none has
	Lacking []Shortage `json:"lacking,omitempty"`
	Columns []string   `json:"columns"`
}

func (o *Observation) madeFrom(p decoded.Piece) bool {
	inFormat1 := p.ID() + strconv.Itoa(int(p.Date))
	has := func(sorted []string, id string) bool {
		_, found := slices.BinarySearch(sorted, id)
		return found
	}
	id := p.Identity()
	return has(o.Pieces, id) || has(o.Carried, id) || has(o.Pieces, inFormat1)
}

// gapFillers keeps those of the carried pieces that the day has any use for.
func (o *Observation) gapFillers(carried []decoded.Piece) []decoded.Piece {
	fills := func(s decoded.Stamp) bool { return slices.Contains(o.Gaps, s.Quantity.Traits().CarriedAs) }
	return slices.DeleteFunc(slices.Clone(carried), func(p decoded.Piece) bool { return !slices.ContainsFunc(p.Stamps, fills) })
}

// Identities lists those of some pieces, sorted and without repeats.
func Identities(pieces []decoded.Piece) (ids []string) {
	for _, p := range pieces {
		ids = append(ids, p.Identity())
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// Header reads the header of a day's observations.
func (r *Runner) Header(date calendar.Date) (*Observation, error) {
	o, err := r.openObserved(date)
	if err != nil {
		return nil, err
	}
	o.file.Close()
	return &o.Observation, nil
}

// observed is an open file of observations, whose columns are matched by name to the engine's.
type observed struct {
	Observation
	file   *tilefile.Reader
	stored []int // for each of the engine's columns, the file's, or -1
}

func (r *Runner) openObserved(date calendar.Date) (*observed, error) {
	var o observed
	var err error
	o.file, err = tilefile.Open(r.dir.Observed().Path(date), &o.Observation)
	if err != nil {
		return nil, &BrokenError{date, Observations, err}
	}
	o.stored = matchColumns(r.Engine.ObservationColumns(), o.Columns)
	return &o, nil
}

func matchColumns(wanted, stored []string) []int {
	at := make([]int, len(wanted))
	for i, name := range wanted {
		at[i] = slices.Index(stored, name)
	}
	return at
}

// records reads a tile's records back to back, reusing scratch. It returns none for a tile without land.
func (o *observed) records(tile, cells int, scratch []int16) ([]int16, error) {
	if !slices.ContainsFunc(o.stored, func(column int) bool { return o.file.Has(tile, column) }) {
		return scratch[:0], nil
	}
	width := len(o.stored)
	scratch = buffer.Sized(scratch, cells*(width+1))
	records, values := scratch[:cells*width], scratch[cells*width:]
	for column, stored := range o.stored {
		if found, err := o.file.Int16(tile, stored, values); err != nil {
			return nil, err
		} else if !found {
			buffer.Fill(values, cell.Missing)
		}
		for i, v := range values {
			records[i*width+column] = v
		}
	}
	return records, nil
}
