// Package config reads and checks the settings file.
package config

import (
	_ "embed"
	"time"

	"etd/internal/geo/grid"
	"etd/internal/input/fetch"
	"etd/internal/publish/alert"
	"etd/internal/publish/influx"
	"etd/internal/publish/place"
	"etd/internal/science/cell"
	"etd/internal/science/drought"
)

// Sample is a commented settings file that shows every setting and its default.
//
//go:embed sample.toml
var Sample string

const (
	defaultData     = "data"
	defaultListen   = "127.0.0.1:8421"
	defaultEdgeDeg  = 80 // of LSA SAF's NetCDF grid
	defaultClose    = "@every 2s"
	defaultGrace    = 3 * time.Hour // the data server can be 80 minutes behind
	defaultQuiet    = 5 * time.Second
	defaultSettle   = time.Second
	defaultRescan   = 30 * time.Second
	defaultSlotDays = 14
)

// Config is the settings, checked, with defaults filled in and paths made absolute.
type Config struct {
	Path   string // of the settings file
	Drop   []string
	Data   string
	Listen string // "" for no HTTP server
	Domain grid.Domain

	Surface    Surface
	Sites      []place.Site
	Regions    place.RegionSettings
	Weights    []place.WeightSettings
	LatticeDeg float64

	Models    cell.Settings
	Baseline  drought.Baseline
	ESISource drought.Source

	Schedule Schedule
	Watch    Watch
	SlotDays int

	Influx influx.Settings
	Alerts alert.Settings
	Fetch  fetch.Settings
	Web    Web

	Bulletin Bulletin
}

// Surface is the static properties of the land.
type Surface struct{ LandCover, Elevation, CanopyHeight Property }

// Property is one value for the whole domain, or the path of a raster or of a folder of them, or neither.
type Property struct {
	Value   *float64 // an IGBP class number, or metres
	Raster  string
	Classes string // the legend of a land-cover raster; "" to tell it from the file
}

// IsSet reports whether the settings give the property.
func (p Property) IsSet() bool { return p.Value != nil || p.Raster != "" }

// FetchesSurface reports whether land cover or elevation is to be downloaded.
func (c *Config) FetchesSurface() bool {
	return c.Fetch.Auto && c.Fetch.Surface.Source != "none" && (!c.Surface.LandCover.IsSet() || !c.Surface.Elevation.IsSet())
}

// Schedule says when days are closed.
type Schedule struct {
	Close string        // cron expression, in UTC
	Grace time.Duration // how long after its end a day waits for missing slots
	Quiet time.Duration // how long an incomplete day waits after its last new file
}

// Watch says how the drop folders are watched.
type Watch struct {
	Settle time.Duration // how long a file must be unchanged before it is read
	Rescan time.Duration
	Events bool
}

// Web is the access to the HTTP server, and what its map shows.
type Web struct {
	Prefix       string `toml:"prefix"`
	TokenFile    string `toml:"token_file"`
	User         string `toml:"user"`
	PasswordFile string `toml:"password_file"`
	HideBorders  bool   `toml:"hide_borders"`
}

// Error is a fault in the settings, or in a file that they name.
type Error struct{ Cause error }

func (e *Error) Error() string { return e.Cause.Error() }

func (e *Error) Unwrap() error { return e.Cause }

// Places reads the sites, regions and lattice that lie in a domain.
func (c *Config) Places(domain grid.Domain) (places *place.Set, warnings []string, err error) {
	places, warnings, err = place.New(domain, c.Sites, c.Regions, c.LatticeDeg)
	if err != nil {
		return nil, nil, (&source{path: c.Path}).errorAt("", err)
	}
	return places, warnings, nil
}
