package store

import (
	"bytes"
	"errors"
	"os"
	"strings"
	"testing"

	"etd/internal/testenv"
)

var described = []Variable{
	{Name: "et", Units: "mm day-1", Decimals: 2}, {Name: "lsasaf_dmet", Units: "mm/day", Decimals: 3},
	{Name: "lst_max", Units: "degC", Decimals: 2}, {Name: "esi_4w", Units: "1", Decimals: 2},
}

func writeDescribed(t *testing.T, f *Folder, date Date, notes ...[2]string) (path string, content []byte) {
	t.Helper()
	w, err := f.CreateDay(date, described, notes)
	must(t, err)
	must(t, errors.Join(w.Put(0, []float64{3.25, 3, 41, -1}), w.Commit()))
	content, err = os.ReadFile(f.DailyPath(date))
	must(t, err)
	return f.DailyPath(date), content
}

const readByOthers = `
import sys, xarray
from osgeo import gdal
gdal.UseExceptions()
d = xarray.concat([xarray.open_dataset(path, decode_coords="all") for path in sys.argv[1:]], "time")
print(*d.data_vars, *d.time_bnds.values.astype("datetime64[D]").ravel())
band = gdal.Open('NETCDF:"%s":et' % sys.argv[1])
print(band.RasterCount, band.ReadAsArray().item(), band.GetMetadataItem("NC_GLOBAL#copyright"))
`

func TestDailyFileSaysWhatItHoldsAndWhoseItIs(t *testing.T) {
	f := openFolder(t)
	path, _ := writeDescribed(t, f, NewDate(2024, 12, 31))
	simulated, _ := writeDescribed(t, f, NewDate(2025, 1, 1), [2]string{"simulated", "yes"})
	header := testenv.Run(t, "ncdump", "-h", path)
	for line, want := range map[string]bool{
		`time:bounds = "time_bnds"`: true, "double time_bnds(time, bnds)": true, "bnds = 2": true, "float bnds": false,
		`et:standard_name = "lwe_water_evaporation_rate"`: true, "\tet:cell_methods = \"time: mean\"": true,
		`lsasaf_dmet:cell_methods = "time: mean"`: true, `lst_max:cell_methods = "time: maximum"`: true,
		"esi_4w:cell_methods": false, "esi_4w:standard_name": false, "copyright 2024 EUMETSAT": true,
	} {
		if strings.Contains(header, line) != want {
			t.Errorf("%s should be there: %v, in\n%s", line, want, header)
		}
	}
	if strings.Contains(testenv.Run(t, "ncdump", "-h", simulated), "copyright") {
		t.Error("simulated data are credited to EUMETSAT")
	}
	const want = "et lsasaf_dmet lst_max esi_4w 2024-12-31 2025-01-01 2025-01-01 2025-01-02\n" +
		"1 325 Contains modified LSA SAF products, copyright 2024 EUMETSAT\n"
	if got := testenv.Python(t, "-c", readByOthers, path, simulated); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestBoundsAreNoVariableAndEqualDaysHaveEqualBytes(t *testing.T) {
	f, date := openFolder(t), NewDate(2024, 12, 31)
	_, first := writeDescribed(t, f, date)
	_, second := writeDescribed(t, openFolder(t), date)
	variables, err := f.Variables(date)
	must(t, err)
	if len(variables) != len(described) || !bytes.Equal(first, second) {
		t.Errorf("variables %v; equal bytes: %v", variables, bytes.Equal(first, second))
	}
}
