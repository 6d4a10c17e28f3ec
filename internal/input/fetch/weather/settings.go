// Package weather fetches ERA5 for a domain, and ECMWF's forecasts for the days that ERA5 has not yet reached.
package weather

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"etd/internal/base/secret"
	"etd/internal/geo/grid"
	"etd/internal/input/fetch/crop"
	"etd/internal/input/fetch/ecmwf"
	"etd/internal/input/fetch/provider"
	"etd/internal/input/fetch/source"
	"etd/internal/input/remote"
)

// TokenVariable names the environment variable that stands in for, and overrides, the token file.
const TokenVariable = "ETD_CDS_TOKEN"

const (
	defaultERA5URL = "https://tds.gdex.ucar.edu/thredds/dodsC/files/g/d633000"
	defaultCDSURL  = "https://cds.climate.copernicus.eu/api/retrieve/v1"
)

// Settings is the [fetch.weather] table. A zero field takes its default.
type Settings struct {
	// Source is where ERA5 comes from: "era5" for NCAR's open copy, "cds" for the Climate Data Store alone, or "none".
	Source      string `toml:"source"`
	Forecast    string `toml:"forecast"` // "ecmwf" or "none"
	ERA5URL     string `toml:"era5_url"`
	ForecastURL string `toml:"forecast_url"`
	CDSURL      string `toml:"cds_url"`
	// TokenFile holds a token for the Climate Data Store, which has ERA5 months before NCAR does.
	TokenFile string `toml:"token_file"`
}

type servers struct{ era5, forecast, cds provider.Server }

func (s Settings) servers(client *remote.Client) (servers, error) {
	era5, era5Err := provider.New(client, "fetch.weather.era5_url", cmp.Or(s.ERA5URL, defaultERA5URL))
	forecast, forecastErr := provider.New(client, "fetch.weather.forecast_url", cmp.Or(s.ForecastURL, ecmwf.DefaultURL))
	cds, cdsErr := provider.New(client, "fetch.weather.cds_url", cmp.Or(s.CDSURL, defaultCDSURL))
	return servers{era5, forecast, cds}, errors.Join(era5Err, forecastErr, cdsErr)
}

// Validate reads no file.
func (s Settings) Validate() error {
	if !slices.Contains([]string{"", "era5", "cds", "none"}, s.Source) {
		return fmt.Errorf(`fetch.weather.source is %q; it must be "era5", "cds" or "none"`, s.Source)
	}
	if !slices.Contains([]string{"", "ecmwf", "none"}, s.Forecast) {
		return fmt.Errorf(`fetch.weather.forecast is %q; it must be "ecmwf" or "none"`, s.Forecast)
	}
	_, err := s.servers(nil)
	return err
}

// New gives the sources, the best first. It reads the token, and contacts nobody.
func New(client *remote.Client, s Settings, domain grid.Domain) (sources []source.Source, err error) {
	if err := s.Validate(); err != nil || s.Source == "none" {
		return nil, err
	}
	at, err := s.servers(client)
	if err != nil {
		return nil, err
	}
	token, err := secret.Load(s.TokenFile, TokenVariable)
	if err != nil {
		return nil, fmt.Errorf("fetch.weather.token_file: %w", err)
	}
	area, onlyCDS := area{crop.Around(domain), crop.Folder(domain)}, s.Source == "cds"
	if onlyCDS && token.Reveal() == "" {
		return nil, fmt.Errorf(`fetch.weather.source is "cds", which needs a token: set fetch.weather.token_file or %s`, TokenVariable)
	}
	if !onlyCDS {
		sources = append(sources, &ncar{area, at.era5})
	}
	if token.Reveal() != "" {
		sources = append(sources, &cds{area: area, server: at.cds, token: token, recentOnly: !onlyCDS, firstPoll: firstPoll})
	}
	if s.Forecast != "none" {
		sources = append(sources, &forecast{area, at.forecast})
	}
	return sources, nil
}
