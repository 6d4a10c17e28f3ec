package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/paulmach/orb"

	"etd/config"
	"etd/internal/geo/atlas"
	"etd/internal/publish/place"
)

func init() {
	register[initCmd]("init", "Print a commented settings file, for a country or regions if given.")
}

type initCmd struct {
	Country      *string `xor:"place" placeholder:"NAME" help:"A country's name in English, French or Portuguese, or its ISO code."`
	Regions      *string `xor:"place" placeholder:"FILE" help:"Regions as GeoJSON or a shapefile, zipped or not."`
	Layer        string  `placeholder:"NAME" help:"The shapefile to take from a zip file that has several."`
	NameProperty string  `placeholder:"NAME" help:"The attribute that names the regions (default: the usual ones)."`
}

// Validate is called by the parser.
func (c initCmd) Validate() error {
	if c.Regions == nil && (c.Layer != "" || c.NameProperty != "") {
		return errors.New("--layer and --name-property need --regions")
	}
	return nil
}

func (c initCmd) Run(a *app) error {
	if c.Country == nil && c.Regions == nil {
		_, err := io.WriteString(a.stdout, config.Sample)
		return err
	}
	start, shape, err := c.place()
	if err != nil {
		return usageError{err}
	}
	mainland, far := atlas.WithoutFarIslands(shape)
	domain, seenShare, err := atlas.Frame(mainland)
	if err != nil {
		return usagef("%s %w", start.Name, err)
	}
	start.Domain = domain
	if len(far) > 0 {
		at := far[0].Bound().Center()
		start.Notes = append(start.Notes, fmt.Sprintf("Far islands are left out, the largest at latitude %.1f, longitude %.1f. Widen [domain] to take them in.", at.Lat(), at.Lon()))
	}
	if seenShare < 0.995 {
		start.Notes = append(start.Notes, fmt.Sprintf("The satellites see only about %.0f%% of %s well. The domain is cut to that part, and the rest has poor values or none.", max(1, 100*seenShare), start.Name))
	}
	// What would stop `etd run` is better said now.
	places, warnings, err := place.New(domain, nil, start.Regions, 0)
	if err != nil {
		return usageError{err}
	}
	settings, err := start.Settings()
	if err != nil {
		return usageError{err}
	}
	fmt.Fprintf(a.stderr, "%s: %d x %d cells, %s; regions: %d\n", start.Name, domain.Rows, domain.Cols, domain, len(places.Places()))
	for _, note := range append(start.Notes, warnings...) {
		fmt.Fprintln(a.stderr, note)
	}
	_, err = io.WriteString(a.stdout, settings)
	return err
}

func (c initCmd) place() (config.Start, orb.MultiPolygon, error) {
	if c.Country != nil {
		country, err := atlas.Find(*c.Country)
		return config.Start{Name: country.Name, Regions: config.Regions{Country: country.Code}}, country.Shape, err
	}
	if *c.Regions == "" {
		return config.Start{}, nil, errors.New("--regions needs the name of a file")
	}
	// The path is absolute, since there is no knowing where the settings will be saved.
	path, err := filepath.Abs(*c.Regions)
	if err != nil {
		return config.Start{}, nil, err
	}
	regions := config.Regions{File: path, Layer: c.Layer, NameProperty: c.NameProperty}
	shape, err := place.Shape(regions)
	return config.Start{Name: filepath.Base(path), Regions: regions}, shape, err
}
