// Package export writes the archive out as cloud-optimised GeoTIFF, PNG maps and regional CSV, by
// the day or by longer periods. It only reads the data folder, so it may run beside the daemon.
package export

import (
	"errors"
	"fmt"
	"slices"

	"etd/internal/base/calendar"
	"etd/internal/base/variable"
	"etd/internal/publish/summary"
)

// Format is the kind of output.
type Format string

// The formats.
const (
	GeoTIFF Format = "geotiff"
	PNG     Format = "png"
	CSV     Format = "csv"
)

// Request is what to export.
type Request struct {
	Format      Format
	Variables   []string // none for all that the format and the combination allow
	First, Last calendar.Date
	Combination
}

// RequestError says that a request makes no sense, as opposed to the archive failing it.
type RequestError struct{ error }

// Job is a request that has been checked against the archive.
type Job struct {
	// Warnings tell of periods that were widened or left out.
	Warnings []string

	Request
	book      *summary.Book
	spans     []span
	variables []variable.Info
}

// Plan checks a request.
func Plan(book *summary.Book, request Request) (*Job, error) {
	j := &Job{Request: request, book: book}
	dates := book.Archive.Dates()
	if len(dates) == 0 {
		return nil, errors.New("the archive has no day yet; see `etd status`")
	}
	spans := j.Period.split(dates, j.First, j.Last)
	if len(spans) == 0 {
		return nil, fmt.Errorf("the archive has no day in that range; its first is %s and its last %s", dates[0], dates[len(dates)-1])
	}
	if err := j.chooseVariables(spans[len(spans)-1]); err != nil {
		return nil, err
	}
	for _, s := range spans {
		if len(s.dates) < j.needed(s) {
			j.Warnings = append(j.Warnings, fmt.Sprintf("%s is left out: the archive has %d of its %d days, and a %s needs %d (see --min-share)",
				s, len(s.dates), s.days(), j.Statistic, j.needed(s)))
			continue
		}
		if s.first < j.First || s.last > j.Last {
			j.Warnings = append(j.Warnings, fmt.Sprintf("%s is taken whole, although it reaches beyond the range", s))
		}
		j.spans = append(j.spans, s)
	}
	if len(j.spans) == 0 {
		return nil, fmt.Errorf("nothing to export: %s", j.Warnings[len(j.Warnings)-1])
	}
	return j, nil
}

// Latest gives the range of the newest period that has enough days for a value or, with none, of the newest.
func (c Combination) Latest(dates []calendar.Date) (first, last calendar.Date) {
	if len(dates) == 0 {
		return 0, 0
	}
	spans := c.Period.split(dates, dates[0], dates[len(dates)-1])
	for _, s := range slices.Backward(spans) {
		if len(s.dates) >= c.needed(s) {
			return s.first, s.last
		}
	}
	return spans[len(spans)-1].first, spans[len(spans)-1].last
}

// chooseVariables takes those of the newest day that is exported.
func (j *Job) chooseVariables(newest span) error {
	all, err := j.book.Archive.Variables(newest.dates[len(newest.dates)-1])
	if err != nil {
		return err
	}
	chosen, err := Choose(all, j.Variables...)
	if err != nil {
		return RequestError{err}
	}
	for _, info := range chosen {
		if err := j.checkVariable(info); err == nil {
			j.variables = append(j.variables, info)
		} else if len(j.Variables) > 0 {
			return RequestError{err}
		}
	}
	return nil
}

func (j *Job) checkVariable(info variable.Info) error {
	switch {
	case info.Flags != nil && j.Format == GeoTIFF:
		return fmt.Errorf("%[1]s has more bits than a float32 GeoTIFF can hold; take it from the daily file with `gdal_translate -of COG NETCDF:FILE:%[1]s %[1]s.tif`", info.Name)
	case info.Flags != nil && j.Format == CSV:
		return fmt.Errorf("%s holds flags, which a region has no mean of; `etd series` gives a cell's", info.Name)
	}
	return j.check(info)
}
