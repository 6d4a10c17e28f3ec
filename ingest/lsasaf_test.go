package ingest

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/testenv"
)

// isClean compares every cell with the plane that lsasaf.py writes, which has one cloud and one cell of sea.
func isClean(t *testing.T, d *dropped) {
	t.Helper()
	day := d.on(june25)
	for i := range iberia.Cells() {
		lat, lon := iberia.Lat(i/iberia.Cols), iberia.Lon(i%iberia.Cols)
		want := 30 + 4*(lat-40) + 0.2*(lon+6)
		if (lat == 39.8 && lon == -5.8) || (lat == 39.6 && lon == -5.5) {
			want = missing
		}
		if !near(t, fmt.Sprint("LST at ", lat, lon), inSlot(day.at(lat, lon).LSTC, 12, lon), want, 1e-9) {
			return
		}
	}
}

func TestNetCDFProducts(t *testing.T) {
	dir := generate(t, "lsasaf.py", "cdo", "ncks", "nccopy", "gzip", "bzip2")
	form := func(name string) string { return filepath.Join(dir, name) }
	for _, name := range []string{
		"clean", "eumetcast", "extension", "lower case", "version 2", "renamed", "own name", "misdated", "gzip", "bzip2",
		"xarray", "xarray cropped", "xarray flipped", "xarray transposed", "xarray one time", "xarray floats", "xarray bare",
		"xarray without flags", "xarray 0-360", "xarray x and y", "kelvin", "kelvin unlabelled", "stale mapping",
		"cdo cropped", "cdo flipped floats", "cdo classic",
		"nco cropped", "nco unpacked", "nco transposed", "nco classic", "nco repacked", "nco time dropped",
		"gdal netcdf", "gdal geotiff", "gdal floats", "gdal band1",
	} {
		t.Run(name, func(t *testing.T) { isClean(t, accept(t, iberia, form(name))) })
	}
	for _, name := range []string{"slots", "xarray stacked", "xarray stacked under one slot's name", "cdo stacked", "nco stacked"} {
		t.Run(name, func(t *testing.T) {
			d := accept(t, iberia, form(name))
			isClean(t, d)
			near(t, "LST at 11:45", inSlot(d.on(june25).at(40, -6).LSTC, 11.75, -6), 29, 1e-9)
			if name != "nco stacked" {
				near(t, "LST the night before", inSlot(d.on(june25-1).at(40, -6).LSTC, 23.75, -6), 21, 1e-9)
			}
		})
	}
	t.Run("a stack ten minutes apart keeps its times", func(t *testing.T) {
		near(t, "LST at 12:10", inSlot(accept(t, iberia, form("ten minutes")).on(june25).at(40, -6).LSTC, 12+1.0/6, -6), 30, 1e-9)
	})
	t.Run("the latest issue wins, and is not patched from earlier ones", func(t *testing.T) {
		d := accept(t, iberia, form("reissue"))
		isClean(t, d)
		isClean(t, d.reversed())
	})
	t.Run("refusals", func(t *testing.T) {
		for name, words := range map[string]string{
			"unfinished": "unfinished download", "misnamed": "no grid called DSSF_TOT", "unused": "ETv3 is not one",
			"kelvin as Celsius": "scale or units", "Celsius as kelvin": "scale or units", "Fahrenheit": "neither kelvin nor Celsius",
			"floats unscaled": "scale or units", "integers unscaled": "lost its scale", "no time": "gives a time",
			"no coordinates": "no latitudes", "gdal error layer": "made from standard_error", "daily total": "not a flux",
			"cdo mean": "statistic", "times overflowed": "between slots", "times repeated": "times repeat",
			"empty": "empty", "truncated": "incomplete", "zeros": "nothing but zeros", "web page": "web page",
			"damaged": "damaged", "preallocated": "damaged", "gzip truncated": "incomplete", "bzip2 truncated": "incomplete",
			"gzip damaged": "damaged gzip", "bzip2 damaged": "damaged bzip2",
		} {
			refuse(t, iberia, form(name), words)
		}
	})
	t.Run("flags", func(t *testing.T) { checkFlags(t, form) })
	t.Run("other products", func(t *testing.T) { checkProducts(t, form) })
}

func checkFlags(t *testing.T, form func(string) string) {
	for name, land := range map[string]int{"bit flags": 7, "decimal flags": 6} {
		day := accept(t, iberia, form(name)).on(june25)
		for col := range 8 {
			in, want := day.at(40, iberia.Lon(col)), 71.77 // hotter than the valid range that real files state
			if col >= 4 {
				want = missing
			}
			near(t, fmt.Sprint(name, " in column ", col), inSlot(in.LSTC, 12, iberia.Lon(col)), want, 1e-9)
			if got := in.Date != 0; got != (col < land) {
				t.Errorf("%s in column %d: land is %v", name, col, got)
			}
		}
	}
	for _, name := range []string{"shortwave", "shortwave signed flags", "shortwave repacked"} {
		day := accept(t, iberia, form(name)).onLand(june25).on(june25)
		// Night is zero, whether the file holds that or the fill value.
		for col, want := range []float64{812.3, 250, 90, 0, 0, missing, missing, missing} {
			near(t, fmt.Sprint(name, " in column ", col), inSlot(day.at(40, iberia.Lon(col)).ShortwaveWm2, 12, iberia.Lon(col)), want, 1e-9)
		}
	}
	for _, name := range []string{"all-sky", "all-sky renamed", "all-sky v1", "all-sky v1 renamed"} {
		day := accept(t, iberia, form(name)).onLand(june25).on(june25)
		for _, lon := range []float64{-6, -5.95} {
			near(t, name, inSlot(day.at(40, lon).AllSkyLSTC, 12, lon), 43.21, 1e-9)
			near(t, name+" as clear-sky LST", inSlot(day.at(40, lon).LSTC, 12, lon), missing, 0)
		}
	}
}

func checkProducts(t *testing.T, form func(string) string) {
	d := accept(t, iberia, form("products"))
	day := d.on(june25)
	near(t, "old shortwave of zero", inSlot(day.at(40, -5.95).ShortwaveWm2, 12, -5.95), 0, 0)
	in := day.at(40, -6)
	near(t, "old shortwave", inSlot(in.ShortwaveWm2, 12, -6), 765.4, 1e-9)
	near(t, "its step", in.ShortwaveWm2.StepHours, 0.5, 0)
	near(t, "longwave", inSlot(in.LongwaveWm2, 12, -6), 345.6, 1e-9)
	if got, want := [5]float64{in.Albedo, in.Emissivity, in.LAI, in.FVC, in.FAPAR}, [5]float64{0.2134, 0.9712, 1.85, 0.4321, 0.3907}; got != want {
		t.Errorf("albedo, emissivity and vegetation are %v, want %v", got, want)
	}
	if dmet, metref := day.tile.Code(product.DMET, 0), day.tile.Code(product.METREF, 0); dmet != 3210 || metref != 6540 {
		t.Errorf("DMET and METREF are %d and %d thousandths", dmet, metref)
	}
	next := d.on(june25 + 1)
	near(t, "the next day's albedo", next.at(40, -6).Albedo, 0.2134, 0)
	if dmet := next.tile.Code(product.DMET, 0); dmet != decoded.Missing {
		t.Error("DMET stood in for the next day")
	}
	for name, date := range map[string]calendar.Date{
		"ten days": june25, "ten days renamed": june25, "ten days corrected": june25, "ten days in January": calendar.New(2020, time.January, 15),
	} {
		for days, want := range map[calendar.Date]float64{-1: missing, 0: 0.18, 21: 0.18, 22: 0.18, 183: missing} {
			in := accept(t, iberia, form(name)).onLand(date+days).on(date+days).at(40, -6)
			near(t, fmt.Sprint(name, " after ", int(days)), in.Albedo, want, 0)
			if in.AlbedoCarried != (days == 22) {
				t.Errorf("%s after %d days: carried is %t", name, days, in.AlbedoCarried)
			}
		}
	}
}

// agreesWithPROJ compares cells with a table from native.py, and gives the day.
func agreesWithPROJ(t *testing.T, dir, files, table string, hourUTC float64) *dayOf {
	t.Helper()
	var rows [][3]float64
	must(0, json.Unmarshal(must(os.ReadFile(filepath.Join(dir, table+".json"))), &rows))
	west, south, east, north := 180.0, 90.0, -180.0, -90.0
	for _, r := range rows {
		west, south, east, north = min(west, r[1]), min(south, r[0]), max(east, r[1]), max(north, r[0])
	}
	day := accept(t, box(west, south, east, north), filepath.Join(dir, files)).on(june25)
	for _, r := range rows {
		if !near(t, fmt.Sprint(files, " at ", r[:2]), inSlot(day.at(r[0], r[1]).LSTC, hourUTC, r[1]), r[2], 1e-9) {
			break
		}
	}
	return day
}

func TestNativeGrids(t *testing.T) {
	dir := generate(t, "native.py", "bzip2")
	for _, name := range []string{"Geos<000.0>", "GEOS(+000.0)", "12-digit time", "contiguous", "bzip2", "two divisors", "floats divided", "floats undivided"} {
		t.Run(name, func(t *testing.T) { agreesWithPROJ(t, dir, name, "Iberia", 12) })
	}
	for _, place := range []string{"Euro and NAfr", "NAfr and SAfr", "SAme"} {
		t.Run(place, func(t *testing.T) { agreesWithPROJ(t, dir, "windows", place, 12) })
	}
	// On a sphere, tan(zenith) = sin(arc) / (cos(arc) - 6378/42164), where cos(arc) = cos(10) cos(44 - satellite).
	for name, zenithDeg := range map[string]float64{"IODC at 41.5": 12.1, "IODC at 45.5": 11.9} {
		t.Run(name+" beside 0 degrees", func(t *testing.T) {
			near(t, "the view angle", agreesWithPROJ(t, dir, name, name, 12).at(10, 44).ViewZenithDeg, zenithDeg, 0.1)
			agreesWithPROJ(t, dir, name, "nearer 0", 12)
		})
	}
	for _, name := range []string{"MTG", "MTG data store", "MTG in metres renamed"} {
		t.Run(name, func(t *testing.T) {
			near(t, "the step", agreesWithPROJ(t, dir, name, "MTG", 12+1.0/6).at(40, -6).LSTC.StepHours, 1.0/6, 1e-9)
		})
	}
	t.Run("a sample's time is its slot plus the scan delay", func(t *testing.T) {
		// The scan reaches line n after 760 - n/5 seconds. The equator is line 1857, and 40 N, 6 W line 557.
		for _, c := range [][3]float64{{0, 30, 388.6}, {40, -6, 648.6}} {
			lat, lon := c[0], c[1]
			s := accept(t, box(lon, lat, lon, lat), filepath.Join(dir, "windows")).on(june25).at(lat, lon).LSTC
			seen := missing
			for i, v := range s.Values {
				if !math.IsNaN(v) {
					seen = s.Hour(i)
				}
			}
			near(t, "seconds after the slot", (seen-12-lon/15)*3600, c[2], 1)
		}
	})
	t.Run("the fill value is not -80 C", func(t *testing.T) {
		near(t, "LST", inSlot(accept(t, iberia, filepath.Join(dir, "fill")).onLand(june25).on(june25).at(40, -6).LSTC, 12, -6), missing, 0)
	})
	t.Run("each product's own divisor", func(t *testing.T) {
		day := accept(t, iberia, filepath.Join(dir, "products")).on(june25)
		in := day.at(40, -6)
		near(t, "shortwave", inSlot(in.ShortwaveWm2, 12, -6), 765.4, 1e-9)
		near(t, "albedo", in.Albedo, 0.2134, 0)
		near(t, "LAI", in.LAI, 1.85, 0)
		near(t, "FAPAR", in.FAPAR, missing, 0)
		if dmet := day.tile.Code(product.DMET, 0); dmet != 3210 {
			t.Errorf("DMET is %d thousandths", dmet)
		}
	})
	t.Run("refusals", func(t *testing.T) {
		for name, words := range map[string]string{
			"transposed": "NL and NC say", "cropped": "NL and NC say", "no projection": "PROJECTION_NAME", "MTG in kilometres": "neither radians nor metres",
			"preallocated values": "not yet written", "preallocated flags": "not yet written", "preallocated shortwave": "not yet written",
			"preallocated middle": "not yet written",
		} {
			refuse(t, iberia, filepath.Join(dir, name), words)
		}
	})
}

func TestStandardErrorsGoWithTheirTemperatures(t *testing.T) {
	dir := t.TempDir()
	testenv.Python(t, "-c", `import sys, numpy as np, xarray as xr
lat, lon = np.linspace(40, 39.5, 11), np.linspace(-6, -5.3, 15)
for minute, error in ("00", 1.7), ("15", None), ("30", -999):
    layers = {"LST": 30} | ({"standard_error": error} if error else {})
    xr.Dataset({name: (("lat", "lon"), np.full((11, 15), v, "f4")) for name, v in layers.items()}, {"lat": lat, "lon": lon}).to_netcdf(
        f"{sys.argv[1]}/NETCDF4_LSASAF_MSG_LST_MSG-Disk_2024062512{minute}.nc")`, dir)
	in := accept(t, iberia, dir).on(june25).at(40, -6)
	errorK := in.LSTC
	errorK.Values = in.LSTSampling.ErrorK
	for hour, want := range map[float64]float64{12: 1.7, 12.25: missing, 12.5: missing} {
		near(t, "LST", inSlot(in.LSTC, hour, -6), 30, 1e-9)
		near(t, fmt.Sprint("its error at ", hour), inSlot(errorK, hour, -6), want, 1e-9)
	}
	if taken := len(slices.DeleteFunc(slices.Clone(in.LSTSampling.Absent), func(absent bool) bool { return absent })); taken != 3 {
		t.Errorf("%d images came, not 3", taken)
	}
}

// GDAL keeps a native file's scale, fill and units only as metadata. gdallocationinfo reads 3905 there.
func TestGDALsCopyOfANativeFile(t *testing.T) {
	report, err := Inspect(t.Context(), testenv.Shared(t, "cases", "gdal-geotiff", "HDF5_LSASAF_MSG_LST_SAfr_201307251200_rep.tif"), &[2]float64{-24, 21})
	if err != nil || report.Value == nil || *report.Value != 39.05 {
		t.Errorf("%+v, %v", report, err)
	}
}

func TestGDALsCopyOfTheWrongDatasetIsRefused(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "HDF5_LSASAF_MSG_LST_MSG-Disk_202406251200.tif")
	create := func(dataset string) {
		testenv.Python(t, "-c", `import sys
from osgeo import gdal
out = gdal.GetDriverByName("GTiff").Create(sys.argv[1], 2, 1, 1, gdal.GDT_Int16)
out.SetGeoTransform([-6.025, 0.05, 0, 40.025, 0, -0.05])
out.SetProjection("EPSG:4326")
band = out.GetRasterBand(1)
band.WriteRaster(0, 0, 2, 1, (3905).to_bytes(2, "little") + (-7000).to_bytes(2, "little", signed=True))
band.SetMetadata({sys.argv[2] + key: value for key, value in {"_SCALING_FACTOR": "100 ", "_MISSING_VALUE": "-7000 "}.items()})`, path, dataset)
	}
	create("LST")
	day := accept(t, iberia, path).on(june25)
	near(t, "LST", inSlot(day.at(40, -6).LSTC, 12, -6), 39.05, 1e-9)
	near(t, "its fill", inSlot(day.at(40, -5.95).LSTC, 12, -5.95), missing, 0)
	create("errorbar_LST")
	refuse(t, iberia, path, "made from errorbar_LST")
}
