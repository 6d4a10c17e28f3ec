// Package lsasaf fetches the part of LSA SAF's files that a domain uses: by OPeNDAP, by byte ranges, or by
// cropping whole files. Each way gives the same small NetCDF file.
package lsasaf

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"slices"
	"strings"
	"sync"

	"etd/internal/base/secret"
	"etd/internal/base/text"
	"etd/internal/geo/grid"
	"etd/internal/input/fetch/source"
	"etd/internal/input/product"
	"etd/internal/input/remote"
)

// The servers' addresses, above the satellites' folders.
const (
	DefaultURL        = "https://datalsasaf.lsasvcs.ipma.pt/PRODUCTS"
	DefaultOPeNDAPURL = "https://thredds.lsasvcs.ipma.pt/thredds/dodsC"
)

// Options are the settings under [fetch]. A zero field takes its default.
type Options struct {
	// URL is that of the whole files. If it names another server, OPeNDAP is used only if OPeNDAPURL is set too.
	URL, OPeNDAPURL string
	// User may be empty for a mirror. Password is asked whenever the login is sent, so that it can change.
	User     string
	Password func() (secret.Value, error)
	// Satellite and Products are chosen from the domain if they are empty.
	Satellite string
	Products  []string
	Method    string // "auto", "opendap", "ranges" or "whole"
	Log       *slog.Logger
}

// service is what the sources of one domain share.
type service struct {
	Options
	client         *remote.Client
	files, opendap *url.URL // opendap is nil if there is no such server
	satellite      satellite
	domain         grid.Domain
	costTold       sync.Once
}

// New gives a source for each product. It checks the options, and contacts nobody.
func New(client *remote.Client, o Options, domain grid.Domain) ([]source.Source, error) {
	o.Method, o.Log = strings.ToLower(cmp.Or(o.Method, "auto")), cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	s := &service{Options: o, client: client, domain: domain}
	if err := s.findServers(); err != nil {
		return nil, err
	}
	var err error
	s.satellite, err = chooseSatellite(o.Satellite, domain)
	if err != nil {
		return nil, err
	}
	names := o.Products
	if len(names) == 0 {
		names = s.satellite.products()
	}
	var sources []source.Source
	for _, name := range names {
		p, edition, err := FindEdition(name)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(sources, func(other source.Source) bool { return other.Name() == edition.Folder }) {
			sources = append(sources, &feed{service: s, product: p, edition: edition})
		}
	}
	return sources, nil
}

func (s *service) findServers() (err error) {
	s.files, err = parseAddress("fetch.url", cmp.Or(s.URL, DefaultURL))
	if err != nil {
		return err
	}
	official := strings.TrimSuffix(s.files.String(), "/") == DefaultURL
	if official || s.OPeNDAPURL != "" {
		s.opendap, err = parseAddress("fetch.opendap_url", cmp.Or(s.OPeNDAPURL, DefaultOPeNDAPURL))
	}
	switch {
	case err != nil:
		return err
	case s.Method != "auto" && !slices.Contains([]way{byOPeNDAP, byRanges, byWhole}, way(s.Method)):
		return fmt.Errorf(`fetch.method is %q; give "auto", "opendap", "ranges" or "whole"`, s.Method)
	case way(s.Method) == byOPeNDAP && s.opendap == nil:
		return errors.New(`fetch.method is "opendap" and fetch.url names a mirror; set fetch.opendap_url too`)
	case official && s.User == "":
		return errors.New("fetch.user is missing; register for a free LSA SAF account, and set fetch.user and fetch.password_file")
	case strings.Contains(s.User, ":"):
		return errors.New("fetch.user cannot hold a colon; the password belongs in fetch.password_file")
	case s.User != "" && s.Password == nil:
		return errNoPassword
	}
	return nil
}

var errNoPassword = errors.New("fetch.user has no password; set fetch.password_file")

func parseAddress(setting, raw string) (*url.URL, error) {
	return secret.ParsePlainURL(setting, raw, "use fetch.user and fetch.password_file")
}

// request adds the login to an address.
func (s *service) request(address *url.URL) (remote.Request, error) {
	if s.User == "" {
		return remote.Request{URL: address}, nil
	}
	password, err := s.Password()
	switch {
	case err != nil:
		err = fmt.Errorf("fetch.password_file: %w", err)
	case password.Reveal() == "":
		err = errNoPassword
	default:
		return remote.Request{URL: address, Private: remote.BasicLogin(s.User, password.Reveal())}, nil
	}
	return remote.Request{}, &loginError{err}
}

// loginError is a login that cannot even be sent. It counts as refused, since only the user can mend it.
type loginError struct{ error }

func (*loginError) Unwrap() error { return remote.ErrRefused }

// FindEdition takes a product by its server folder or by its token in file names.
func FindEdition(name string) (*product.Product, product.Edition, error) {
	var known []string
	for _, p := range product.All {
		for _, e := range p.Editions {
			if strings.EqualFold(name, e.Folder) || strings.EqualFold(name, e.Token) {
				return p, e, nil
			}
			known = append(known, e.Folder)
		}
	}
	return nil, product.Edition{}, fmt.Errorf("fetch.products: there is no %q%s", name, cmp.Or(text.DidYouMean(name, known), "; choose from "+strings.Join(known, ", ")))
}
