package lsasaf

import (
	"context"
	"errors"
	"fmt"
	"path"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/fetch/source"
	"etd/internal/input/product"
	"etd/internal/input/remote"
)

// surfaceStepDays spaces the daily albedo and vegetation, which are composites of about as many days. Live days
// keep to it too, so that they lag the ground by as much as their baseline does.
const surfaceStepDays = 5

// feed is one product as a source.
type feed struct {
	*service
	product *product.Product
	edition product.Edition
	choice  choice
	layout  layoutCache
	eras    eraCache
}

// order is what is wanted of one file.
type order struct {
	slot    time.Time
	domain  grid.Domain
	errors  bool // the layer of standard errors too
	history bool
}

func (f *feed) Name() string { return f.edition.Folder }

func (f *feed) Role() source.Role {
	if f.product.Quantity.Traits().CarriedAs != "" {
		return source.Land
	}
	return source.Satellite
}

func (f *feed) Files(day calendar.Date, history bool) (files []source.File) {
	// A subset has the name of its whole file, so it gets a folder that neither that nor another domain's has.
	d := f.domain
	folder := fmt.Sprintf("lsasaf/%g_%g_%g_%g", d.Lon(0), d.Lat(d.Rows-1), d.Lon(d.Cols-1), d.Lat(0))
	for _, slot := range f.slots(day, history) {
		if !f.satellite.has(f.edition.Folder, calendar.Of(slot)) {
			continue
		}
		o := order{slot: slot, domain: d, errors: decoded.Fitted(d, slot.Unix()), history: history}
		files = append(files, source.File{
			Path: path.Join(folder, f.path(slot)), Due: f.due(slot),
			Get: func(ctx context.Context, to source.Destination) error {
				got, err := f.fetch(ctx, o)
				if err == nil {
					_, err = to.Write(got.content)
				}
				return err
			},
		})
	}
	return files
}

func (f *feed) slots(day calendar.Date, history bool) (slots []time.Time) {
	if f.product.StepMinutes == 0 {
		return f.dates(day)
	}
	step := time.Duration(f.product.StepMinutes) * time.Minute
	if history {
		step = time.Hour
	}
	for t := day.Time(); t.Before((day + 1).Time()); t = t.Add(step) {
		if f.product.Quantity != product.Shortwave || !decoded.Dark(f.domain, t.Unix()) {
			slots = append(slots, t)
		}
	}
	return slots
}

// dates gives the file in force on a day, and the one before in case that is late or lost.
func (f *feed) dates(day calendar.Date) (dates []time.Time) {
	if f.product.Quantity.Traits().FreshDays == 0 {
		return []time.Time{day.Time()}
	}
	tenDay := product.IsTenDay(f.edition.Token)
	for ; len(dates) < 2; day-- {
		if tenDay && day.Time().Day()%10 == 5 || !tenDay && day%surfaceStepDays == 0 {
			dates = append([]time.Time{day.Time()}, dates...)
		}
	}
	return dates
}

// due follows the server, which publishes an hour's slots together, some 19 minutes after it ends.
func (f *feed) due(slot time.Time) time.Time {
	if f.product.StepMinutes == 0 {
		return slot.Add(25 * time.Hour)
	}
	return slot.Truncate(time.Hour).Add(80 * time.Minute)
}

// path is below either server's address.
func (f *feed) path(slot time.Time) string {
	date, stamp := slot.Format("2006/01/02"), slot.Format("200601021504")
	if f.product == product.ThirdGenerationLST {
		return path.Join("MTG", f.edition.Folder, "NATIVE", date, "LSA-007_MTG_MTLST_MTG-FD_"+stamp+".nc")
	}
	name := fmt.Sprintf("NETCDF4_LSASAF_%s_%s_%s_%s.nc", f.satellite.name, f.edition.Token, f.satellite.region, stamp)
	return path.Join(f.satellite.name, f.edition.Folder, "NETCDF", date, name)
}

// Probe fetches one cell of a recent file. It tries a few, since any one may be missing.
func (f *feed) Probe(ctx context.Context, now time.Time) (string, error) {
	d := f.domain
	o := order{domain: grid.Domain{NorthCell: d.NorthCell - d.Rows/2, WestCell: d.WestCell + d.Cols/2, Rows: 1, Cols: 1}, errors: true}
	var err error
	for _, daysAgo := range []calendar.Date{2, 7, 25} {
		slots := f.slots(calendar.Of(now)-daysAgo, true)
		o.slot = slots[len(slots)/2]
		var got fetched
		got, err = f.fetch(ctx, o)
		if err == nil {
			return f.describe(o.slot, got), nil
		}
		if !errors.Is(err, remote.ErrAbsent) {
			return "", err
		}
	}
	return "", fmt.Errorf("%w, nor are two later files; check that address, fetch.products (%s) and fetch.satellite (%s)", err, f.edition.Folder, f.satellite.name)
}

func (f *feed) describe(slot time.Time, got fetched) string {
	said := fmt.Sprintf("%s by %s", path.Base(f.path(slot)), got.way)
	if got.way == byWhole {
		said += fmt.Sprintf("; %.0f GB for each year of history", f.yearGB(got.wholeBytes))
	}
	if got.passedOver != nil {
		said += fmt.Sprintf(" (not as preferred: %v)", got.passedOver)
	}
	return said
}

// yearGB is what a year of history costs at some bytes a file.
func (f *feed) yearGB(fileBytes int) float64 {
	distinct := map[time.Time]bool{}
	first := calendar.New(2025, time.January, 1) // any year
	for day := first; day < first+365; day++ {
		for _, slot := range f.slots(day, true) {
			distinct[slot] = true
		}
	}
	return float64(len(distinct)) * float64(fileBytes) / 1e9
}
