package summary

import (
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"math"
	"slices"
	"time"

	"etd/diurnal"
	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/geo/grid"
	"etd/internal/input/assemble"
	"etd/internal/input/decoded"
	"etd/internal/publish/influx"
	"etd/internal/publish/place"
)

// The measurements in InfluxDB.
const (
	Daily   = "et_daily"
	Diurnal = "et_diurnal"
)

// SiteCurve is a site's temperatures through one day. They outlive the decoded files.
type SiteCurve struct {
	LatDeg float64 `json:"lat"` // of its cell
	LonDeg float64 `json:"lon"`
	assemble.Curve
}

type curvesFile struct {
	Version int                  `json:"version"`
	Sites   map[string]SiteCurve `json:"sites"`
}

func (b *Book) curves() datadir.ByDate { return datadir.Dir(b.Archive.Path()).Curves() }

// CurveDates lists the days that have curves, in order.
func (b *Book) CurveDates() []calendar.Date { return b.curves().Dates() }

// Curves gives a day's curves by the name of the site: none for a day that has no record.
func (b *Book) Curves(date calendar.Date) (map[string]SiteCurve, error) {
	text, err := b.curves().Get(date)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var file curvesFile
	if err == nil {
		err = json.Unmarshal(text, &file)
	}
	return file.Sites, err
}

// site is where a site's curve is read.
type site struct {
	name           string
	latDeg, lonDeg float64
	tile, index    int
}

func (s site) owns(c SiteCurve) bool {
	return c.StepSeconds > 0 && c.LatDeg == s.latDeg && c.LonDeg == s.lonDeg
}

// locateSites lists the sites by tile.
func locateSites(domain grid.Domain, places *place.Set) (sites []site) {
	for _, p := range places.Places() {
		if row, col, inside := domain.Locate(p.Lat, p.Lon); inside && p.Kind == place.KindSite {
			tile, index := domain.InTile(row, col)
			sites = append(sites, site{p.Name, domain.Lat(row), domain.Lon(col), tile, index})
		}
	}
	slices.SortStableFunc(sites, func(a, b site) int { return a.tile - b.tile })
	return sites
}

// HasSites reports whether there is any curve to follow.
func (b *Book) HasSites() bool { return len(b.sites) > 0 }

// HasCurves reports whether a day has a curve, if only an empty one, for each site where it now stands.
func (b *Book) HasCurves(date calendar.Date) bool {
	stored, _ := b.Curves(date)
	return !slices.ContainsFunc(b.sites, func(s site) bool { return !s.owns(stored[s.name]) })
}

// UpdateCurves reads the sites' curves from a day's layers, and reports whether any changed. Unless forced,
// it keeps a stored curve that has more slots.
func (b *Book) UpdateCurves(date calendar.Date, day *assemble.Day, force bool) (changed bool, err error) {
	stored, _ := b.Curves(date) // a damaged record is replaced
	if stored == nil {
		stored = map[string]SiteCurve{}
	}
	seconds := func(c assemble.Curve) (known int64) {
		for _, code := range c.Codes {
			if code != decoded.Missing {
				known += c.StepSeconds
			}
		}
		return known
	}
	tile := day.NewTile()
	for i, s := range b.sites {
		if i == 0 || s.tile != b.sites[i-1].tile {
			if err := tile.LoadLST(s.tile); err != nil {
				return false, err
			}
		}
		curve, found := tile.Curve(s.index)
		if !found {
			curve = assemble.Curve{StepSeconds: 900} // at sea
		}
		old := stored[s.name]
		differs := old.FirstSlot != curve.FirstSlot || !slices.Equal(old.Codes, curve.Codes)
		if !s.owns(old) || (differs && (force || seconds(curve) >= seconds(old.Curve))) {
			stored[s.name], changed = SiteCurve{s.latDeg, s.lonDeg, curve}, true
		}
	}
	if !changed {
		return false, nil
	}
	text, err := json.Marshal(curvesFile{Version: 1, Sites: stored})
	if err != nil {
		return false, err
	}
	return true, b.curves().Put(date, text)
}

// RemoveCurves deletes a day's curves.
func (b *Book) RemoveCurves(date calendar.Date) error { return b.curves().Remove(date) }

// Points gives what InfluxDB should hold of one measurement on one day.
func (b *Book) Points(measurement string, date calendar.Date) (points []influx.Point, err error) {
	tags := func(kind, name string) map[string]string { return map[string]string{"kind": kind, "name": name} }
	if measurement == Daily {
		summaries, err := b.Day(date)
		for _, s := range summaries {
			points = append(points, influx.Point{Measurement: Daily, Tags: tags(s.Kind, s.Name), Fields: s.Values, Time: date.Time()})
		}
		return points, err
	}
	curves, err := b.Curves(date)
	for _, s := range b.sites {
		curve := curves[s.name]
		if !s.owns(curve) {
			continue
		}
		series := curve.Series()
		for i, p := range diurnal.Track(diurnal.NewDay(date.YearDay(), curve.LatDeg), series) {
			fields := map[string]float64{"lst": p.LSTC, "lst_min": p.MinC, "lst_max": p.MaxC, "lst_rise": p.RiseK}
			maps.DeleteFunc(fields, func(_ string, v float64) bool { return math.IsNaN(v) })
			// The samples on either side of the day belong to its neighbours.
			if second := math.Round(series.Hour(i) * 3600); second < 0 || second >= 86400 || curve.Codes[i] == decoded.Missing || len(fields) == 0 {
				continue
			}
			for field, v := range fields {
				fields[field] = math.Round(v*100) / 100
			}
			at := time.Unix(curve.FirstSlot+int64(i)*curve.StepSeconds, 0).UTC()
			points = append(points, influx.Point{Measurement: Diurnal, Tags: tags(place.KindSite, s.name), Fields: fields, Time: at})
		}
	}
	return points, err
}
