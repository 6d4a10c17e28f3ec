package summary

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"etd/config"
	"etd/ingest"
	"etd/internal/datadir"
	"etd/internal/geo/grid"
	"etd/internal/input/fetch/surface"
	"etd/internal/publish/place"
)

// ReadPlaces reads the places that the settings name, with their weights. It stores nothing.
func ReadPlaces(ctx context.Context, cfg *config.Config, domain grid.Domain) (places *place.Set, warnings []string, err error) {
	return weigher{cfg: cfg, domain: domain, dir: datadir.Dir(cfg.Data)}.places(ctx)
}

// weigher lays the weights on the regions. A country's raster takes a while, so the result is cached.
type weigher struct {
	cfg    *config.Config
	domain grid.Domain
	dir    datadir.Dir
	keep   bool
}

func (w weigher) places(ctx context.Context) (*place.Set, []string, error) {
	plain, warnings, err := w.cfg.Places(w.domain)
	if err != nil {
		return nil, nil, err
	}
	places := plain
	for _, settings := range w.cfg.Weights {
		raster, err := w.raster(settings)
		var amounts []place.RegionAmounts
		switch {
		case err != nil:
		case raster.Path == "":
			warnings = append(warnings, fmt.Sprintf("weight %q is unknown until `etd run` has fetched the land cover", settings.Name))
		default:
			amounts, err = w.amounts(ctx, plain, settings.Name, raster)
		}
		if ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		if err != nil {
			return nil, nil, &config.Error{Cause: fmt.Errorf("weight %q: %w", settings.Name, err)}
		}
		var more []string
		places, more = places.With(settings.Weight(), amounts)
		known := func(p place.Place) bool { _, ok := p.Totals[settings.Name]; return ok }
		if len(amounts) > 0 && !slices.ContainsFunc(places.Places(), known) {
			return nil, nil, &config.Error{Cause: fmt.Errorf("%s serves no region: %s", raster.Path, strings.Join(more, "; "))}
		}
		warnings = append(warnings, more...)
	}
	return places, warnings, nil
}

// raster has no Path while the land cover has yet to be fetched.
func (w weigher) raster(s place.WeightSettings) (ingest.AmountRaster, error) {
	classes, err := s.IGBPClasses()
	raster := ingest.AmountRaster{Path: s.File, Pixels: s.Pixels, Classes: classes, Legend: s.Legend, NoDataIsZero: s.NoDataIsZero}
	switch cover := w.cfg.Surface.LandCover; {
	case s.File != "":
	case cover.Raster != "":
		raster.Path, raster.Legend = cover.Raster, cover.Classes
	default:
		fetched, _ := surface.Fetched(w.domain, w.dir.FetchedSurface())
		raster.Path, raster.NoDataIsZero = fetched.LandCover, true // WorldCover leaves out only the open sea
	}
	return raster, err
}

// weightFileVersion changes with the form of weightFile, and with the way that its amounts are worked out.
const weightFileVersion = 1

type weightFile struct {
	Version int                   `json:"version"`
	Key     string                `json:"key"` // names all that the amounts were made from
	Regions []place.RegionAmounts `json:"regions"`
}

func (w weigher) amounts(ctx context.Context, places *place.Set, name string, raster ingest.AmountRaster) ([]place.RegionAmounts, error) {
	source, err := ingest.StatSurface(raster.Path)
	if err != nil {
		return nil, err
	}
	key, path := fmt.Sprint(places.Fingerprint(), " ", raster, source), w.dir.Weight(name)
	var cached weightFile
	content, _ := datadir.ReadPacked(path) // what is lost or damaged is made again
	if json.Unmarshal(content, &cached) == nil && cached.Version == weightFileVersion && cached.Key == key {
		return cached.Regions, nil
	}
	reader, err := ingest.OpenAmounts(ctx, raster, w.domain)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	regions, err := places.Distribute(func(window grid.Window) (amount, known []float32, err error) { return reader.Read(ctx, window) })
	if err != nil {
		return nil, err
	}
	if err := reader.Doubt(); err != nil {
		return nil, err
	}
	if w.keep {
		content, _ = json.Marshal(weightFile{weightFileVersion, key, regions})
		_ = datadir.WritePacked(path, content) // without the cache the next start is only slower
	}
	return regions, nil
}
