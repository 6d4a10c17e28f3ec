package ingest

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"etd/internal/science/cell"
)

var greenwich = box(-0.5, 39.8, 0.5, 40.2)

// airC is what weather.py writes.
func airC(hourUTC, latDeg, lonDeg float64) float64 { return 20 + 0.5*hourUTC + 2*(latDeg-40) + lonDeg }

func airAt(day *dayOf, hourUTC, latDeg, lonDeg float64) float64 {
	return day.at(latDeg, lonDeg).Weather.AirC.At(hourUTC+lonDeg/15, 1)
}

func TestWeather(t *testing.T) {
	dir := generate(t, "weather.py", "cdo", "ncrcat", "grib_set", "grib_copy", "grib_filter", "grib_to_netcdf")
	files := func(t *testing.T, name string) *dropped {
		return accept(t, greenwich, filepath.Join(dir, name)).onLand(june25)
	}
	at := func(t *testing.T, name string, elevationM float64) cell.Weather {
		day := files(t, name).on(june25)
		day.elevationM = elevationM
		return day.at(40, 0).Weather
	}
	for _, name := range []string{
		"clean", "new", "old packed", "expver", "0-360", "0-360 cropped", "ascending", "3-hourly", "6-hourly", "split variables", "split times",
		"other units", "wgrib2", "nco stacked", "cdo", "grib", "grib_to_netcdf", "with geopotential aloft", "finer without orography",
		"land with forecast", "land grib with gfs",
	} {
		t.Run(name, func(t *testing.T) {
			day := files(t, name).on(june25)
			day.elevationM = 500 // the model's own ground
			for _, c := range [][3]float64{{0, 40.2, -0.45}, {7, 39.85, -0.05}, {11.5, 40, 0}, {23.9, 40.05, 0.5}} {
				near(t, fmt.Sprint("air at ", c), airAt(day, c[0], c[1], c[2]), airC(c[0], c[1], c[2]), 0.01)
			}
			w := day.at(40.1, -0.1).Weather
			near(t, "wind", w.WindMS.At(9, 1), 5, 0.01)
			near(t, "vapour pressure", w.VapourHPa.At(9, 1), 12.28, 0.01) // FAO-56, table 2.3, at 10 C
			near(t, "pressure", w.PressureHPa.At(9, 1), 955, 0.05)
			near(t, "the lapse rate", w.LapseKPerM, missing, 0)
		})
	}
	for _, name := range []string{"runs", "runs unnamed", "analysis and run"} {
		t.Run(name, func(t *testing.T) {
			d := files(t, name)
			for _, day := range []*dayOf{d.on(june25), d.reversed().on(june25)} {
				near(t, "air from the old run", airAt(day, 9, 40, 0), airC(9, 40, 0)+5, 0.01)
				near(t, "air from the new one", airAt(day, 15, 40, 0), airC(15, 40, 0), 0.01)
			}
		})
	}
	t.Run("a month of final data replaces the preliminary days", func(t *testing.T) {
		d := files(t, "final and preliminary")
		for _, day := range []*dayOf{d.on(june25), d.reversed().on(june25)} {
			near(t, "air", airAt(day, 12, 40, 0), airC(12, 40, 0), 0.01)
		}
	})
	t.Run("twelve hours are not bridged", func(t *testing.T) {
		near(t, "air", airAt(files(t, "12-hourly").on(june25), 6, 40, 0), missing, 0)
	})
	t.Run("partial cover ends half a step beyond the last node", func(t *testing.T) {
		day := files(t, "partial").on(june25)
		near(t, "air within", airAt(day, 12, 40, -0.15), airC(12, 40, -0.25), 0.01)
		near(t, "air beyond", airAt(day, 12, 40, -0.1), missing, 0)
	})
	t.Run("a missing coast takes the land beside it, or else the coarser model", func(t *testing.T) {
		for name, offshore := range map[string]float64{"coast": missing, "coast with ERA5": airC(12, 40, 0.3)} {
			day := files(t, name).on(june25)
			near(t, "air inland", airAt(day, 12, 40.05, -0.25), airC(12, 40.05, -0.25)+5, 0.01)
			near(t, "air on the coast", airAt(day, 12, 40.05, 0.05), airC(12, 40.05, 0)+5, 0.01)
			near(t, "air offshore", airAt(day, 12, 40, 0.3), offshore, 0.01)
		}
	})
	t.Run("a cell 1000 m above the model's ground", func(t *testing.T) {
		for _, name := range []string{"clean", "split variables"} {
			w := at(t, name, 1500)
			near(t, "air", w.AirC.At(12, 1), 26-6.7, 0.01)
			near(t, "vapour pressure", w.VapourHPa.At(12, 1), 7.74, 0.01) // saturation at 3.3 C
			near(t, "pressure", w.PressureHPa.At(12, 1), 848.5, 1)        // FAO-56, table 2.1: 955 hPa at 500 m, 848 at 1500 m
		}
		for _, name := range []string{"grib steps", "grib orography apart"} {
			near(t, name, at(t, name, 1500).AirC.At(15, 1), 27.5-6.7, 0.01)
		}
		near(t, "air, by pressure alone", at(t, "no orography", 1500).AirC.At(12, 1), 26-6.7, 0.1)
		near(t, "air 100 m up, which pressure cannot tell", at(t, "no orography", 600).AirC.At(12, 1), 26, 0.01)
	})
	t.Run("the lapse rate", func(t *testing.T) {
		// 1000 hPa is underground. Potential temperature is 298.58 K at 925 hPa (292 K) and 308.96 K at 700 hPa (279 K),
		// and the layer between is 287.05 / 9.807 * 285.5 * ln(925/700) = 2329 m thick.
		for _, name := range []string{"levels", "levels in Pa"} {
			w := at(t, name, 500)
			near(t, name, w.LapseKPerM, (308.96-298.58)/2329, 1e-5)
			near(t, "air", w.AirC.At(12, 1), 26, 0.01)
		}
	})
	t.Run("a calm day that spans its 16 bits in an hour has not wrapped", func(t *testing.T) {
		near(t, "air", airAt(files(t, "calm packed").on(june25), 15, 40, 0), 21, 0.01)
	})
	t.Run("refusals", func(t *testing.T) {
		for name, words := range map[string]string{
			"Celsius unlabelled": "scale or units", "hPa unlabelled": "scale or units", "knots": `"knots"`, "ensemble": `along "number"`,
			"daily means": "statistic", "leaf area": "not a product", "grib truncated": "incomplete or damaged GRIB",
			"daily": "too coarse", "twice daily": "too coarse", "grib daily": "too coarse", "means by history": "statistic (daymean)",
			"means by step type": "statistic (avg)", "one monthly mean": "monthly means", "monthly by hour": "monthly means",
			"grib monthly": "monthly means", "wrapped": "wrap round", "ncrcat packed": "first one's scale", "grib huge": "crop or coarsen",
		} {
			refuse(t, greenwich, filepath.Join(dir, name), words)
		}
	})
	t.Run("GRIB without ecCodes waits for it", func(t *testing.T) {
		t.Setenv("PATH", t.TempDir())
		if d := offer(t, greenwich, filepath.Join(dir, "grib")); !d.retry || !strings.Contains(fmt.Sprint(d.reasons), "libeccodes-tools") {
			t.Errorf("retry is %v, for the reasons %q", d.retry, d.reasons)
		}
	})
}
