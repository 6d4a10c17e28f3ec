package systemtest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"etd/internal/base/calendar"
	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
	"etd/store"
)

// country is as large as Kenya's box, and as far south, but lies where the simulated disk is all land.
var country = grid.Domain{NorthCell: 100, WestCell: 420, Rows: 195, Cols: 161}

const countrySettings = "[domain]\nwest = 21\nsouth = -4.7\neast = 29\nnorth = 5\n"

// subset is the country's part of one of the disk's files, in the form that etd fetches.
type subset struct {
	token  string
	hour   int
	layout netcdf.Layout
	blocks []netcdf.Block
}

func cutSubset(b *testing.B, drop, token, name string, hour int) subset {
	path := filepath.Join(drop, "2024", "06", "15", fmt.Sprintf("NETCDF4_LSASAF_MSG_%s_MSG-Disk_20240615%02d00.nc", token, hour))
	s := subset{token: token, hour: hour, layout: netcdf.Layout{ChunkSide: grid.TileSide}}
	s.layout.Lat, s.layout.Lon = country.Centres()
	var layers [][]int32
	for _, v := range diskVariables(b, path, name, "quality_flag") {
		attributes, err := v.Attributes()
		must(b, err)
		layer := netcdf.Layer{Name: v.Name, Type: netcdf.Int32, Fill: -1 << 31} // flags have no fill of their own
		if fill, ok := attributes.Number("_FillValue"); ok {
			scale, _ := attributes.Number("scale_factor")
			layer.Type, layer.Fill = v.Type, int32(fill)
			layer.Attributes = []netcdf.Attribute{{Name: "scale_factor", Value: scale}, {Name: "units", Value: attributes.Text("units")}}
		}
		stored, values, reader := make([]int16, country.Cells()), make([]int32, country.Cells()), v.NewReader()
		uniform, err := reader.ReadInt16([]int{0, 1600 - country.NorthCell, 1600 + country.WestCell}, []int{1, country.Rows, country.Cols}, stored)
		must(b, err)
		reader.Close()
		for i := range values {
			values[i] = int32(stored[i])
			if uniform {
				values[i] = int32(stored[0])
			}
		}
		s.layout.Layers, layers = append(s.layout.Layers, layer), append(layers, values)
	}
	encoder, err := netcdf.NewWriter(nil, s.layout)
	must(b, err)
	for i, values := range layers {
		block, err := encoder.Encode(i, 0, 0, country.Rows, country.Cols, values)
		must(b, err)
		s.blocks = append(s.blocks, block)
	}
	return s
}

func (s subset) write(b *testing.B, dir string, date calendar.Date) {
	slot := date.Time().Add(time.Duration(s.hour) * time.Hour)
	s.layout.TimeUnits = "seconds since " + slot.Format(time.RFC3339)
	dir = filepath.Join(dir, slot.Format("2006/01/02"))
	must(b, os.MkdirAll(dir, 0o755))
	file, err := os.Create(filepath.Join(dir, fmt.Sprintf("NETCDF4_LSASAF_MSG_%s_MSG-Disk_%s.nc", s.token, slot.Format("200601021504"))))
	must(b, err)
	defer file.Close()
	out, err := netcdf.NewWriter(file, s.layout)
	must(b, err)
	must(b, out.Append(s.blocks...))
	must(b, out.Close())
}

// countryWithSubsets gives the country hourly subsets, which repeat the disk's one day.
func countryWithSubsets(b *testing.B, drop string, days int) *installation {
	var subsets []subset
	for token, name := range map[string]string{"LST": "LST", "MDSSFTD": "DSSF_TOT", "DSLF": "DSLF"} {
		for hour := range 24 {
			subsets = append(subsets, cutSubset(b, drop, token, name, hour))
		}
	}
	for token, name := range map[string]string{"ALBEDO": "AL-BB-BH", "LAI": "LAI", "FVC": "FVC", "FAPAR": "FAPAR"} {
		subsets = append(subsets, cutSubset(b, drop, token, name, 0))
	}
	in := install(b)
	in.configure("drop = [\"drop\"]\n" + countrySettings)
	for date := diskDate - calendar.Date(days-1); date <= diskDate; date++ {
		for _, s := range subsets {
			s.write(b, in.drop, date)
		}
	}
	syscall.Sync()
	return in
}

// timeSeries times a cell's series over 20 years of distinct files, each a copy of one day's: with none in the page cache, and again.
// Of a large file it copies only the pages that one day's series reads, and leaves holes for the rest.
func timeSeries(b *testing.B, from *installation, place ...string) (coldSeconds, warmSeconds float64) {
	source, err := store.OpenArchive(from.data)
	must(b, err)
	content, err := os.ReadFile(source.DailyPath(diskDate))
	must(b, err)
	in := install(b)
	in.configure("drop = [\"drop\"]\n")
	folder, err := store.Open(in.data, source.Domain, false)
	must(b, err)
	must(b, folder.Close())
	place = slices.Concat(place, []string{"--to", diskDate.String()})
	writeFile(b, folder.DailyPath(diskDate), content)
	pages := pagesRead(b, folder.DailyPath(diskDate), func() { in.measure("series", place...) })
	var paths []string
	for date := diskDate - 7304; date < diskDate; date++ {
		path := folder.DailyPath(date)
		must(b, os.MkdirAll(filepath.Dir(path), 0o755))
		file, err := os.Create(path)
		must(b, err)
		for _, at := range pages {
			_, err := file.WriteAt(content[at:min(len(content), at+os.Getpagesize())], int64(at))
			must(b, err)
		}
		must(b, file.Close())
		paths = append(paths, path)
	}
	evict(b, paths...)
	coldSeconds = in.measure("series", place...).seconds
	return coldSeconds, in.measure("series", place...).seconds
}

func evict(b *testing.B, paths ...string) {
	syscall.Sync()
	for _, path := range paths {
		file, err := os.Open(path)
		must(b, err)
		must(b, unix.Fadvise(int(file.Fd()), 0, 0, unix.FADV_DONTNEED))
		must(b, file.Close())
	}
}

// pagesRead gives the offsets of the pages of a file that an action brings into the page cache.
func pagesRead(b *testing.B, path string, action func()) (offsets []int) {
	evict(b, path)
	action()
	file, err := os.Open(path)
	must(b, err)
	defer file.Close()
	info, err := file.Stat()
	must(b, err)
	for at := 0; at < int(info.Size()); at += os.Getpagesize() {
		var cached unix.Cachestat_t
		if err := unix.Cachestat(uint(file.Fd()), &unix.CachestatRange{Off: uint64(at), Len: 1}, &cached, 0); err != nil {
			b.Skipf("cachestat, which needs Linux 6.5: %v", err)
		}
		if cached.Cache > 0 {
			offsets = append(offsets, at)
		}
	}
	return offsets
}
