// Package rain fetches satellite rain for a domain, and ECMWF's forecast of it for the days that it has not yet reached.
package rain

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"etd/internal/geo/grid"
	"etd/internal/input/fetch/ecmwf"
	"etd/internal/input/fetch/provider"
	"etd/internal/input/fetch/source"
	"etd/internal/input/remote"
)

const (
	defaultCHIRPSURL = "https://data.chc.ucsb.edu/products/CHIRPS/v3.0/daily"
	// CHIRPS's server answers a burst with 429, and publishes no limit.
	defaultFilesPerMinute = 30

	fullDay = 24 * time.Hour
)

// Settings is the [fetch.rain] table. A zero field takes its default.
type Settings struct {
	Source         string `toml:"source"`   // "chirps" or "none"
	Forecast       string `toml:"forecast"` // "ecmwf" or "none"
	CHIRPSURL      string `toml:"chirps_url"`
	ForecastURL    string `toml:"forecast_url"`
	FilesPerMinute int    `toml:"files_per_minute"` // of CHIRPS
}

type servers struct{ chirps, forecast provider.Server }

func (s Settings) servers(client *remote.Client) (servers, error) {
	chirps, chirpsErr := provider.New(client, "fetch.rain.chirps_url", cmp.Or(s.CHIRPSURL, defaultCHIRPSURL))
	forecast, forecastErr := provider.New(client, "fetch.rain.forecast_url", cmp.Or(s.ForecastURL, ecmwf.DefaultURL))
	return servers{chirps, forecast}, errors.Join(chirpsErr, forecastErr)
}

// Validate contacts nobody.
func (s Settings) Validate() error {
	switch {
	case !slices.Contains([]string{"", "chirps", "none"}, s.Source):
		return fmt.Errorf(`fetch.rain.source is %q; it must be "chirps" or "none"`, s.Source)
	case !slices.Contains([]string{"", "ecmwf", "none"}, s.Forecast):
		return fmt.Errorf(`fetch.rain.forecast is %q; it must be "ecmwf" or "none"`, s.Forecast)
	case s.FilesPerMinute < 0:
		return fmt.Errorf("fetch.rain.files_per_minute is %d; it must be 1 or more", s.FilesPerMinute)
	}
	_, err := s.servers(nil)
	return err
}

// New gives the sources, the best first, and contacts nobody. A domain that lies beyond CHIRPS has none.
func New(client *remote.Client, s Settings, domain grid.Domain) ([]source.Source, error) {
	if err := s.Validate(); err != nil || s.Source == "none" {
		return nil, err
	}
	at, err := s.servers(client)
	if err != nil {
		return nil, err
	}
	// The forecast too stops where CHIRPS does, or live days there would have rain that their history lacks.
	covered, found := withinCHIRPS(domain)
	if !found {
		return nil, nil
	}
	pace := rate.NewLimiter(rate.Limit(cmp.Or(s.FilesPerMinute, defaultFilesPerMinute))/60, 2)
	sources := []source.Source{&chirps{final, covered, at.chirps, pace}, &chirps{preliminary, covered, at.chirps, pace}}
	if s.Forecast != "none" {
		sources = append(sources, &forecast{covered, at.forecast})
	}
	return sources, nil
}

func withinCHIRPS(d grid.Domain) (covered grid.Domain, found bool) {
	const reachCells = 60*grid.CellsPerDegree - 1
	north, south := min(d.NorthCell, reachCells), max(d.NorthCell-d.Rows+1, -reachCells)
	d.NorthCell, d.Rows = north, north-south+1
	return d, d.Rows > 0
}
