package decoded

import (
	"slices"
	"testing"
	"time"

	"etd/internal/geo/grid"
)

func TestDarkHours(t *testing.T) {
	check := func(latDeg, lonDeg int, month time.Month, want ...int64) {
		t.Helper()
		midnight := time.Date(2024, month, 21, 0, 0, 0, 0, time.UTC).Unix()
		got := WithDark(grid.Domain{NorthCell: 20 * latDeg, WestCell: 20 * lonDeg, Rows: 1, Cols: 1}, nil, midnight, midnight+86399, 3600)
		for i := range got {
			got[i] = (got[i] - midnight) / 3600
		}
		if !slices.Equal(got, want) {
			t.Errorf("at %d N, %d E in %s: %v", latDeg, lonDeg, month, got)
		}
	}
	check(0, 0, time.June, 0, 1, 2, 3, 4, 20, 21, 22, 23)
	check(0, 90, time.June, 14, 15, 16, 17, 18, 19, 20, 21, 22)
	check(52, 0, time.June, 0, 1, 2, 22, 23) // the sun rises at 03:47 and sets at 20:17
	check(70, 20, time.June)
}
