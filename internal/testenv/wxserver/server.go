// Package wxserver plays the servers of weather and rain for any date: NCAR's ERA5 by OPeNDAP, ECMWF's open
// forecasts, and CHIRPS. Its GRIB and GeoTIFF files cover only the surroundings of one domain, and are not compressed.
package wxserver

import (
	"bytes"
	"math"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/input/fetch/rain"
	"etd/internal/input/fetch/weather"
)

// The folders that the Server answers for.
const (
	ERA5Path   = "/era5/"
	ECMWFPath  = "/ecmwf/"
	CHIRPSPath = "/chirps/"
)

// Settings point every address at a Server whose own is baseURL, and lift the limit on CHIRPS's pace.
func Settings(baseURL string) (weather.Settings, rain.Settings) {
	return weather.Settings{ERA5URL: baseURL + ERA5Path, ForecastURL: baseURL + ECMWFPath, CDSURL: baseURL + "/cds/"},
		rain.Settings{CHIRPSURL: baseURL + CHIRPSPath, ForecastURL: baseURL + ECMWFPath, FilesPerMinute: 1 << 30}
}

// Server is an http.Handler. Its fields must be set before it serves, and all but Domain are optional.
type Server struct {
	Domain grid.Domain
	// RainMM gives a UTC day's rain, or NaN at sea. The default is Showers.
	RainMM func(date calendar.Date, latDeg, lonDeg float64) float64
	// Weather defaults to Mild.
	Weather func(t time.Time, latDeg, lonDeg float64) Weather

	// These tell the stand-ins from the final sources, whose values they otherwise share.
	ForecastWarmerK, ForecastHigherM, ForecastWetterMM, PreliminaryWetterMM float64

	now atomic.Pointer[time.Time]
}

// SetNow withholds what the providers would not yet have. Until it is called, the clock is the real one.
func (s *Server) SetNow(now time.Time) { s.now.Store(&now) }

func (s *Server) isOut(published time.Time) bool {
	if now := s.now.Load(); now != nil {
		return !now.Before(published)
	}
	return !time.Now().Before(published)
}

// Weather is the state at one node.
type Weather struct{ AirC, DewPointC, EastMS, NorthMS, PressureHPa, GroundM float64 }

// Mild is the weather of a Mediterranean lowland, with a season and a daily curve.
func Mild(t time.Time, latDeg, lonDeg float64) Weather {
	days := float64(t.Unix())/86400 + lonDeg/360
	season, day := math.Cos(2*math.Pi*(days-205)/365.2422), math.Cos(2*math.Pi*(days-14.0/24))
	meanC := 17 + 8*season + math.Sin(latDeg) + math.Sin(lonDeg)
	return Weather{AirC: meanC + 5*day, DewPointC: meanC - 7, EastMS: 2.5 + day, NorthMS: -1.5, PressureHPa: 989, GroundM: 200}
}

// Showers wet every fifth day.
func Showers(date calendar.Date, latDeg, lonDeg float64) float64 {
	if date%5 != 0 {
		return 0
	}
	return 10 + 3*math.Sin(latDeg) + 3*math.Sin(lonDeg)
}

func (s *Server) rainMM(date calendar.Date, latDeg, lonDeg float64) float64 {
	if s.RainMM == nil {
		return Showers(date, latDeg, lonDeg)
	}
	return s.RainMM(date, latDeg, lonDeg)
}

func (s *Server) weather(t time.Time, latDeg, lonDeg float64) Weather {
	if s.Weather == nil {
		return Mild(t, latDeg, lonDeg)
	}
	return s.Weather(t, latDeg, lonDeg)
}

// field gives a value by ECMWF's short name, in its units.
func (w Weather) field(name string) float64 {
	switch name {
	case "2t":
		return w.AirC + 273.15
	case "2d":
		return w.DewPointC + 273.15
	case "10u":
		return w.EastMS
	case "10v":
		return w.NorthMS
	case "sp":
		return w.PressureHPa * 100
	}
	return w.GroundM * 9.80665
}

// surroundings are the domain's edges, moved out to multiples of a step and then by two steps more.
func (s *Server) surroundings(stepDeg float64) (northDeg, westDeg float64, rows, cols int) {
	d := s.Domain
	north, south := math.Ceil(d.Lat(0)/stepDeg)+2, math.Floor(d.Lat(d.Rows-1)/stepDeg)-2
	west, east := math.Floor(d.Lon(0)/stepDeg)-2, math.Ceil(d.Lon(d.Cols-1)/stepDeg)+2
	return north * stepDeg, west * stepDeg, int(north-south) + 1, int(east-west) + 1
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var content []byte
	switch path := r.URL.Path; {
	case strings.HasPrefix(path, ERA5Path):
		s.serveERA5(w, r)
		return
	case strings.HasPrefix(path, ECMWFPath):
		content = s.forecast(strings.TrimPrefix(path, ECMWFPath))
	case strings.HasPrefix(path, CHIRPSPath):
		content = s.chirps(strings.TrimPrefix(path, CHIRPSPath))
	}
	if content == nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
}
