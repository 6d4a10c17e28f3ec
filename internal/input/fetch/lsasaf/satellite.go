package lsasaf

import (
	"fmt"
	"strings"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/input/product"
)

type satellite struct {
	name, region string
	lonDeg       float64
	first        calendar.Date
}

var (
	prime       = satellite{"MSG", "MSG-Disk", 0, calendar.New(2004, time.January, 1)}
	indianOcean = satellite{"MSG-IODC", "IODC-Disk", 45.5, calendar.New(2017, time.February, 1)}
)

// chooseSatellite keeps to the prime one, whose record is longer and has more products, until it sees the
// domain at a slant and the other does much better. It is one satellite for all years, since a change of
// view angle between a day and its baseline would pass for a drought.
func chooseSatellite(name string, domain grid.Domain) (satellite, error) {
	const slantDeg, gainDeg, limbDeg = 55, 10, 80
	chosen := prime
	switch strings.ToUpper(name) {
	case "":
		latDeg, lonDeg := domain.Lat(domain.Rows/2), domain.Lon(domain.Cols/2)
		if slant := prime.zenithDeg(latDeg, lonDeg); slant > slantDeg && indianOcean.zenithDeg(latDeg, lonDeg) < slant-gainDeg {
			chosen = indianOcean
		}
	case prime.name:
	case indianOcean.name:
		chosen = indianOcean
	default:
		return chosen, fmt.Errorf(`fetch.satellite is %q; give "MSG" or "MSG-IODC", and for MTG's temperature add the product "MTLST"`, name)
	}
	nearestLatDeg := min(max(0, domain.Lat(domain.Rows-1)), domain.Lat(0))
	nearestLonDeg := min(max(chosen.lonDeg, domain.Lon(0)), domain.Lon(domain.Cols-1))
	if chosen.zenithDeg(nearestLatDeg, nearestLonDeg) > limbDeg {
		return chosen, fmt.Errorf("%s, at %g E, does not see the domain (%s); check the domain and fetch.satellite", chosen.name, chosen.lonDeg, domain)
	}
	return chosen, nil
}

func (s satellite) zenithDeg(latDeg, lonDeg float64) float64 {
	return grid.Meteosat(s.lonDeg).Parallel(latDeg).View(lonDeg).ZenithDeg
}

// products are those fetched unless the settings choose.
func (s satellite) products() (folders []string) {
	for _, p := range product.All {
		for _, e := range p.Editions {
			switch {
			case e.Folder == "MDALv2" && s == indianOcean:
				folders = append(folders, "MDAL") // it has no second version
			case e.Default:
				folders = append(folders, e.Folder)
			}
		}
	}
	return folders
}

// has is false of a day that is known to lie outside a product's record.
func (s satellite) has(folder string, day calendar.Date) bool {
	switch folder {
	case "MDAL", "MTAL":
		if s == prime && day > calendar.New(2025, time.February, 26) {
			return false
		}
	case "MDMET":
		return day >= max(s.first, calendar.New(2015, time.January, 1))
	case "MLST-AS":
		return day.Year() >= 2020
	case "MTLST":
		return day.Year() >= 2025
	}
	return day >= s.first
}
