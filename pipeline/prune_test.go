package pipeline

import (
	"slices"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/input/decoded"
)

func TestWhichDecodedFilesExpire(t *testing.T) {
	// Images of the last ten days, written in order, after a timeless layer and LAI from a hundred days before.
	folders := []decodedFolder{{0, decoded.OfADay, time.Unix(0, 0)}, {july - 100, decoded.OfWeeks, time.Unix(1, 0)}}
	for date := july - 9; date <= july; date++ {
		folders = append(folders, decodedFolder{date, decoded.OfADay, date.Time()})
	}
	imported := decodedFolder{july - 1000, decoded.OfADay, time.Now()}
	for name, c := range map[string]struct {
		more []decodedFolder
		open calendar.Date
		want []calendar.Date
	}{
		"past their days":       {nil, 0, []calendar.Date{july - 7, july - 8, july - 9}},
		"beside an open day":    {nil, july - 10, []calendar.Date{july - 7, july - 8}},
		"old, but just written": {[]decodedFolder{imported}, 0, []calendar.Date{july - 7, july - 8, july - 9}},
	} {
		r := retention{days: 6, lastDay: july, anyOpen: func(first, last calendar.Date) bool { return first <= c.open && c.open <= last }}
		var got []calendar.Date
		for _, f := range r.expired(slices.Concat(folders, c.more)) {
			got = append(got, f.date)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: %v expire, not %v", name, got, c.want)
		}
	}
}
