// Package lsaserver stands in for LSA SAF's two servers, with the simulated island's files for any date.
package lsaserver

import (
	"bytes"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
	"etd/internal/input/product"
	"etd/internal/tool/simulate"
)

// The login, and what follows the server's address in fetch.url and fetch.opendap_url.
const (
	User, Password = "me", "s3cret"
	FilesPath      = "/PRODUCTS"
	OPeNDAPPath    = "/thredds/dodsC"
)

// Server is an http.Handler. Set its fields before it serves; wrap it to add faults.
type Server struct {
	NoOPeNDAP bool // it answers 403
	NoRanges  bool // it sends the whole file instead
	Gzip      bool // OPeNDAP's answers are compressed if the client asks
	// Upgrade, if set, is the first slot of algorithm 2.0, whose scale factors are twice those of 1.0.
	Upgrade time.Time

	grid    grid.Domain
	scanner *simulate.Scanner
	now     atomic.Pointer[time.Time]
}

// New serves files that reach a few cells beyond a domain, as if that were the whole disk.
func New(domain grid.Domain) *Server {
	wider := grid.Domain{NorthCell: domain.NorthCell + 2, WestCell: domain.WestCell - 3, Rows: domain.Rows + 3, Cols: domain.Cols + 5}
	return &Server{grid: wider, scanner: simulate.NewScanner(wider)}
}

// SetNow hides the files that are not published by a time: an image comes 20 minutes after its slot, and a
// daily product when its day has ended. Until it is called, every date is there.
func (s *Server) SetNow(now time.Time) { s.now.Store(&now) }

var filePath = regexp.MustCompile(`^(` + FilesPath + `|` + OPeNDAPPath + `)/((MSG|MSG-IODC)/([\w-]+)/NETCDF/(\d{4}/\d\d/\d\d)/` +
	`NETCDF4_LSASAF_(MSG|MSG-IODC)_([\w-]+)_(MSG|IODC)-Disk_(\d{12})\.nc)(|\.dds|\.das|\.dods)$`)

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if user, password, _ := r.BasicAuth(); user != User || password != Password {
		w.Header().Set("WWW-Authenticate", `Basic realm="LSA SAF"`)
		http.Error(w, "<html>401 Authorization Required</html>", http.StatusUnauthorized)
		return
	}
	m := filePath.FindStringSubmatch(r.URL.Path)
	subset := strings.HasPrefix(r.URL.Path, OPeNDAPPath)
	if subset && s.NoOPeNDAP {
		http.Error(w, "<html>403 Forbidden</html>", http.StatusForbidden)
		return
	}
	if m == nil || subset == (m[10] == "") {
		http.NotFound(w, r)
		return
	}
	satellite, edition, region := m[3], product.Edition{Folder: m[4], Token: m[7]}, m[8]
	slot, err := time.Parse("200601021504", m[9])
	consistent := err == nil && slot.Format("2006/01/02") == m[5] && satellite == m[6] && strings.HasSuffix(satellite, region)
	f, found := s.file(edition, region, slot)
	switch {
	case !consistent || !found:
		http.NotFound(w, r)
	case subset:
		s.serveOPeNDAP(w, r, f, m[2], m[10])
	default:
		s.serveWhole(w, r, f)
	}
}

func (s *Server) serveWhole(w http.ResponseWriter, r *http.Request, f file) {
	content, err := netcdf.Marshal(f.Layout, f.values)
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	if s.NoRanges {
		r.Header.Del("Range")
	}
	w.Header().Set("Content-Type", "application/x-netcdf")
	http.ServeContent(w, r, "", f.published, bytes.NewReader(content))
}

// file is a NetCDF file before it is written.
type file struct {
	netcdf.Layout
	values    [][]int32
	published time.Time
}

func (s *Server) file(e product.Edition, region string, slot time.Time) (f file, found bool) {
	p := product.Of(e.Token)
	if p == nil || !slices.ContainsFunc(p.Editions, func(known product.Edition) bool { return known.Folder == e.Folder && known.Token == e.Token }) {
		return f, false
	}
	f.published = slot.Add(20 * time.Minute)
	if p.StepMinutes == 0 {
		f.published = slot.AddDate(0, 0, 1)
	}
	if now := s.now.Load(); now != nil && f.published.After(*now) || region == "IODC" && strings.HasSuffix(e.Folder, "v2") {
		return f, false
	}
	image, found := s.scanner.Image(p.Name(), slot)
	if !found {
		return f, false
	}
	version := "1.0"
	if !s.Upgrade.IsZero() && !slot.Before(s.Upgrade) {
		version = "2.0"
		coarsen(&image)
	}
	f.Layout = netcdf.Layout{TimeUnits: "seconds since " + slot.Format(time.RFC3339), ChunkSide: grid.TileSide, Attributes: []netcdf.Attribute{
		{Name: "date_created", Value: f.published.Format(time.RFC3339)}, {Name: "algorithm_version", Value: version},
		{Name: "platform", Value: map[string]string{"MSG": "MSG3", "IODC": "MSG2"}[region]},
		{Name: "name", Value: e.Token}, {Name: "region_name", Value: region + "-Disk"},
		{Name: "simulated", Value: "SIMULATED for a test. This is not an LSA SAF product."},
	}}
	f.Lat, f.Lon = s.grid.Centres()
	f.addLayers(p.Quantity, image, slot)
	return f, true
}

func coarsen(image *simulate.Image) {
	image.PerUnit /= 2
	for i, v := range image.Values {
		if v != image.Fill {
			image.Values[i] = v / 2
		}
	}
}

// addLayers follows the types of the real files, and has a layer that etd does not use.
func (f *file) addLayers(q product.Quantity, image simulate.Image, slot time.Time) {
	add := func(name string, t netcdf.Type, fill int32, scale float64, units string, values []int32) {
		attributes := []netcdf.Attribute{{Name: "scale_factor", Value: scale}, {Name: "units", Value: units}}
		f.Layers, f.values = append(f.Layers, netcdf.Layer{Name: name, Type: t, Fill: fill, Attributes: attributes}), append(f.values, values)
	}
	add(image.Variable, netcdf.Int16, image.Fill, 1/image.PerUnit, image.Units, image.Values)
	if q == product.Shortwave {
		add("quality_flag", netcdf.Uint8, 255, 1, "1", image.Flags)
		add("FRACTION_DIFFUSE", netcdf.Int16, -1, 0.01, "1", make([]int32, len(image.Values)))
		return
	}
	add("quality_flag", netcdf.Int16, -9999, 1, "1", image.Flags)
	if q == product.LST {
		errors := make([]int32, len(image.Values))
		for i, v := range image.Values {
			errors[i] = int32(60 + (37*i+113*slot.Hour())%250)
			if v == image.Fill {
				errors[i] = -1
			}
		}
		add("standard_error", netcdf.Int16, -1, 0.01, "K", errors)
	}
}
