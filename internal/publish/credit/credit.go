// Package credit gives the lines that the licences of the data ask for. Their wording is the providers', and is not translated.
package credit

import (
	"strings"

	"etd/internal/base/calendar"
	"etd/internal/input/product"
	"etd/store"
)

// Sources is what a result was made from, besides LSA SAF's products.
type Sources struct {
	// Origins joins the datadir.NoteOrigins of the days behind it.
	Origins string
	// WorldCover and CopernicusDEM are the land cover and the elevation that etd fetches.
	WorldCover, CopernicusDEM bool
}

// Lines begins with EUMETSAT's. The rasters and the rain of other providers that a centre brings are its own to credit.
func Lines(date calendar.Date, used Sources) (lines []string) {
	add := func(applies bool, line string) {
		if applies {
			lines = append(lines, line)
		}
	}
	from := func(origin string) bool { return strings.Contains(used.Origins, origin) }
	add(true, store.Copyright(date))
	add(from(product.ERA5), "ERA5: contains modified Copernicus Climate Change Service information")
	add(from(product.ECMWFForecast), "ECMWF open data, CC BY 4.0")
	add(from(product.CHIRPS), "CHIRPS version 3, Climate Hazards Center, UC Santa Barbara, CC BY 4.0")
	add(used.WorldCover, "© ESA WorldCover project 2021 / Contains modified Copernicus Sentinel data (2021) processed by ESA WorldCover consortium")
	add(used.CopernicusDEM, "Produced using Copernicus WorldDEM-90 © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018 "+
		"provided under COPERNICUS by the European Union and ESA; all rights reserved")
	return lines
}
