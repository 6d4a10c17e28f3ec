package ingest

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/testenv"
)

const (
	realNAfr = "S-LSA_-HDF5_LSASAF_MSG_LST_NAfr_201307251200.bz2"
	realSAfr = "S-LSA_-HDF5_LSASAF_MSG_LST_SAfr_201402251200.bz2"
)

// unpackedSample spares a test that opens a file many times the cost of bzip2.
func unpackedSample(t *testing.T, name string) string {
	path := testenv.Shared(t, "samples", "lsasaf", name)
	plain, packed := strings.CutSuffix(name, ".bz2")
	if !packed {
		return path
	}
	plain = filepath.Join(t.TempDir(), plain)
	must(0, os.WriteFile(plain, []byte(testenv.Run(t, "bzip2", "-dc", path)), 0o600))
	return plain
}

func TestRealFilesGiveWhatLibhdf5AndPROJDo(t *testing.T) {
	table := must(os.ReadFile(testenv.Shared(t, "samples", "lsasaf", "expected.csv")))
	paths := map[string]string{}
	for _, row := range must(csv.NewReader(strings.NewReader(string(table))).ReadAll())[1:] {
		name, lat, lon, want := row[0], must(strconv.ParseFloat(row[1], 64)), must(strconv.ParseFloat(row[2], 64)), missing
		if row[4] != "" {
			want = must(strconv.ParseFloat(row[4], 64))
		}
		if paths[name] == "" {
			paths[name] = unpackedSample(t, name)
		}
		report, got := must(Inspect(t.Context(), paths[name], &[2]float64{lat, lon})), missing
		if report.Value != nil {
			got = *report.Value
		}
		if near(t, fmt.Sprint(row), got, want, 1e-9); report.Variable != row[3] {
			t.Errorf("%v: the variable is %s", row, report.Variable)
		}
		if row[3] == "LST" {
			continue // these places are not the centres of cells
		}
		date, hour := calendar.Of(*report.Time), float64(report.Time.Hour())+float64(report.Time.Minute())/60
		in := accept(t, box(lon, lat, lon, lat), paths[name]).onLand(date).on(date).at(lat, lon)
		series := in.ShortwaveWm2
		if row[3] == "MLST-AS" {
			series = in.AllSkyLSTC
		}
		near(t, fmt.Sprint("the cell of ", row), inSlot(series, hour, lon), want, 1e-9)
		near(t, "clear-sky LST", inSlot(in.LSTC, hour, lon), missing, 0)
	}
}

func TestRealWindowsMeetWithoutASeam(t *testing.T) {
	// The two files are of different days, so a copy of one is given the other's time.
	const script = `
import h5py, sys
from osgeo import osr
north, south = h5py.File(sys.argv[1]), h5py.File(sys.argv[2], "r+")
south.attrs["IMAGE_ACQUISITION_TIME"] = north.attrs["IMAGE_ACQUISITION_TIME"]
a, b = osr.SpatialReference(), osr.SpatialReference()
a.ImportFromProj4("+proj=longlat +a=6378169 +b=6356583.8")
b.ImportFromProj4("+proj=geos +h=35785831 +a=6378169 +b=6356583.8")
for row in range(-20, 21):
    x, y, _ = osr.CoordinateTransformation(a, b).TransformPoint(39.5, row / 20)
    f = north if row >= 4 else south
    v = f["LST"][int(f.attrs["LOFF"]) - 1 - round(y / 3000.403), int(f.attrs["COFF"]) - 1 + round(x / 3000.403)]
    print(row / 20, "NaN" if v == -8000 else v / 100)
south.close()`
	north, south := unpackedSample(t, realNAfr), unpackedSample(t, realSAfr)
	lines := testenv.Python(t, "-c", script, north, south)
	day := accept(t, box(39.5, -1, 39.5, 1), north, south).on(calendar.New(2013, time.July, 25))
	for line := range strings.Lines(lines) {
		var lat, want float64
		must(fmt.Sscan(line, &lat, &want))
		if lat != 0.2 { // the line that both windows hold
			near(t, fmt.Sprint("LST at ", lat), inSlot(day.at(lat, 39.5).LSTC, 12, 39.5), want, 1e-9)
		}
	}
}

func TestRealFilesThatAreNoInputAreRefused(t *testing.T) {
	for name, words := range map[string]string{
		"tmp_NETCDF4_LSASAF_MSG_MDSSFTD_MSG-Disk_202511201245.nc": "incomplete, 204800 of 4953316 bytes",
		"msg_frp_pixel_sample.h5":                                 "is not one that etd uses",
	} {
		path := testenv.Shared(t, "samples", "lsasaf", name)
		refuse(t, iberia, path, words)
		if _, err := Inspect(t.Context(), path, nil); err == nil || !strings.Contains(err.Error(), words) || !strings.Contains(err.Error(), name) {
			t.Errorf("inspecting %s: %v", name, err)
		}
	}
}

func TestRealPreallocatedDownloadsYieldNothing(t *testing.T) {
	path := unpackedSample(t, realSAfr)
	size := must(Stat(path)).Bytes
	for _, percent := range []int64{90, 50, 10} {
		must(0, os.Truncate(path, size*percent/100))
		refuse(t, box(22, -28.5, 22.4, -28.1), path, "incomplete")
		must(0, os.Truncate(path, size))
		refuse(t, box(22, -28.5, 22.4, -28.1), path, "zero")
	}
}

// The expected values are CDO's bilinear interpolation, and ecCodes' for GFS.
func TestRealWeatherAgreesWithCDOAndEcCodes(t *testing.T) {
	for _, c := range []struct {
		file, cdo string
		lat, lon  float64
		date      calendar.Date
	}{
		{"era5_new_cds.nc", "-remapbil,lon=1.1_lat=41.6 -seltimestep,37 -selname,t2m", 41.6, 1.1, calendar.New(2021, time.January, 12)},
		{"era5_old_int16_1cell_200301.nc", "-seltimestep,37 -selname,t2m", 57.75, 12, calendar.New(2003, time.January, 2)},
		{"era5_20200620.grib", "-remapbil,lon=-5.1_lat=42.4 -seltimestep,37 -selcode,167", 42.4, -5.1, calendar.New(2020, time.June, 20)},
	} {
		t.Run(c.file, func(t *testing.T) {
			testenv.Tool(t, "grib_to_netcdf")
			path := testenv.Shared(t, "samples", "weather", c.file)
			out := testenv.Run(t, "cdo", strings.Fields("-s outputf,%.3f "+c.cdo+" "+path)...)
			w := accept(t, box(c.lon, c.lat, c.lon, c.lat), path).onLand(c.date).on(c.date).at(c.lat, c.lon).Weather
			near(t, "air at noon", w.AirC.At(12+c.lon/15, 1), must(strconv.ParseFloat(strings.TrimSpace(out), 64))-273.15, 0.011)
			if !(w.WindMS.At(12, 1) > 0 && w.VapourHPa.At(12, 1) > 0) {
				t.Errorf("wind or humidity is missing: %+v", w)
			}
		})
	}
	t.Run("GFS", func(t *testing.T) {
		path, date := testenv.Shared(t, "samples", "weather", "gfs.t00z.pgrb2.2p50.f000"), calendar.New(2017, time.March, 22)
		var pressurePa, airK float64
		must(fmt.Sscan(testenv.Run(t, "grib_get", "-w", "shortName=sp/2t", "-l", "40,355,1", "-F", "%.3f", path), &pressurePa, &airK))
		d := accept(t, box(-5, 40, -5, 40), path)
		if layers := len(d.files[0].Layers); layers != 6+13 {
			t.Errorf("%d layers, want six at the ground and thirteen from 1000 to 500 hPa", layers)
		}
		w := d.onLand(date).on(date).at(40, -5).Weather
		near(t, "air", w.AirC.At(-5.0/15, 1), airK-273.15, 0.006)
		near(t, "pressure", w.PressureHPa.At(-5.0/15, 1), pressurePa/100, 0.03)
		if w.WindMS.Values == nil || w.VapourHPa.Values == nil {
			t.Errorf("wind or humidity is missing: %+v", w)
		}
	})
}
