package config

import (
	"etd/internal/geo/grid"
	"etd/internal/input/fetch"
	"etd/internal/publish/alert"
	"etd/internal/publish/influx"
	"etd/internal/publish/place"
	"etd/internal/science/cell"
	"etd/internal/science/drought"
)

// These name the types of Config's fields, for programs outside the module.
type (
	// Domain is a rectangle of cells on the 0.05 degree grid. store.NewDomain makes one.
	Domain = grid.Domain
	// Site is one of [[sites]].
	Site = place.Site
	// Regions is the [regions] table.
	Regions = place.RegionSettings
	// Weight is one of [[weights]].
	Weight = place.WeightSettings
	// Places is the sites, regions and lattice, laid on a domain.
	Places = place.Set
	// Models is the [models] table.
	Models = cell.Settings
	// Baseline is the years that a day is compared with. The zero value stands for all earlier ones.
	Baseline = drought.Baseline
	// ESISource is what the drought indices are made from: "" for et, or "alexi".
	ESISource = drought.Source
	// Influx is the [influx] table.
	Influx = influx.Settings
	// Alerts is the [alerts] table.
	Alerts = alert.Settings
	// Rule is one of [[alerts.rules]].
	Rule = alert.Rule
	// Fetch is the [fetch] table.
	Fetch = fetch.Settings
)
