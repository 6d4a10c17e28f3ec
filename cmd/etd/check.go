package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"etd/config"
	"etd/ingest"
	"etd/internal/input/fetch"
	"etd/internal/input/fetch/source"
	"etd/internal/input/fetch/supply"
	"etd/internal/input/fetch/surface"
	"etd/internal/publish/influx"
	"etd/internal/publish/place"
	"etd/internal/publish/summary"
	"etd/internal/publish/web"
	"etd/store"
)

func init() {
	register[checkCmd]("check", "Test the settings, the files and folders that they name, InfluxDB, and what is fetched.")
}

type checkCmd struct{ settingsFlag }

// Run makes every check before it fails, so that one run shows all there is to mend. It changes nothing.
func (c *checkCmd) Run(a *app) error {
	cfg, err := c.load()
	if err != nil {
		return err
	}
	var failures []error
	report := func(what string, err error) {
		if err != nil {
			failures = append(failures, err)
			fmt.Fprintf(a.stdout, "FAILED  %s\n", what)
		} else {
			fmt.Fprintf(a.stdout, "ok      %s\n", what)
		}
	}
	report(fmt.Sprintf("settings: %d x %d cells, %s", cfg.Domain.Rows, cfg.Domain.Cols, cfg.Domain), nil)
	for _, dir := range cfg.Drop {
		_, err := os.Stat(dir)
		if cfg.Fetch.Auto && errors.Is(err, fs.ErrNotExist) && strings.HasPrefix(cfg.Fetch.Folder+"/", dir+"/") {
			continue // the daemon makes it
		}
		report("drop folder "+dir, checkDrop(dir))
	}
	report("data folder "+cfg.Data, checkData(cfg))
	for kind, property := range []config.Property{cfg.Surface.LandCover, cfg.Surface.Elevation, cfg.Surface.CanopyHeight} {
		if property.Raster != "" {
			report("raster "+property.Raster, badSetting(ingest.ReadSurfaceAs(a.ctx, property.Raster, ingest.SurfaceKind(kind), property.Classes, cfg.Domain, func(int, []float32) error { return nil })))
		}
	}
	places, warnings, err := summary.ReadPlaces(a.ctx, cfg, cfg.Domain)
	if err == nil {
		report(fmt.Sprintf("places: %d", len(places.Places())), nil)
		for _, weight := range places.Weights() {
			report(describeWeight(places, weight), nil)
		}
	} else {
		report("places", err)
	}
	report("alerts", badSetting(cfg.Alerts.CheckFiles()))
	report("bulletin", a.checkBulletin(cfg))
	if cfg.Fetch.Auto {
		a.checkSources(cfg, report)
	} else if cfg.Fetch.User != "" || cfg.Fetch.Schedule != "" {
		_, err := fetch.New(cfg.Fetch)
		report("fetch (the server was not contacted)", badSetting(err))
	}
	if cfg.Listen != "" {
		_, err := web.LoadAccess(cfg.Web)
		report("web access", badSetting(err))
	}
	if cfg.Influx.URL != "" {
		report("InfluxDB", a.checkInflux(cfg.Influx))
	}
	for _, warning := range warnings {
		a.log.Warn(warning)
	}
	return errors.Join(failures...)
}

// describeWeight gives the totals, to be held against a census. Only they can show a density that was taken for a count.
func describeWeight(places *place.Set, weight place.Weight) string {
	var lines []string
	sum, regions := 0.0, 0
	for _, p := range places.Places() {
		if p.Kind == place.KindRegion {
			regions++
		}
		if total, known := p.Totals[weight.Name]; known {
			sum, lines = sum+total, append(lines, fmt.Sprintf("\n        %12.0f  %s", total, p.Name))
		}
	}
	if len(lines) == 0 {
		return fmt.Sprintf("weight %s: known for no region", weight.Name)
	}
	return fmt.Sprintf("weight %s: %.0f %s in %d of %d regions%s", weight.Name, sum, weight.Unit, len(lines), regions, strings.Join(lines, ""))
}

// checkSources asks each source for one small thing.
func (a *app) checkSources(cfg *config.Config, report func(what string, err error)) {
	auto, err := fetch.NewAuto(cfg.Fetch, cfg.Domain, a.log)
	if err != nil {
		report("fetch", badSetting(err))
		return
	}
	defer auto.Client.CloseIdle()
	tell := func(name, got string, err error) {
		if err != nil {
			report(name, fmt.Errorf("%s: %w", name, err))
		} else {
			report(name+": "+got, nil)
		}
	}
	var refused source.Source
	for _, src := range auto.Sources {
		if refused != nil && supply.SameLogin(src, refused) {
			continue // more tries could lock the account
		}
		got, err := src.Probe(a.ctx, time.Now())
		tell(src.Name(), got, err)
		if supply.LoginRefused(err) {
			refused = src
		}
	}
	if cfg.FetchesSurface() {
		got, err := surface.Probe(a.ctx, auto.Client, cfg.Fetch.Surface, cfg.Domain)
		tell("land cover and elevation", got, err)
	}
}

func badSetting(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

func checkDrop(dir string) error {
	f, err := os.Open(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("the drop folder %s does not exist; make it, or correct `drop`", dir)
	}
	if err != nil {
		return err
	}
	defer f.Close()
	if info, err := f.Stat(); err != nil || !info.IsDir() {
		return fmt.Errorf("the drop folder %s is not a folder", dir)
	}
	return nil
}

func checkData(cfg *config.Config) error {
	dir := cfg.Data
	for _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist); _, err = os.Stat(dir) {
		dir = filepath.Dir(dir) // etd will make the rest
	}
	if err := unix.Access(dir+"/.", unix.W_OK); err != nil {
		return fmt.Errorf("the data folder cannot be written: %s: %w", dir, err)
	}
	archive, err := store.OpenArchive(cfg.Data)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return badSetting(archive.CheckDomain(cfg.Domain))
}

func (a *app) checkInflux(settings influx.Settings) error {
	client, err := influx.New(settings)
	if err != nil {
		return usageError{err}
	}
	defer client.Close()
	if err := client.Check(a.ctx); err != nil {
		return err
	}
	if caveat := client.Caveat(a.ctx); caveat != "" {
		a.log.Warn(caveat)
	}
	return nil
}
