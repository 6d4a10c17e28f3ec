package simulate

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
)

// fileProduct is the layout of one LSA SAF NetCDF product.
type fileProduct struct {
	token, variable, units string
	step                   time.Duration
	perUnit                float64
	fill                   int32
	flags                  [3]int32 // for sea, cloud and clear sky
	value                  func(d *cellDay, s *sky, hour float64) float64
}

var fileProducts = []fileProduct{
	{"ALBEDO", "AL-BB-BH", "1", 24 * time.Hour, 1e4, -1, [3]int32{0, 5, 5}, func(d *cellDay, _ *sky, _ float64) float64 { return d.albedo }},
	{"LAI", "LAI", "1", 24 * time.Hour, 1e3, -10, [3]int32{0, 5, 5}, func(d *cellDay, _ *sky, _ float64) float64 { return d.lai }},
	{"FVC", "FVC", "1", 24 * time.Hour, 1e4, -10, [3]int32{0, 5, 5}, func(d *cellDay, _ *sky, _ float64) float64 { return d.cover() }},
	{"FAPAR", "FAPAR", "1", 24 * time.Hour, 1e4, -10, [3]int32{0, 5, 5}, func(d *cellDay, _ *sky, _ float64) float64 { return d.cover() }},
	{"LST", "LST", "Celsius", 15 * time.Minute, 100, math.MinInt16, [3]int32{0, 110, 102},
		func(d *cellDay, s *sky, hour float64) float64 { v, _, _ := d.sample(s, hour); return v }},
	{"MDSSFTD", "DSSF_TOT", "W m-2", 15 * time.Minute, 10, -1, [3]int32{224, 13, 133},
		func(d *cellDay, s *sky, hour float64) float64 { _, v, _ := d.sample(s, hour); return v }},
	{"DSLF", "DSLF", "W m-2", 30 * time.Minute, 10, -1, [3]int32{0, 5, 5},
		func(d *cellDay, s *sky, hour float64) float64 { _, _, v := d.sample(s, hour); return v }},
}

// Drop writes files as LSA SAF would deliver them, each dated 20 minutes after its slot.
type Drop struct {
	Dir    string
	Domain grid.Domain
	// Edit, if set, may change a file's stored values and flags, or return false to leave the file out.
	Edit func(token string, slot time.Time, values, flags []int32) bool
}

// Write writes every product from the slot in force at one time until before another.
func (d Drop) Write(from, until time.Time) error {
	scanner := NewScanner(d.Domain)
	for _, p := range fileProducts {
		for t := from.Truncate(p.step); t.Before(until); t = t.Add(p.step) {
			values, flags := scanner.scan(p, t)
			if d.Edit != nil && !d.Edit(p.token, t, values, flags) {
				continue
			}
			if err := d.writeFile(p, t, values, flags); err != nil {
				return err
			}
		}
	}
	return nil
}

// localTime is when a slot's scan reaches a cell.
func localTime(domain grid.Domain, cell int, slotTime time.Time) (date calendar.Date, hour float64) {
	at := centre(domain, cell)
	delay := grid.Meteosat(0).Parallel(at[1]).View(at[0]).ScanDelaySeconds(15)
	days, part := math.Modf((float64(slotTime.Unix()-decoded.Midnight(0, at[0])) + delay) / 86400)
	return calendar.Date(days), 24 * part
}

func (d Drop) writeFile(p fileProduct, t time.Time, values, flags []int32) error {
	layout := netcdf.Layout{
		TimeUnits: "seconds since " + t.Format(time.RFC3339),
		Attributes: []netcdf.Attribute{
			{Name: "name", Value: p.token}, {Name: "region_name", Value: "MSG-Disk"},
			simulatedMark,
		},
		Layers: []netcdf.Layer{
			{Name: p.variable, Type: netcdf.Int16, Fill: p.fill, Attributes: []netcdf.Attribute{{Name: "units", Value: p.units}, {Name: "scale_factor", Value: 1 / p.perUnit}}},
			{Name: "quality_flag", Type: netcdf.Int16, Fill: -9999},
		},
	}
	path := filepath.Join(d.Dir, t.Format("2006/01/02"), fmt.Sprintf("NETCDF4_LSASAF_MSG_%s_MSG-Disk_%s.nc", p.token, t.Format("200601021504")))
	return writeMaps(path, d.Domain, layout, t.Add(20*time.Minute), values, flags)
}

var simulatedMark = netcdf.Attribute{Name: "simulated", Value: "SIMULATED by etd demo. This is not an LSA SAF product."}

func writeMaps(path string, domain grid.Domain, layout netcdf.Layout, arrived time.Time, maps ...[]int32) error {
	layout.Lat, layout.Lon = domain.Centres()
	layout.ChunkSide = grid.TileSide
	file, err := durable.Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	w, err := netcdf.NewWriter(file, layout)
	if err != nil {
		return err
	}
	for layer, stored := range maps {
		block, err := w.Encode(layer, 0, 0, domain.Rows, domain.Cols, stored)
		if err == nil {
			err = w.Append(block)
		}
		if err != nil {
			return err
		}
	}
	if err := w.Close(); err != nil {
		return err
	}
	if err := os.Chtimes(file.Name(), arrived, arrived); err != nil {
		return err
	}
	return file.CommitUnsynced()
}
