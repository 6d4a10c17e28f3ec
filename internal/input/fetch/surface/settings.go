// Package surface fetches a domain's land cover and elevation once, from the overviews of ESA WorldCover's and
// Copernicus DEM's cloud-optimised GeoTIFFs. Neither needs an account.
package surface

import (
	"cmp"
	"fmt"

	"etd/internal/base/secret"
)

const (
	defaultLandCoverURL = "https://esa-worldcover.s3.eu-central-1.amazonaws.com/v200/2021/map"
	defaultElevationURL = "https://copernicus-dem-90m.s3.amazonaws.com"
)

// Settings is the [fetch.surface] table. A zero field takes its default.
type Settings struct {
	Source       string `toml:"source"`        // "none" fetches nothing
	LandCoverURL string `toml:"landcover_url"` // of the folder of WorldCover's tiles of 2021
	ElevationURL string `toml:"elevation_url"` // of the folder that holds a folder for each tile of GLO-90
}

// Validate checks what it can without the network. The zero Settings pass.
func (s Settings) Validate() error {
	if s.Source != "" && s.Source != "none" {
		return fmt.Errorf(`fetch.surface.source is %q; leave it out, or give "none"`, s.Source)
	}
	for _, l := range s.layers() {
		if _, err := secret.ParsePlainURL(l.setting, l.baseURL, ""); err != nil {
			return err
		}
	}
	return nil
}

func (s Settings) layers() []layer {
	cover, heights := worldCover, copernicusDEM
	cover.baseURL, heights.baseURL = cmp.Or(s.LandCoverURL, defaultLandCoverURL), cmp.Or(s.ElevationURL, defaultElevationURL)
	return []layer{cover, heights}
}
