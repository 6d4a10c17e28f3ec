package catalog

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

var (
	greenwich = grid.Domain{Rows: 1, Cols: 1}
	today     = calendar.Date(20000)
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openAt(t *testing.T, path string) (c *Catalog, damage error) {
	c, damage, err := Open(path, greenwich)
	must(t, err)
	t.Cleanup(func() { _ = c.Close() })
	return c, damage
}

func newCatalog(t *testing.T) *Catalog {
	c, _ := openAt(t, filepath.Join(t.TempDir(), "catalog.db"))
	return c
}

func add(t *testing.T, c *Catalog, path string, version int64, q product.Quantity, at time.Time) (decoded.Piece, []calendar.Date) {
	piece := decoded.Piece{Source: decoded.Source{Path: path, ModifiedNs: version}, Date: calendar.Of(at), Stamps: []decoded.Stamp{{Quantity: q, Time: at.Unix()}}}
	_, days, err := c.Record([]Report{{Source: piece.Source, Add: []decoded.Piece{piece}}})
	must(t, err)
	return piece, days
}

func noon(date calendar.Date) time.Time { return date.Time().Add(12 * time.Hour) }

func TestAFileOpensTheDaysThatItCanChange(t *testing.T) {
	c := newCatalog(t)
	if _, days := add(t, c, "early lai", 1, product.LAI, (today - 100).Time()); len(days) > 0 {
		t.Errorf("vegetation alone opens %v", days)
	}
	if _, days := add(t, c, "lst", 1, product.LST, noon(today)); days[0] != today-4 || len(days) != 9 {
		t.Errorf("an image opens %v", days)
	}
	if _, days := add(t, c, "lai", 1, product.LAI, (today - 182).Time()); !slices.Contains(days, today) || slices.Contains(days, today+1) {
		t.Errorf("vegetation from six months before opens %v", days)
	}
}

func TestADayStaysOpenIfItChangesWhileItIsClosed(t *testing.T) {
	c := newCatalog(t)
	must(t, c.Reopen(today))
	listed := c.OpenDays()[0]
	must(t, errors.Join(c.Reopen(today), c.CloseDay(listed, Closure{HeldObservation: "a", HeldFile: "b"}, Backlog{today, today + 1, Never})))
	if !c.AnyOpen(today, today) || c.Held()[today] != "a; b" || c.Backlog() != (Backlog{today, today + 1, Never}) {
		t.Errorf("open %v, held %v, backlog %v", c.OpenDays(), c.Held(), c.Backlog())
	}
	must(t, c.CloseDay(c.OpenDays()[0], Closure{}, NoBacklog))
	if c.AnyOpen(0, Never) || len(c.Held()) > 0 || c.Backlog().TallyFrom != today {
		t.Errorf("open %v, held %v, backlog %v", c.OpenDays(), c.Held(), c.Backlog())
	}
}

func TestAnOldVersionCountsAgainIfItsSuccessorIsDamaged(t *testing.T) {
	c := newCatalog(t)
	old, _ := add(t, c, "lst", 1, product.LST, noon(today))
	reissue, _ := add(t, c, "lst", 2, product.LST, noon(today))
	if got := c.Timed(today); len(got) != 1 || got[0].Source != reissue.Source {
		t.Errorf("after a reissue: %v", got)
	}
	_, _, err := c.Record([]Report{{Source: reissue.Source, Remove: []decoded.Piece{reissue}, Reason: "damaged"}})
	if got := c.Timed(today); err != nil || len(got) != 1 || got[0].Source != old.Source {
		t.Errorf("after its rejection: %v, %v", got, err)
	}
}

func TestOldVegetationIsThinnedToOneInTenDays(t *testing.T) {
	c := newCatalog(t)
	for age := range calendar.Date(45) {
		add(t, c, (today - age).String(), 1, product.LAI, (today - age).Time())
	}
	fresh, carried := c.Inputs(today)
	var ages []calendar.Date
	for _, p := range carried {
		ages = append(ages, today-p.Date)
	}
	if len(fresh) != 22 || !slices.Equal(ages, []calendar.Date{22, 31, 41}) {
		t.Errorf("%d are fresh, and those carried are %v days old", len(fresh), ages)
	}
}

func TestADamagedCatalogIsSetAside(t *testing.T) {
	path := filepath.Join(t.TempDir(), "catalog.db")
	must(t, os.WriteFile(path, slices.Repeat([]byte("not bbolt"), 5000), 0o644))
	c, damage := openAt(t, path)
	if _, err := os.Stat(path + ".damaged"); damage == nil || !c.Empty() || err != nil {
		t.Errorf("damage %v; %v", damage, err)
	}
}
