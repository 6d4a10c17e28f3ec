package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/secret"
	"etd/internal/geo/grid"
	"etd/internal/input/fetch/lsasaf"
	"etd/internal/input/fetch/rain"
	"etd/internal/input/fetch/supply"
	"etd/internal/input/fetch/weather"
	"etd/internal/input/remote"
)

// downloads is the folder, within the settings' own, that etd fills and clears. It touches nothing outside it.
const downloads = "etd-downloads"

// Auto is the sources of one domain.
type Auto struct {
	supply.Downloader
	Client   *remote.Client
	settings Settings
}

// Client makes the client that keeps to the settings' limits.
func (s Settings) Client() (*remote.Client, error) {
	client, err := remote.New(remote.Options{CAFile: s.CAFile, Connections: s.withDefaults().Connections, MbitPerSecond: s.BandwidthMbit})
	if err != nil {
		return nil, fmt.Errorf("fetch.ca_file: %w", err)
	}
	return client, nil
}

// NewAuto checks the settings and reads the files that they name. It contacts nobody.
func NewAuto(s Settings, domain grid.Domain, log *slog.Logger) (*Auto, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	client, err := s.Client()
	if err != nil {
		return nil, err
	}
	satellite, satelliteErr := lsasaf.New(client, lsasaf.Options{
		URL: s.URL, OPeNDAPURL: s.OPeNDAPURL, User: s.User, Password: s.password,
		Satellite: s.Satellite, Products: s.Products, Method: s.Method, Log: log,
	}, domain)
	_, loginErr := s.login()
	air, airErr := weather.New(client, s.Weather, domain)
	water, waterErr := rain.New(client, s.Rain, domain)
	if err := errors.Join(satelliteErr, loginErr, airErr, waterErr); err != nil {
		return nil, err
	}
	return &Auto{Client: client, settings: s, Downloader: supply.Downloader{
		Sources: slices.Concat(satellite, air, water), Folder: filepath.Join(s.Folder, downloads), Connections: s.withDefaults().Connections,
	}}, nil
}

func (s Settings) password() (secret.Value, error) {
	return secret.Load(s.PasswordFile, PasswordVariable)
}

// Supply opens the supply, with the settings added to the options.
func (a *Auto) Supply(o supply.Options) (*supply.Supply, error) {
	s := a.settings
	o.Downloader, o.Client, o.Keep = a.Downloader, a.Client, s.Keep
	o.Years, o.Depth = cmp.Or(s.Years, defaultYears), cmp.Or(supply.Depth(s.History), supply.Full)
	o.Login = func() string {
		password, _ := s.password() // one that cannot be read is one more state of it
		return password.Reveal()
	}
	return supply.Open(o)
}

// Since is the first day of the settings' last hours.
func (a *Auto) Since(now time.Time) calendar.Date {
	return calendar.Of(now.Add(-time.Duration(a.settings.withDefaults().Hours) * time.Hour))
}

// Run fetches what the folder lacks of some UTC days, whether or not it was fetched before.
// Absent files are no error; failed ones are. progress may be nil.
func (a *Auto) Run(ctx context.Context, first, last calendar.Date, progress func(done, total int)) (report Report, err error) {
	now := time.Now()
	last = min(last, calendar.Of(now))
	failures := map[string]error{}
	for day := last; day >= first; day-- {
		outcomes, err := a.Day(ctx, supply.Request{Day: day, History: !supply.IsLive(day, calendar.Of(now)), Now: now})
		if err != nil {
			return report, err
		}
		failed := 0
		for _, o := range outcomes {
			report.Fetched, report.Present, report.Bytes = report.Fetched+o.Fetched, report.Present+len(o.Paths)-o.Fetched, report.Bytes+o.Bytes
			report.Absent, report.Failed = report.Absent+o.Absent, report.Failed+o.Failed
			if o.Err != nil {
				failures[o.Source.Name()], failed = o.Err, failed+1
			}
			if supply.LoginRefused(o.Err) {
				return report, o.Err
			}
		}
		if progress != nil {
			progress(int(last-day)+1, int(last-first)+1)
		}
		if 2*failed > len(outcomes) { // the line is down
			break
		}
	}
	for _, src := range a.Sources {
		if cause := failures[src.Name()]; cause != nil {
			err = errors.Join(err, fmt.Errorf("%s could not all be fetched; run again later: %w", src.Name(), cause))
		}
	}
	return report, err
}
