package weather

import (
	"bytes"
	"os"
	"strings"
	"testing"
	"time"

	"etd/internal/format/netcdf"
	"etd/internal/input/fetch/crop"
	"etd/internal/testenv"
	"etd/internal/testenv/landing"
)

func FuzzParseAnswer(f *testing.F) {
	f.Add([]byte(`{"jobID": "a-1", "status": "running"}`))
	f.Add([]byte(`{"jobID": "../a"}`))
	f.Add([]byte(`{"title": "a\nb", "status": 403, "detail": [1]}`))
	f.Add([]byte(`{"asset": {"value": {"href": "/a.nc", "file:size": 1}}}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		if a, _ := parseAnswer(body); strings.ContainsAny(a.JobID, "/.?#%") || strings.Contains(a.reason(), "\n") {
			t.Errorf("%+v", a)
		}
	})
}

func TestARealFileOfTheStoreHasTheExpectedLayout(t *testing.T) {
	content := landing.Must(os.ReadFile(testenv.Shared(t, "samples/weather/era5_new_cds.nc")))
	file := landing.Must(netcdf.Open(bytes.NewReader(content), int64(len(content))))
	if times := landing.Must(crop.Times(file, "valid_time")); len(times) != 72 || !times[0].Equal(time.Date(2021, 1, 11, 0, 0, 0, 0, time.UTC)) {
		t.Error(times)
	}
	if lats := landing.Must(crop.Axis(file, "latitude")); lats[0] < lats[1] {
		t.Error("it runs from the south")
	}
	for _, f := range allFields() {
		landing.Must(crop.Read(file, f.name, []int{0, 0, 0}, []int{72, 29, 29}))
	}
}
