package decoded

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"etd/internal/base/calendar"
	"etd/internal/format/tilefile"
	"etd/internal/geo/grid"
	"etd/internal/input/product"
)

// Source is one version of an input file.
type Source struct {
	Path       string `json:"path"`
	Bytes      int64  `json:"bytes"`
	ModifiedNs int64  `json:"modified_ns"`
}

// Piece is what one source holds for one UTC date: usually a single layer. It is the unit of decoding,
// so a year of weather in one file is read a day at a time.
type Piece struct {
	Source
	Date   calendar.Date `json:"date"`
	Stamps []Stamp       `json:"stamps"`
	// ByName is true if the file has not been opened, and so may hold other dates as well.
	ByName bool `json:"by_name,omitempty"`
	// Digest is that of a timeless piece's values. Every forecast run brings the same orography again.
	Digest string `json:"digest,omitempty"`
}

// ID tells the versions of all files apart.
func (s Source) ID() string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %d %s", s.Bytes, s.ModifiedNs, s.Path))
	return hex.EncodeToString(sum[:10])
}

// Has reports whether the piece holds a quantity.
func (p Piece) Has(q product.Quantity) bool {
	return slices.ContainsFunc(p.Stamps, func(s Stamp) bool { return s.Quantity == q })
}

// HasImage reports whether the piece holds one of the satellite's scans.
func (p Piece) HasImage() bool { return slices.ContainsFunc(p.Stamps, Stamp.IsImage) }

// Identity stays the same when a file is moved to another folder, and changes when it is written again.
func (p Piece) Identity() string {
	if p.Digest != "" {
		return p.Digest
	}
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %d %d %s %s", p.Date, p.Bytes, p.ModifiedNs, p.Stamps[0].Quantity, filepath.Base(p.Path)))
	return hex.EncodeToString(sum[:10])
}

// Kind sorts pieces by how long they matter.
type Kind string

// The kinds. Their names end those of the folders of decoded files.
const (
	OfADay  Kind = ""       // images and weather, which bear on a day or two
	OfWeeks Kind = ".dated" // vegetation and the like
	OfRain  Kind = ".rain"  // needed whenever a day is settled again, and so kept for ever
)

// Kind is that of the pieces which may hold the stamp.
func (s Stamp) Kind() Kind {
	switch t := s.Quantity.Traits(); {
	case t.Pace == product.Accumulated:
		return OfRain
	case t.FreshDays > 0:
		return OfWeeks
	}
	return OfADay
}

// Kind is that of all the piece's stamps.
func (p Piece) Kind() Kind { return p.Stamps[0].Kind() }

// Stream is a run of images that may be joined into one curve: one instrument at one position and step.
type Stream struct {
	SatelliteLonDeg float64 `json:"lon"`
	StepMinutes     int     `json:"step"` // 0 for dated products and weather
}

// Layer describes one column of a decoded file.
type Layer struct {
	Stamp
	Stream    Stream `json:"stream"`
	Footprint string `json:"footprint"`        // names the source's grid and window
	Issued    int64  `json:"issued,omitempty"` // when the producer made it, if the file says
	Native    bool   `json:"native,omitempty"` // resampled here from the satellite's own grid

	// Origin names the product, its version and its satellite, or the model, as far as the file tells.
	Origin string `json:"origin,omitempty"`

	Simulated bool `json:"simulated,omitempty"` // by etd demo

	// Weather and rain keep their own lattice, and are interpolated when they are read.
	Lattice     *Lattice `json:"lattice,omitempty"`
	LevelHPa    int      `json:"level_hpa,omitempty"`
	LeadSeconds int64    `json:"lead_s,omitempty"` // of a forecast

	// Rain fell in the PeriodSeconds up to its time. Of two sources, that of the lower Rank is used.
	PeriodSeconds int64 `json:"period_s,omitempty"`
	Rank          int   `json:"rank,omitempty"`
}

// Header is the header of a decoded file.
type Header struct {
	Piece  Piece   `json:"piece"`
	Layers []Layer `json:"layers"`
}

// File is an open decoded file: a decoded piece.
type File struct {
	Header
	*tilefile.Reader
}

// Open opens a decoded file.
func Open(path string) (*File, error) {
	var f File
	var err error
	f.Reader, err = tilefile.Open(path, &f.Header)
	if err != nil {
		return nil, err
	}
	return &f, nil
}

// Files is several open files.
type Files []*File

// Close closes them all.
func (files Files) Close() {
	for _, f := range files {
		f.Close()
	}
}

// Lattice is a regular grid of nodes whose rows run south and whose columns run east.
type Lattice struct {
	NorthDeg   float64 `json:"north"`
	WestDeg    float64 `json:"west"`
	LatStepDeg float64 `json:"lat_step"`
	LonStepDeg float64 `json:"lon_step"`
	Rows       int     `json:"rows"`
	Cols       int     `json:"cols"`
}

// Row is the fractional row of a latitude.
func (l *Lattice) Row(latDeg float64) float64 { return (l.NorthDeg - latDeg) / l.LatStepDeg }

// Col is the fractional column of a longitude.
func (l *Lattice) Col(lonDeg float64) float64 { return (lonDeg - l.WestDeg) / l.LonStepDeg }

// Around is the window of nodes that surround a tile: what a decoded file stores for that tile.
func (l *Lattice) Around(domain grid.Domain, tile int) grid.Window {
	w := domain.Tile(tile)
	span := func(from, to float64, nodes int) (first, count int) {
		first = max(0, int(math.Floor(from)))
		return first, max(0, min(nodes-1, int(math.Ceil(to)))-first+1)
	}
	var nodes grid.Window
	nodes.Row, nodes.Rows = span(l.Row(domain.Lat(w.Row)), l.Row(domain.Lat(w.Row+w.Rows-1)), l.Rows)
	nodes.Col, nodes.Cols = span(l.Col(domain.Lon(w.Col)), l.Col(domain.Lon(w.Col+w.Cols-1)), l.Cols)
	return nodes
}
