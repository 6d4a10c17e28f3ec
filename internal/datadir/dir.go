// Package datadir spells every path in the data folder, and every attribute that etd reads back from a
// daily file. They are stored, so they never change.
package datadir

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"etd/internal/base/durable"
)

// Dir is a data folder. It may also hold the user's own files.
type Dir string

func (d Dir) path(elem ...string) string {
	return filepath.Join(append([]string{string(d)}, elem...)...)
}

// Manifest holds the format's version and the domain.
func (d Dir) Manifest() string { return d.path("etd.json") }

// Lock is held by whoever writes to the folder.
func (d Dir) Lock() string { return d.path("lock") }

// Catalog is the index of the input files.
func (d Dir) Catalog() string { return d.path("catalog.db") }

// Forgotten lists the input files that the user has withdrawn.
func (d Dir) Forgotten() string { return d.path("forgotten.json") }

// Fetched lists the days that need not be downloaded again.
func (d Dir) Fetched() string { return d.path("fetched.jsonl") }

// FetchedSurface is the folder of the land cover and elevation that were downloaded.
func (d Dir) FetchedSurface() string { return d.path("surface", "fetched") }

// Alerts holds what is firing, and the notices not yet delivered.
func (d Dir) Alerts() string { return d.path("alerts.json") }

// Status is the last status that was saved.
func (d Dir) Status() string { return d.path("status.json") }

// Outbox is the folder that lists what InfluxDB has yet to get.
func (d Dir) Outbox() string { return d.path("outbox") }

// Surface is a static raster, reduced to the working grid.
func (d Dir) Surface(name string) string { return d.path("surface", name+".tiles") }

// Weight is a raster of cropland, people or the like, shared out among the regions' cells.
func (d Dir) Weight(name string) string { return d.path("surface", "weight_"+name+".json.gz") }

// Decoded is the folder of decoded inputs. It has a folder for each date and kind.
func (d Dir) Decoded() string { return d.path("slots") }

// DecodedSuffix ends the name of a decoded file.
const DecodedSuffix = ".slot"

// ScratchPrefix starts the name of a process's folder of temporary files.
const ScratchPrefix = ".etd-scratch-"

// Daily is the archive.
func (d Dir) Daily() ByDate { return ByDate{d.path("daily"), "etd_", ".nc"} }

// Observed holds each day's observations. They are kept for ever, so that days can be settled again
// without their inputs.
func (d Dir) Observed() ByDate { return ByDate{d.path("observed"), "", ".obs"} }

// Tallies holds the running totals behind the drought indices.
func (d Dir) Tallies() ByDate { return ByDate{d.path("tally"), "", ".tally"} }

// States holds what the cells remember at the end of some days.
func (d Dir) States() ByDate { return ByDate{d.path("state"), "", ".state"} }

// Areas holds what was settled in parts, until it is joined.
func (d Dir) Areas() string { return d.path("areas") }

const areaName = "%d-of-%d"

// Area is one part's folder. It has Tallies, States and Layers.
func (d Dir) Area(number, count int) Dir {
	return Dir(filepath.Join(d.Areas(), fmt.Sprintf(areaName, number, count)))
}

// AreaCounts lists into how many areas the domain has been divided: usually in one way, or in none.
func (d Dir) AreaCounts() (counts []int) {
	entries, _ := os.ReadDir(d.Areas())
	for _, entry := range entries {
		var number, count int
		if _, err := fmt.Sscanf(entry.Name(), areaName, &number, &count); err == nil && count > 0 && !slices.Contains(counts, count) {
			counts = append(counts, count)
		}
	}
	return counts
}

// Layers holds an area's part of each daily file.
func (d Dir) Layers() ByDate { return ByDate{d.path("layers"), "", ".layers"} }

// Curves holds the sites' temperatures through each day.
func (d Dir) Curves() ByDate { return ByDate{d.path("diurnal"), "", ".json.gz"} }

// Summaries holds each day's values at the sites and regions.
func (d Dir) Summaries() ByDate { return ByDate{d.path("places"), "", ".jsonl.gz"} }

// Sent holds the fields of a measurement that InfluxDB was sent.
func (d Dir) Sent(measurement string) ByDate {
	return ByDate{d.path("sent"), measurement + "_", ".json.gz"}
}

// Bulletins holds one of the files of each bulletin that was issued, such as "_en.pdf".
func (d Dir) Bulletins(suffix string) ByDate { return ByDate{d.path("bulletins"), "bulletin_", suffix} }

// BulletinRecords list the bulletins that were issued.
func (d Dir) BulletinRecords() ByDate { return d.Bulletins(".json") }

// BulletinClasses holds the classes that each bulletin gave.
func (d Dir) BulletinClasses() ByDate { return d.Bulletins(".classes.json.gz") }

// Unannounced holds an empty file for each bulletin that the webhook has yet to be told of.
func (d Dir) Unannounced() ByDate { return ByDate{d.path("bulletins", "unannounced"), "", ""} }

// BulletinsLock is held by whoever issues a bulletin.
func (d Dir) BulletinsLock() string { return d.path("bulletins", "lock") }

// ClearLeftovers removes what a crash left half written. The caller must have the folder to itself.
func (d Dir) ClearLeftovers() error {
	own := map[string]bool{d.Decoded(): true, filepath.Dir(d.Surface("")): true}
	for _, files := range []ByDate{d.Daily(), d.Observed(), d.Tallies(), d.States(), d.Curves(), d.Summaries(), d.Sent(""), d.Bulletins("")} {
		own[files.Dir] = true
	}
	root := d.path()
	return filepath.WalkDir(root+string(filepath.Separator), func(path string, entry fs.DirEntry, _ error) error {
		switch {
		case entry == nil:
		case entry.IsDir() && filepath.Dir(path) == root && strings.HasPrefix(entry.Name(), ScratchPrefix):
			if err := os.RemoveAll(path); err != nil {
				return err
			}
			return fs.SkipDir
		case entry.IsDir() && filepath.Clean(path) != root && filepath.Dir(path) == root && !own[path]:
			return fs.SkipDir
		case durable.IsTemp(entry.Name()):
			return os.Remove(path)
		}
		return nil
	})
}

// The notes of a daily file, which are global attributes.
const (
	NoteMethod        = "etd_method"
	NoteInputLayers   = "etd_input_layers" // how many layers the day was made from
	NoteLacking       = "etd_lacking"      // the inputs for want of which most cells have no ET or no fpet
	NoteOrigins       = "etd_sources"      // the products, versions, satellites and models behind the day
	NoteSimulated     = "simulated"
	NoteBaseline      = "esi_baseline"
	NoteBaselineYears = "esi_baseline_years"
	NoteESIBasis      = "esi_basis"
	NoteESIMissing    = "esi_missing"
	NoteESIWarning    = "esi_warning"
)
