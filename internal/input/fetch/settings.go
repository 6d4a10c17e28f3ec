// Package fetch mirrors files from the LSA SAF data server into a drop folder.
package fetch

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/robfig/cron/v3"

	"etd/internal/base/secret"
	"etd/internal/base/text"
)

// PasswordVariable names the environment variable that stands in for, and overrides, the password file.
const PasswordVariable = "ETD_FETCH_PASSWORD"

const (
	defaultURL         = "https://datalsasaf.lsasvcs.ipma.pt/PRODUCTS"
	defaultSatellite   = "MSG"
	defaultFormat      = "NETCDF"
	defaultConnections = 2
	maxConnections     = 8
	defaultHours       = 48
	maxHours           = 24 * 60
)

// Settings is the [fetch] table. A zero field takes its default.
type Settings struct {
	Auto         bool     `toml:"auto"`
	URL          string   `toml:"url"` // of the folder that holds MSG, MSG-IODC and MTG
	User         string   `toml:"user"`
	PasswordFile string   `toml:"password_file"`
	CAFile       string   `toml:"ca_file"`
	Products     []string `toml:"products"`
	Satellite    string   `toml:"satellite"`
	Format       string   `toml:"format"`
	Folder       string   `toml:"folder"` // New needs it
	Connections  int      `toml:"connections"`
	Hours        int      `toml:"hours"`    // how far Recent looks back
	Schedule     string   `toml:"schedule"` // cron, in UTC; empty for none
}

func (s Settings) withDefaults() Settings {
	s.URL = cmp.Or(s.URL, defaultURL)
	s.Satellite = strings.ToUpper(cmp.Or(s.Satellite, defaultSatellite))
	s.Format = strings.ToUpper(cmp.Or(s.Format, defaultFormat))
	s.Connections, s.Hours = cmp.Or(s.Connections, defaultConnections), cmp.Or(s.Hours, defaultHours)
	if len(s.Products) == 0 {
		for _, e := range editions {
			if e.Default {
				s.Products = append(s.Products, e.Folder)
			}
		}
	}
	return s
}

// Validate checks what it can without reading a file or the network. The zero Settings pass.
func (s Settings) Validate() error {
	s = s.withDefaults()
	address, login, err := secret.ParseURL(s.URL)
	switch {
	case err != nil:
		return fmt.Errorf("fetch.url %w", err)
	case login.Reveal() != "" || address.RawQuery != "":
		return errors.New("fetch.url must hold no login or query; use user and password_file")
	case strings.Contains(s.User, ":"):
		return errors.New("fetch.user cannot hold a colon; the password belongs in password_file or " + PasswordVariable)
	case regions[s.Satellite] == "":
		return fmt.Errorf(`fetch.satellite is %q; give "MSG" or "MSG-IODC", and for MTG's temperature add the product "MTLST"`, s.Satellite)
	case s.Format != "NETCDF" && s.Format != "HDF5":
		return fmt.Errorf(`fetch.format is %q; give "NETCDF" or "HDF5"`, s.Format)
	case s.Connections < 1 || s.Connections > maxConnections:
		return fmt.Errorf("fetch.connections is %d; give 1 to %d, since the server is shared", s.Connections, maxConnections)
	case s.Hours < 1 || s.Hours > maxHours:
		return fmt.Errorf("fetch.hours is %d; give 1 to %d, and fetch longer spans by date", s.Hours, maxHours)
	}
	if _, err := s.products(); err != nil {
		return err
	}
	_, err = s.Cron()
	return err
}

// Cron gives the schedule, or nil if there is none.
func (s Settings) Cron() (cron.Schedule, error) {
	spec := strings.TrimSpace(s.Schedule)
	if spec == "" {
		return nil, nil
	}
	schedule, err := cron.ParseStandard("CRON_TZ=UTC " + spec)
	if err == nil && schedule.Next(time.Now()).IsZero() {
		err = errors.New("it never comes")
	}
	if err != nil {
		return nil, fmt.Errorf(`fetch.schedule %q: %w; give five cron fields in UTC, such as "25 * * * *"`, spec, err)
	}
	return schedule, nil
}

// products takes a product by its server folder or by its token in file names.
func (s Settings) products() (chosen []edition, err error) {
	for _, name := range s.Products {
		i := slices.IndexFunc(editions, func(p edition) bool { return strings.EqualFold(name, p.Folder) || strings.EqualFold(name, p.Token) })
		if i < 0 {
			var known []string
			for _, p := range editions {
				known = append(known, p.Folder)
			}
			return nil, fmt.Errorf("fetch.products: there is no %q%s", name, cmp.Or(text.DidYouMean(name, known), "; choose from "+strings.Join(known, ", ")))
		}
		if !slices.Contains(chosen, editions[i]) {
			chosen = append(chosen, editions[i])
		}
	}
	return chosen, nil
}
