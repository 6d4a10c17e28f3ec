package demo

import (
	"context"
	"log/slog"
	"math"
	"path/filepath"

	"etd/internal/base/calendar"
	"etd/internal/format/geotiff"
	"etd/internal/geo/projection"
	"etd/internal/publish/bulletin"
	"etd/internal/publish/summary"
	"etd/store"
)

const croplandFile = "cropland.tif"

// writeCropland makes up a map of the share that is farmed: most in the south, and little in the northern hills.
func writeCropland(dir string, domain store.Domain) error {
	shares := make([]float32, domain.Cells())
	for cell := range shares {
		lat, lon := domain.Lat(cell/domain.Cols), domain.Lon(cell%domain.Cols)
		shares[cell] = float32(min(max(0.15+0.5*(38.2-lat)+0.15*math.Sin(5*lon), 0.05), 0.85))
	}
	return geotiff.Write(filepath.Join(dir, croplandFile), projection.OfDomain(domain), geotiff.Layer{}, shares)
}

// IssueBulletins issues those of the last two dekads, so that the second has one to compare with. A daemon
// would do so by its clock, which in the demo runs too fast to be relied on.
func (d *Demo) IssueBulletins(ctx context.Context, book *summary.Book, log *slog.Logger) error {
	desk, err := bulletin.Open(d.Config, log)
	if err != nil {
		return err
	}
	for _, date := range []calendar.Date{lastDay - 11, lastDay} {
		if err := desk.Issue(ctx, book, date, endOfStory.AddDate(0, 0, int(date-lastDay)), false); err != nil {
			return err
		}
	}
	return nil
}

// BulletinAddress is that of the last bulletin, from the address of the map.
func (d *Demo) BulletinAddress() string {
	return bulletin.ShelfOf(d.archive).Address(lastDay, d.Config.Bulletin.Languages[0], bulletin.HTML)
}

func (d *Demo) bulletinPath(format bulletin.Format) string {
	return bulletin.ShelfOf(d.archive).Path(lastDay, d.Config.Bulletin.Languages[0], format)
}
