package fetch

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/robfig/cron/v3"

	"etd/internal/base/secret"
	"etd/internal/input/fetch/lsasaf"
	"etd/internal/input/fetch/rain"
	"etd/internal/input/fetch/supply"
	"etd/internal/input/fetch/surface"
	"etd/internal/input/fetch/weather"
	"etd/internal/science/drought"
)

// PasswordVariable names the environment variable that stands in for, and overrides, the password file.
const PasswordVariable = "ETD_FETCH_PASSWORD"

const (
	defaultSatellite   = "MSG"
	defaultFormat      = "NETCDF"
	defaultConnections = 2
	maxConnections     = 8
	defaultHours       = 48
	maxHours           = 24 * 60
	defaultYears       = 5
	maxYears           = 30
)

// Settings is the [fetch] table. A zero field takes its default.
type Settings struct {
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

	// Auto has the daemon fetch just the domain, with its weather, rain and surface, live and for the baseline.
	// The rest apply to it alone.
	Auto          bool             `toml:"auto"`
	History       string           `toml:"history"` // "full", "minimal" or "none"
	Years         int              `toml:"years"`   // of an automatic baseline
	Keep          bool             `toml:"keep"`    // the downloads
	BandwidthMbit float64          `toml:"bandwidth_mbit"`
	OPeNDAPURL    string           `toml:"opendap_url"`
	Method        string           `toml:"method"`
	Weather       weather.Settings `toml:"weather"`
	Rain          rain.Settings    `toml:"rain"`
	Surface       surface.Settings `toml:"surface"`
}

func (s Settings) withDefaults() Settings {
	s.URL = cmp.Or(s.URL, lsasaf.DefaultURL)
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
	_, err := secret.ParsePlainURL("fetch.url", s.URL, "use user and password_file")
	switch {
	case err != nil:
		return err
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
	return errors.Join(err, s.validateAuto(), s.Weather.Validate(), s.Rain.Validate(), s.Surface.Validate())
}

func (s Settings) validateAuto() error {
	switch {
	case !slices.Contains([]supply.Depth{"", supply.Full, supply.Minimal, supply.None}, supply.Depth(s.History)):
		return fmt.Errorf(`fetch.history is %q; give "full", "minimal" or "none"`, s.History)
	case s.Years != 0 && (s.Years < drought.MinYears || s.Years > maxYears):
		return fmt.Errorf("fetch.years is %d; give %d to %d, as ESI needs at least three", s.Years, drought.MinYears, maxYears)
	case s.BandwidthMbit != 0 && !(s.BandwidthMbit >= 0.01):
		return fmt.Errorf("fetch.bandwidth_mbit is %g; give 0.01 or more, or 0 for no limit", s.BandwidthMbit)
	case s.Auto && s.Schedule != "":
		return errors.New("fetch.schedule mirrors whole files, and auto keeps its own time; remove one of the two")
	case s.Auto && s.Format != defaultFormat:
		return errors.New("fetch.format must be NETCDF with auto")
	case !s.Auto && (s.History != "" || s.Years != 0 || s.Keep || s.BandwidthMbit != 0 || s.OPeNDAPURL != "" || s.Method != "" ||
		s.Weather != weather.Settings{} || s.Rain != rain.Settings{} || s.Surface != surface.Settings{}):
		return errors.New("fetch has settings that apply only with auto = true; add that, or remove them")
	}
	return nil
}

// login gives user:password. It is read for each run, so that a new password takes effect without a restart.
func (s Settings) login() (secret.Value, error) {
	if s.User == "" {
		return secret.Value{}, nil
	}
	password, err := s.password()
	if errors.Is(err, fs.ErrNotExist) {
		return secret.Value{}, fmt.Errorf("fetch.password_file: %s does not exist; write your LSA SAF password in it, or set %s", s.PasswordFile, PasswordVariable)
	} else if err != nil {
		return secret.Value{}, fmt.Errorf("fetch.password_file: %w", err)
	}
	if password.Reveal() == "" {
		return secret.Value{}, errors.New("fetch.user has no password; set fetch.password_file or " + PasswordVariable)
	}
	return secret.New(s.User + ":" + password.Reveal()), nil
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
		_, found, err := lsasaf.FindEdition(name)
		if err != nil {
			return nil, err
		}
		i := slices.IndexFunc(editions, func(p edition) bool { return p.Edition == found })
		if !slices.Contains(chosen, editions[i]) {
			chosen = append(chosen, editions[i])
		}
	}
	return chosen, nil
}
