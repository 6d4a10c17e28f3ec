package ecmwf

import (
	"fmt"
	"math"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"etd/internal/geo/grid"
	"etd/internal/input/fetch/crop"
	"etd/internal/input/fetch/provider"
	"etd/internal/testenv"
	"etd/internal/testenv/landing"
)

func TestARealIndex(t *testing.T) {
	fields := landing.Must(parseIndex(landing.Must(os.ReadFile(testenv.Shared(t, "samples/rain/aifs_single_20250301_00z_6h.index")))))
	if fields["2t"] != (extent{33029714, 572570}) || fields["tp"] != (extent{55640090, 653441}) || fields["t"] != (extent{}) {
		t.Error(fields)
	}
	_, err := parseIndex(landing.Must(os.ReadFile(testenv.Shared(t, "samples/rain/gfs.t00z.pgrb2.0p25.f007.idx"))))
	landing.Says(t, err, "index")
}

func FuzzParseIndex(f *testing.F) {
	f.Add([]byte(`{"levtype": "sfc", "param": "sp", "_offset": 12, "_length": 507}` + "\n"))
	f.Add([]byte(`{"levtype": "sfc", "param": "sp", "_offset": 9223372036854775807, "_length": 507}`))
	f.Fuzz(func(t *testing.T, index []byte) {
		fields, _ := parseIndex(index)
		for _, at := range fields {
			if at.offset < 0 || at.offset+at.length <= at.offset || at.length > maxMessageBytes {
				t.Error(at)
			}
		}
	})
}

func TestRealMessagesAreCroppedAsEcCodesReadsThem(t *testing.T) {
	for _, sample := range []struct {
		file, name string
		run        time.Time
	}{
		{"data.grib2", "tp", time.Date(2026, 7, 16, 12, 0, 0, 0, time.UTC)},
		{"ifs-20250115-18z-24h-2t.grib2", "2t", time.Date(2025, 1, 15, 18, 0, 0, 0, time.UTC)},
	} {
		path := testenv.Shared(t, "samples/rain", sample.file)
		size := landing.Must(os.Stat(path)).Size()
		client, address := landing.Serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if strings.HasSuffix(r.URL.Path, ".index") {
				fmt.Fprintf(w, `{"levtype": "sfc", "param": %q, "_offset": 0, "_length": %d}`, sample.name, size)
				return
			}
			http.ServeFile(w, r, path)
		}))
		step := landing.Must(Open(t.Context(), landing.Must(provider.New(client, "url", address)), sample.run, 24*time.Hour, sample.name))
		for place, edges := range map[string][4]float64{"Kenya": {34, -4.7, 42, 5}, "Ghana": {-3.3, 4.7, 1.2, 11.2}, "Europe": {-10, 45, 30, 60}, "Fiji": {177, -19, 180, -16}} {
			box := crop.Around(landing.Must(grid.NewDomain(edges[0], edges[1], edges[2], edges[3])))
			requestsBefore, bytesBefore := client.Traffic()
			got := landing.Must(step.Read(t.Context(), sample.name, box))
			requests, received := client.Traffic()
			t.Logf("%s of %s: %d requests, %d of %d bytes", sample.name, place, requests-requestsBefore, received-bytesBefore, size)
			if place == "Kenya" && received-bytesBefore > size*7/10 {
				t.Errorf("Kenya took %d of %d bytes", received-bytesBefore, size)
			}
			// ecCodes counts from 90 N, 180 W.
			index := int((90-box.Lat(box.Rows-1))*4)*1440 + int((box.Lon(box.Cols-1)+180)*4)%1440
			var want float64
			landing.Must(fmt.Sscan(testenv.Run(t, "grib_get", "-F", "%.9g", "-i", fmt.Sprint(index), path), &want))
			if last := float64(got[len(got)-1]); math.Abs(last-want) > 1e-7*want {
				t.Errorf("%s of %s is %g in the south-east, want %g", sample.name, place, last, want)
			}
		}
	}
}
