package wxserver

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/input/fetch/weather"
	"etd/internal/testenv"
	"etd/internal/testenv/landing"
)

func TestOtherToolsReadWhatIsServedAndWhatLands(t *testing.T) {
	s := &Server{
		Domain: landing.Must(grid.NewDomain(-1, -1, 1, 1)),
		RainMM: func(_ calendar.Date, latDeg, lonDeg float64) float64 { return 20 + 4*latDeg + 8*lonDeg },
		Weather: func(t time.Time, latDeg, lonDeg float64) Weather {
			return Weather{AirC: 6.85 + float64(t.Hour()) + 4*latDeg + 8*lonDeg}
		},
	}
	s.SetNow(time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC))
	client, address := landing.Serve(t, s)
	download := func(path string) string {
		response, err := http.Get(address + path)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		name := filepath.Join(t.TempDir(), filepath.Base(path))
		landing.Must(0, os.WriteFile(name, landing.Must(io.ReadAll(response.Body)), 0o600))
		return name
	}
	expect := func(got, want string) {
		t.Helper()
		if got = strings.Join(strings.Fields(got), " "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	tiff := download(CHIRPSPath + "final/sat/cogs/2025/chirps-v3.0.sat.2025.06.30.cog")
	expect(testenv.Run(t, "gdallocationinfo", "-valonly", "-wgs84", tiff, "-0.425", "0.225"), "17.5")

	grib := download(ECMWFPath + "20250630/00z/ifs/0p25/oper/20250630000000-6h-oper-fc.grib2")
	expect(testenv.Run(t, "grib_get", "-p", "shortName", grib), "10v tp 2d sp 2t 10u")
	start := download(ECMWFPath + "20250630/00z/ifs/0p25/oper/20250630000000-0h-oper-fc.grib2")
	expect(testenv.Run(t, "grib_get", "-w", "shortName=z", "-p", "typeOfLevel", start), "surface")
	expect(testenv.Run(t, "grib_get", "-w", "shortName=2t", "-p", "validityDate,validityTime", "-F", "%.2f", "-l", "0.25,-0.5,1", grib), "20250630 600 283.00")

	settings, _ := Settings(address)
	landed := landing.Days(t, landing.Must(weather.New(client, settings, s.Domain))[1], calendar.New(2025, 6, 30), calendar.New(2025, 6, 30))[0]
	const read = `import sys, netCDF4
f, g = map(netCDF4.Dataset, sys.argv[1:])
print(netCDF4.num2date(f["time"][30], f["time"].units), f["latitude"][359], f["longitude"][1438], f["VAR_2T"][30, 359, 1438])
print(netCDF4.num2date(g["time"][1], g["time"].units), g["latitude"][4], g["longitude"][3], g["t2m"][1, 4, 3])`
	expect(testenv.Python(t, "-c", read, address+ERA5Path+"e5.oper.an.sfc/202506/e5.oper.an.sfc.128_167_2t.ll025sc.2025060100_2025063023.nc", landed),
		"2025-06-02 06:00:00 0.25 359.5 283.0 2025-06-30 06:00:00 0.25 -0.5 283.0")
}
