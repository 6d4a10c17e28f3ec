package decoded

import (
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/input/product"
)

// At 45 E the solar day runs from 21:00 UTC to 21:00 UTC.
func TestWhichDaysAStampBearsOn(t *testing.T) {
	somalia, day := grid.Domain{WestCell: 45 * grid.CellsPerDegree, Rows: 1, Cols: 1}, calendar.New(2024, time.June, 25)
	check := func(q product.Quantity, hourUTC float64, wantFirst, wantLast calendar.Date) {
		t.Helper()
		if first, last := (Stamp{q, day.Time().Unix() + int64(hourUTC*3600)}).Days(somalia); first != wantFirst || last != wantLast {
			t.Errorf("%s at %g h bears on %s to %s", q, hourUTC, first, last)
		}
	}
	check(product.LST, 20, day, day)
	check(product.LST, 20.5, day, day+1)
	check(product.LST, 22, day+1, day+1)
	check(product.Air, 3, day-1, day)
	check(product.LAI, 0, day, day+21)
	check(product.DMET, 0, day, day)
}

func TestAPieceKeepsItsIdentityWhenMovedButNotWhenWritten(t *testing.T) {
	piece := Piece{Source: Source{Path: "/drop/lst.nc", Bytes: 5, ModifiedNs: 1}, Stamps: []Stamp{{Quantity: product.LST}}}
	moved, written := piece, piece
	moved.Path, written.ModifiedNs = "/elsewhere/lst.nc", 2
	if moved.Identity() != piece.Identity() || moved.ID() == piece.ID() || written.Identity() == piece.Identity() {
		t.Errorf("%s, moved %s, written %s", piece.Identity(), moved.Identity(), written.Identity())
	}
}
