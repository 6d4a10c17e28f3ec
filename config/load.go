package config

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/robfig/cron/v3"

	"etd/internal/base/bounded"
	"etd/internal/geo/grid"
	"etd/internal/input/fetch"
	"etd/internal/input/product"
	"etd/internal/publish/alert"
	"etd/internal/publish/influx"
	"etd/internal/publish/place"
	"etd/internal/science/cell"
	"etd/internal/science/drought"
)

// document is the file as it is written.
type document struct {
	Drop   any     `toml:"drop"`
	Data   string  `toml:"data"`
	Listen *string `toml:"listen"`
	Domain struct {
		West  float64 `toml:"west"`
		South float64 `toml:"south"`
		East  float64 `toml:"east"`
		North float64 `toml:"north"`
	} `toml:"domain"`
	Surface struct {
		LandCover    any    `toml:"landcover"`
		Classes      string `toml:"landcover_classes"`
		Elevation    any    `toml:"elevation"`
		CanopyHeight any    `toml:"canopy_height"`
	} `toml:"surface"`
	Sites []struct {
		Name string   `toml:"name"`
		Lat  *float64 `toml:"lat"`
		Lon  *float64 `toml:"lon"`
	} `toml:"sites"`
	Regions place.RegionSettings   `toml:"regions"`
	Weights []place.WeightSettings `toml:"weights"`
	Lattice struct {
		Degrees float64 `toml:"degrees"`
	} `toml:"lattice"`
	Models map[string]any `toml:"models"`
	ESI    struct {
		Baseline string `toml:"baseline"`
		Source   string `toml:"source"`
	} `toml:"esi"`
	Schedule struct {
		Close string `toml:"close"`
		Grace string `toml:"grace"`
		Quiet string `toml:"quiet"`
	} `toml:"schedule"`
	Watch struct {
		Settle string `toml:"settle"`
		Rescan string `toml:"rescan"`
		Events bool   `toml:"events"`
	} `toml:"watch"`
	Retention struct {
		SlotDays int `toml:"slot_days"`
	} `toml:"retention"`
	Influx influx.Settings `toml:"influx"`
	Alerts alert.Settings  `toml:"alerts"`
	Fetch  fetch.Settings  `toml:"fetch"`
	Web    Web             `toml:"web"`

	Bulletin bulletinTable `toml:"bulletin"`
}

// maxSettingsBytes holds some 50,000 sites.
const maxSettingsBytes = 4 << 20

// Load reads a settings file. Every error is an *Error. It opens none of the files that the settings name.
func Load(path string) (*Config, error) {
	raw, err := bounded.ReadFile(path, "a settings file", maxSettingsBytes)
	if errors.Is(err, os.ErrNotExist) {
		err = fmt.Errorf("%s: no such settings file; make one with `etd init > %[1]s`", path)
	}
	if err != nil {
		return nil, &Error{err}
	}
	return parse(path, raw)
}

func parse(path string, raw []byte) (*Config, error) {
	var doc document
	doc.Domain.West, doc.Domain.South, doc.Domain.East, doc.Domain.North = -defaultEdgeDeg, -defaultEdgeDeg, defaultEdgeDeg, defaultEdgeDeg
	doc.Watch.Events, doc.Retention.SlotDays = true, defaultSlotDays
	src, err := decode(path, raw, &doc)
	if err != nil {
		return nil, err
	}
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, &Error{err}
	}
	l := loader{source: src, doc: &doc, dir: dir, Config: &Config{Path: path}}
	for _, step := range []func() error{l.folders, l.listen, l.domain, l.surface, l.timing, l.models, l.services, l.weights, l.bulletin} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return l.Config, nil
}

type loader struct {
	*Config
	*source
	doc *document
	dir string
}

// absolute starts relative paths at the settings file. A variable may lead one, as systemd's
// $CREDENTIALS_DIRECTORY does.
func (l loader) absolute(path string) string {
	if first, rest, _ := strings.Cut(path, "/"); strings.HasPrefix(first, "$") && os.ExpandEnv(first) != "" {
		path = filepath.Join(os.ExpandEnv(first), rest)
	} else if home, err := os.UserHomeDir(); first == "~" && err == nil {
		path = filepath.Join(home, rest)
	}
	switch {
	case path == "":
		return ""
	case filepath.IsAbs(path):
		return filepath.Clean(path)
	}
	return filepath.Join(l.dir, path)
}

// texts takes a list of strings, or one on its own.
func texts(value any) (list []string, ok bool) {
	items, isList := value.([]any)
	if !isList && value != nil {
		items = []any{value}
	}
	for _, item := range items {
		text, _ := item.(string)
		if text == "" {
			return nil, false
		}
		list = append(list, text)
	}
	return list, true
}

func (l loader) folders() error {
	drop, _ := texts(l.doc.Drop)
	if len(drop) == 0 {
		return l.errorf("drop", `drop must list the folders that input files arrive in, as in drop = ["drop"]`)
	}
	l.Data = l.absolute(cmp.Or(l.doc.Data, defaultData))
	for _, dir := range drop {
		if dir := l.absolute(dir); dir == l.Data {
			return l.errorf("data", "data must not be a drop folder")
		} else if !slices.Contains(l.Drop, dir) {
			l.Drop = append(l.Drop, dir)
		}
	}
	return nil
}

var pathPrefix = regexp.MustCompile(`^(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)*$`)

func (l loader) listen() error {
	l.Listen = defaultListen
	if l.doc.Listen != nil {
		l.Listen = *l.doc.Listen
	}
	_, port, err := net.SplitHostPort(l.Listen)
	if _, portErr := strconv.ParseUint(port, 10, 16); l.Listen != "" && (err != nil || portErr != nil) {
		return l.errorf("listen", "listen is %q, but must be an address and port such as %q", l.Listen, defaultListen)
	}
	l.Web = l.doc.Web
	l.Web.Prefix = strings.TrimSuffix("/"+strings.Trim(l.Web.Prefix, "/"), "/")
	if !pathPrefix.MatchString(l.Web.Prefix) {
		return l.errorf("web.prefix", `web.prefix must be a plain path such as "/drought"`)
	}
	if l.Web.PasswordFile != "" && l.Web.User == "" {
		return l.errorf("web.password_file", "web.password_file needs web.user")
	}
	return nil
}

func (l loader) domain() (err error) {
	d := l.doc.Domain
	l.Domain, err = grid.NewDomain(d.West, d.South, d.East, d.North)
	if err != nil {
		return l.errorf("domain", "domain: %w", err)
	}
	for i, site := range l.doc.Sites {
		if site.Lat == nil || site.Lon == nil {
			return l.errorf("sites", "site %d (%q) needs both lat and lon", i+1, site.Name)
		}
		l.Sites = append(l.Sites, place.Site{Name: site.Name, Lat: *site.Lat, Lon: *site.Lon})
	}
	l.Regions, l.LatticeDeg = l.doc.Regions, l.doc.Lattice.Degrees
	if _, _, err := place.New(l.Domain, l.Sites, place.RegionSettings{}, 0); err != nil {
		return l.errorAt("sites", err)
	}
	return l.errorAt("regions", l.Regions.Validate())
}

func (l loader) surface() (err error) {
	l.Surface.Elevation, err = l.property("elevation", l.doc.Surface.Elevation, -450, 8900)
	if err != nil {
		return err
	}
	l.Surface.CanopyHeight, err = l.property("canopy_height", l.doc.Surface.CanopyHeight, 0, 100)
	if err != nil {
		return err
	}
	if _, err := product.LegendOf(l.doc.Surface.Classes); err != nil {
		return l.errorf("surface.landcover_classes", "surface.landcover_classes: %w", err)
	}
	if l.doc.Surface.LandCover == nil {
		return nil
	}
	name := fmt.Sprint(l.doc.Surface.LandCover)
	class, err := cell.LandCover(name)
	switch {
	case err == nil:
		l.Surface.LandCover.Value = new(float64(class))
	case strings.ContainsAny(name, "./"):
		l.Surface.LandCover.Raster, l.Surface.LandCover.Classes = l.absolute(name), l.doc.Surface.Classes
	default:
		return l.errorf("surface.landcover", "surface.landcover: %w; for a folder of tiles write %q", err, name+"/")
	}
	return nil
}

// wordedLength matches a length as people write it: "265 m", "1,200", "ca. 8-10 metres", "870ft a.s.l.".
var wordedLength = regexp.MustCompile(`(?i)^\s*(~|ca?\.|about)?\s*[-+−]?\d[-–\d.,'\s\x{a0}]*([kcd]?m|met(er|re)s?|ft|feet)?\.?\s*(a\.?m?\.?s\.?l\.?)?\s*$`)

func (l loader) property(key string, setting any, lowM, highM float64) (Property, error) {
	if setting == nil {
		return Property{}, nil
	}
	metres, err := strconv.ParseFloat(fmt.Sprint(setting), 64)
	isNumber := err == nil
	if path, isText := setting.(string); isText && path != "" && !isNumber {
		if _, err := os.Stat(l.absolute(path)); err != nil && wordedLength.MatchString(path) { // a folder may be called 30m
			return Property{}, l.errorf("surface."+key, "surface.%s is %q, but must be a plain number of metres, with no unit, quotes or comma, "+
				"or the path of a raster", key, path)
		}
		return Property{Raster: l.absolute(path)}, nil
	}
	if !isNumber || !(metres >= lowM && metres <= highM) {
		return Property{}, l.errorf("surface."+key, "surface.%s is %v, but must be %g to %g metres or the path of a raster", key, setting, lowM, highM)
	}
	return Property{Value: &metres}, nil
}

func (l loader) timing() (err error) {
	for _, d := range []struct {
		key, text       string
		into            *time.Duration
		fallback, least time.Duration
	}{
		{"schedule.grace", l.doc.Schedule.Grace, &l.Schedule.Grace, defaultGrace, 0},
		{"schedule.quiet", l.doc.Schedule.Quiet, &l.Schedule.Quiet, defaultQuiet, 0},
		{"watch.settle", l.doc.Watch.Settle, &l.Watch.Settle, defaultSettle, 0},
		{"watch.rescan", l.doc.Watch.Rescan, &l.Watch.Rescan, defaultRescan, 100 * time.Millisecond},
	} {
		*d.into, err = time.ParseDuration(cmp.Or(d.text, d.fallback.String()))
		if err != nil || *d.into < d.least {
			return l.errorf(d.key, `%s is %q, but must be a time of %s or more, such as "90s", "30m" or "6h"`, d.key, d.text, d.least)
		}
	}
	l.Watch.Events, l.Schedule.Close = l.doc.Watch.Events, cmp.Or(l.doc.Schedule.Close, defaultClose)
	closing, err := cron.ParseStandard(l.Schedule.Close)
	if err != nil || strings.Contains(l.Schedule.Close, "TZ=") {
		return l.errorf("schedule.close", `schedule.close is %q, but must be a cron expression in UTC, such as "*/5 * * * *" or "@every 1m"`, l.Schedule.Close)
	}
	if closing.Next(time.Now()).IsZero() {
		return l.errorf("schedule.close", "schedule.close is %q, a date that never comes, so no day would be closed", l.Schedule.Close)
	}
	l.SlotDays = l.doc.Retention.SlotDays
	if l.SlotDays < 1 || l.SlotDays > 100_000 {
		return l.errorf("retention.slot_days", "retention.slot_days is %d, but must be 1 to 100000", l.SlotDays)
	}
	return nil
}

func (l loader) models() (err error) {
	for key, value := range l.doc.Models {
		var ok bool
		switch key {
		case "run":
			l.Models.Run, ok = texts(value)
		case "ensemble":
			l.Models.Ensemble, ok = texts(value)
		case "details":
			l.Models.Details, ok = value.(bool)
		default:
			if l.Models.Parameters == nil {
				l.Models.Parameters = map[string]map[string]any{}
			}
			l.Models.Parameters[key], ok = value.(map[string]any)
			if !ok {
				return l.unknownKey("models."+key, l.line("models."+key), []string{"run", "ensemble", "details"})
			}
		}
		if !ok {
			return l.errorf("models."+key, "models.%s has the wrong type; `etd init` shows how to write it", key)
		}
	}
	engine, err := cell.New(l.Models)
	if err != nil {
		return l.errorAt("models", err)
	}
	l.Baseline, err = drought.ParseBaseline(l.doc.ESI.Baseline)
	if err != nil {
		return l.errorf("esi.baseline", "esi.baseline: %w", err)
	}
	l.ESISource, err = drought.ParseSource(l.doc.ESI.Source)
	if err != nil {
		return l.errorf("esi.source", "esi.%w", err)
	}
	l.Alerts = l.doc.Alerts
	return l.errorAt("alerts", l.Alerts.Validate(slices.Concat(engine.Variables(), drought.Variables())))
}

func (l loader) services() error {
	l.Influx, l.Fetch = l.doc.Influx, l.doc.Fetch
	l.Fetch.Folder = cmp.Or(l.Fetch.Folder, l.Drop[0])
	for _, path := range []*string{
		&l.Regions.File, &l.Influx.TokenFile, &l.Influx.CAFile, &l.Alerts.AlertmanagerFile, &l.Alerts.WebhookFile, &l.Alerts.CAFile,
		&l.Fetch.PasswordFile, &l.Fetch.CAFile, &l.Fetch.Folder, &l.Fetch.Weather.TokenFile, &l.Web.TokenFile, &l.Web.PasswordFile,
	} {
		*path = l.absolute(*path)
	}
	watched := func(dir string) bool { return strings.HasPrefix(l.Fetch.Folder+"/", dir+"/") }
	if l.Fetch.Auto && !slices.ContainsFunc(l.Drop, watched) {
		return l.errorf("fetch.folder", "fetch.folder must lie in a drop folder, or what is fetched would never be read")
	}
	return cmp.Or(l.errorAt("influx", l.Influx.Validate()), l.errorAt("fetch", l.Fetch.Validate()))
}
