package pipeline

import (
	"context"
	"slices"

	"etd/internal/base/calendar"
	"etd/internal/input/assemble"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/publish/summary"
	"etd/store"
)

// followPlaces serves sites and regions that were added or moved since a day was made.
func (p *pipeline) followPlaces(ctx context.Context, date calendar.Date, workers int) error {
	book := p.book.Load()
	if !book.HasSummaries(date) {
		if err := p.sender.queue(store.Item{Date: date, Measurement: summary.Daily}); err != nil {
			return err
		}
		if err := book.Prepare(date); err != nil {
			return err
		}
	}
	if book.HasCurves(date) {
		return nil
	}
	if _, err := p.decode(ctx, temperatures(p.catalog.Timed(date)), workers, false); err != nil {
		return err
	}
	return p.updateCurves(date, true)
}

// updateCurves stores the sites' temperature curves and queues them for InfluxDB: always, or only if they changed.
func (p *pipeline) updateCurves(date calendar.Date, always bool) error {
	book := p.book.Load()
	if !book.HasSites() {
		return nil
	}
	p.curvesMu.Lock()
	defer p.curvesMu.Unlock()
	return p.withTemperatures(date, func(day *assemble.Day) error {
		withdrawn := always && len(p.forgottenNear(date)) > 0
		changed, err := false, error(nil)
		switch {
		case len(day.Sources()) > 0:
			changed, err = book.UpdateCurves(date, day, withdrawn || p.forced(date))
			changed = changed || always
		case withdrawn:
			changed, err = true, book.RemoveCurves(date)
		}
		if !changed || err != nil {
			return err
		}
		return p.sender.queue(store.Item{Date: date, Measurement: summary.Diurnal})
	})
}

func temperatures(pieces []decoded.Piece) []decoded.Piece {
	return slices.DeleteFunc(slices.Clone(pieces), func(piece decoded.Piece) bool { return !piece.Has(product.LST) })
}

// withTemperatures opens those of a day's temperatures that are decoded.
func (p *pipeline) withTemperatures(date calendar.Date, use func(*assemble.Day) error) error {
	files, err := p.openDecoded(temperatures(p.catalog.Timed(date)), false)
	if err != nil {
		return err
	}
	defer files.Close()
	return use(assemble.NewDay(p.cfg.Domain, date, files))
}

// Curve gives a cell's temperatures through a day, as long as they are kept decoded. A site's are kept for ever.
func (d *Daemon) Curve(date calendar.Date, row, col int) (curve assemble.Curve, found bool, err error) {
	domain := d.cfg.Domain
	stored, _ := d.Book().Curves(date)
	for _, site := range stored {
		if site.LatDeg == domain.Lat(row) && site.LonDeg == domain.Lon(col) && len(site.Codes) > 0 {
			return site.Curve, true, nil
		}
	}
	err = d.withTemperatures(date, func(day *assemble.Day) error {
		tile, index := domain.InTile(row, col)
		t := day.NewTile()
		if err := t.LoadLST(tile); err != nil {
			return err
		}
		curve, found = t.Curve(index)
		return nil
	})
	return curve, found, err
}
