// Package shapefile reads the polygons and attributes of an Esri shapefile, zipped or not.
//
// No allocation is sized by a number in a file before the bytes that it counts have been seen.
package shapefile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"etd/internal/base/bounded"
	"etd/internal/base/text"
)

const (
	shapeMagic = "\x00\x00\x27\x0a"
	zipMagic   = "PK\x03\x04"
	// MaxFileBytes is several times the finest boundaries of any one country.
	MaxFileBytes = 256 << 20
	maxNoteBytes = 1 << 20 // of a .prj or a .cpg
	// Beyond smallBytes, a member of a zip file may be maxRatio times its packed size.
	smallBytes, maxRatio = 32 << 20, 200
)

// Layer is one shapefile.
type Layer struct {
	Features []Feature
	// ForeignDatum names a datum that was taken for WGS 84, and may lie some hundreds of metres from it.
	ForeignDatum string
}

// Feature is one record.
type Feature struct {
	Number int // from 1
	// Properties has the attributes that are not empty. Letters whose code page is unknown are U+FFFD.
	Properties map[string]string
	Shape      orb.MultiPolygon // in longitude and latitude; empty for a point or a line
}

// ErrLayer is in the error when a zip file's layer must be chosen, or chosen again.
var ErrLayer = errors.New("choose one")

// Is reports whether a file's content is that of a .shp or a zip file.
func Is(content []byte) bool {
	return bytes.HasPrefix(content, []byte(shapeMagic)) || bytes.HasPrefix(content, []byte(zipMagic))
}

// Read reads the .shp or zip file at filePath, whose content is given. layer chooses among a zip file's.
func Read(filePath string, content []byte, layer string) (*Layer, error) {
	if bytes.HasPrefix(content, []byte(zipMagic)) {
		return readZip(content, layer)
	}
	dir, name := filepath.Split(filePath)
	if strings.EqualFold(filepath.Ext(name), ".shx") {
		return nil, errors.New("this is a shapefile's index; name the .shp file")
	}
	entries, err := os.ReadDir(filepath.Clean(dir))
	if err != nil {
		return nil, err
	}
	var f folder
	for _, entry := range entries {
		m := member{name: entry.Name(), open: func() (io.ReadCloser, error) { return os.Open(dir + entry.Name()) }}
		if strings.EqualFold(stem(m.name), stem(name)) {
			if info, err := os.Stat(dir + m.name); err == nil {
				m.bytes, m.packedBytes = uint64(info.Size()), uint64(info.Size())
			}
			f = append(f, m)
		}
	}
	return f.layer(name, content)
}

// folder is the files on a disk or in a zip file, among which a .shp has its companions.
type folder []member

type member struct {
	name               string
	open               func() (io.ReadCloser, error)
	bytes, packedBytes uint64
}

func stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

func (m member) head(limitBytes int64) ([]byte, error) {
	r, err := m.open()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", m.name, err)
	}
	defer r.Close()
	content, err := io.ReadAll(io.LimitReader(r, limitBytes))
	if err != nil {
		return nil, fmt.Errorf("%s is damaged or has a password: %w", m.name, err)
	}
	return content, nil
}

// read gives nil for a file that is not there. Case matters only between files that differ in nothing else.
func (f folder) read(name string) ([]byte, error) {
	i := slices.IndexFunc(f, func(m member) bool { return stem(m.name) == stem(name) && strings.EqualFold(m.name, name) })
	if i < 0 {
		i = slices.IndexFunc(f, func(m member) bool { return strings.EqualFold(m.name, name) })
	}
	if i < 0 {
		return nil, nil
	}
	switch m, extension := f[i], strings.ToLower(path.Ext(name)); {
	case m.bytes > maxNoteBytes && (extension == ".prj" || extension == ".cpg"):
		return nil, fmt.Errorf("%s is over %d MB, and should be a line of text", name, maxNoteBytes>>20)
	case m.bytes > MaxFileBytes:
		return nil, fmt.Errorf("%s is over %d MB; simplify it, or keep one country", name, MaxFileBytes>>20)
	case m.bytes > smallBytes && m.bytes/maxRatio > m.packedBytes:
		return nil, fmt.Errorf("%s unpacks to over %d times its size; unzip it yourself if it is real", name, maxRatio)
	}
	return f[i].head(int64(f[i].bytes) + 1) // reading to the end checks a member's length and checksum
}

func (f folder) layer(name string, shp []byte) (*Layer, error) {
	p := parts{shp: shp}
	for extension, into := range map[string]*[]byte{".shx": &p.shx, ".dbf": &p.dbf, ".prj": &p.prj, ".cpg": &p.cpg} {
		content, err := f.read(stem(name) + extension)
		if err != nil {
			return nil, err
		}
		*into = content
	}
	if p.dbf == nil {
		return nil, fmt.Errorf("%s.dbf, which holds the names, is not beside it: %w; a shapefile is several files, so copy them all", stem(name), fs.ErrNotExist)
	}
	return p.parse()
}

func readZip(content []byte, wanted string) (*Layer, error) {
	archive, err := bounded.Zip(bytes.NewReader(content), int64(len(content)))
	if errors.Is(err, bounded.ErrTooLarge) {
		return nil, err
	}
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is unpacked to disk
		return nil, fmt.Errorf("not a whole zipped shapefile; download it again: %w", err)
	}
	var f, shapes folder
	for _, file := range archive.File {
		m := member{strings.ReplaceAll(file.Name, `\`, "/"), file.Open, file.UncompressedSize64, file.CompressedSize64}
		f = append(f, m)
		// macOS adds a hidden twin of each file.
		if strings.EqualFold(path.Ext(m.name), ".shp") && !strings.HasPrefix(path.Base(m.name), ".") {
			shapes = append(shapes, m)
		}
	}
	if len(shapes) == 0 {
		return nil, errors.New("the zip file holds no .shp file; unzip it, and name the shapefile or GeoJSON inside")
	}
	name, err := shapes.choose(wanted)
	if err != nil {
		return nil, err
	}
	shp, err := f.read(name)
	if err != nil {
		return nil, err
	}
	layer, err := f.layer(name, shp)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return layer, nil
}

// choose finds the layer wanted, by its name with or without its folders, or else the only one of polygons.
func (f folder) choose(wanted string) (string, error) {
	var matching, areas, labels []string
	namesakes := map[string]int{}
	for _, m := range f {
		namesakes[strings.ToLower(path.Base(m.name))]++
	}
	for _, m := range f {
		label := stem(m.name)
		if namesakes[strings.ToLower(path.Base(m.name))] == 1 {
			label = path.Base(label)
		}
		if slices.ContainsFunc([]string{label, label + ".shp", stem(m.name), m.name}, func(s string) bool { return strings.EqualFold(s, wanted) }) {
			matching = append(matching, m.name)
		}
		if head, _ := m.head(headerBytes); len(head) < headerBytes || isPolygon(little.Uint32(head[32:])) {
			areas, labels = append(areas, m.name), append(labels, label)
		}
	}
	slices.Sort(labels)
	switch {
	case wanted != "" && len(matching) == 1:
		return matching[0], nil
	case len(areas) == 0:
		return "", errors.New("the zip file holds no layer of polygons")
	case wanted != "":
		return "", fmt.Errorf("it has no layer %q%s, but %.1000s; %w", wanted, text.DidYouMean(wanted, labels), strings.Join(labels, ", "), ErrLayer)
	case len(areas) > 1:
		return "", fmt.Errorf("it has the layers %.1000s; %w", strings.Join(labels, ", "), ErrLayer)
	}
	return areas[0], nil
}

// parts is the content of a shapefile's files. Those but shp and dbf may be nil.
type parts struct{ shp, shx, dbf, prj, cpg []byte }

func (p parts) parse() (*Layer, error) {
	system, err := parseSystem(p.prj)
	if err != nil {
		return nil, err
	}
	records, err := shapeRecords(p.shp, p.shx)
	if err != nil {
		return nil, err
	}
	table, err := parseTable(p.dbf, p.cpg)
	if err != nil {
		return nil, err
	}
	if table.rows != len(records) {
		return nil, fmt.Errorf("the .shp has %d shapes but the .dbf %d rows, so they are not one shapefile; export it again", len(records), table.rows)
	}
	layer := &Layer{ForeignDatum: system.foreignDatum}
	var n nester
	for i, record := range records {
		properties, deleted := table.row(i)
		if deleted {
			continue
		}
		rings, err := parseRings(record, system)
		if err != nil {
			return nil, fmt.Errorf("feature %d: %w", i+1, err)
		}
		shape, err := n.nest(rings)
		if err != nil {
			return nil, err
		}
		layer.Features = append(layer.Features, Feature{Number: i + 1, Properties: properties, Shape: shape})
	}
	return layer, nil
}
