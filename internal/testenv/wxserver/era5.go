package wxserver

import (
	"fmt"
	"math"
	"net/http"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// era5File is one field on the whole globe.
type era5File struct {
	shortName, variable string
	start               time.Time
	shape               [3]int
}

var (
	era5Variables = map[string]string{"167_2t": "VAR_2T", "168_2d": "VAR_2D", "165_10u": "VAR_10U", "166_10v": "VAR_10V", "134_sp": "SP"}
	monthlyPath   = regexp.MustCompile(`^e5\.oper\.an\.sfc/(\d{6})/e5\.oper\.an\.sfc\.128_(\d+_(\w+))\.ll025sc\.(\d+_\d+)\.nc$`)
	hyperslab     = regexp.MustCompile(`\[(\d+)(?::1)??(?::(\d+))?\]`)
	axisNames     = []string{"time", "latitude", "longitude"}
	axisTypes     = []string{"Int32", "Float64", "Float64"}
)

func (s *Server) era5File(name string) (f era5File, found bool) {
	if name == "e5.oper.invariant/197901/e5.oper.invariant.128_129_z.ll025sc.1979010100_1979010100.nc" {
		return era5File{"z", "Z", time.Date(1979, 1, 1, 0, 0, 0, 0, time.UTC), [3]int{1, 721, 1440}}, true
	}
	match := monthlyPath.FindStringSubmatch(name)
	if match == nil {
		return f, false
	}
	start, err := time.Parse("200601", match[1])
	end := start.AddDate(0, 1, 0)
	f = era5File{match[3], era5Variables[match[2]], start, [3]int{int(end.Sub(start).Hours()), 721, 1440}}
	span := start.Format("2006010215_") + end.Add(-time.Hour).Format("2006010215")
	return f, err == nil && f.variable != "" && match[4] == span && s.isOut(end.AddDate(0, 0, 88))
}

func (s *Server) serveERA5(w http.ResponseWriter, r *http.Request) {
	refuse := func(status int, message string) {
		w.WriteHeader(status)
		fmt.Fprintf(w, "Error {\n    code = %d;\n    message = %q;\n};\n", status, message)
	}
	kind := path.Ext(r.URL.Path)
	f, found := s.era5File(strings.TrimSuffix(strings.TrimPrefix(r.URL.Path, ERA5Path), kind))
	if !found {
		refuse(http.StatusNotFound, "no such file")
		return
	}
	if kind == ".das" {
		fmt.Fprint(w, "Attributes {\n    time {\n        String units \"hours since 1900-01-01 00:00:00\";\n    }\n}\n")
		return
	}
	constraint, _ := url.PathUnescape(r.URL.RawQuery)
	if constraint == "" {
		constraint = f.variable + "," + strings.Join(axisNames, ",")
	}
	structure, data := "Dataset {\n", []byte{}
	for selection := range strings.SplitSeq(constraint, ",") {
		declared, values, err := s.project(f, selection, kind == ".dods")
		if err != nil {
			refuse(http.StatusBadRequest, err.Error())
			return
		}
		structure, data = structure+declared, append(data, values...)
	}
	fmt.Fprintf(w, "%s} %s;\n", structure, strings.TrimSuffix(r.URL.Path[1:], kind))
	if kind == ".dods" {
		_, _ = w.Write(append([]byte("\nData:\n"), data...))
	}
}

// span is the indices from first to last.
type span struct{ first, last int }

func (s span) count() int { return s.last - s.first + 1 }

func spansOf(selection string, shape []int) ([]span, error) {
	spans := make([]span, len(shape))
	slabs := hyperslab.FindAllStringSubmatch(selection, -1)
	if len(slabs) != strings.Count(selection, "[") || len(slabs) != 0 && len(slabs) != len(shape) {
		return nil, fmt.Errorf("%s has a stride, or the wrong number of axes", selection)
	}
	for i := range spans {
		spans[i].last = shape[i] - 1
		if slabs != nil {
			spans[i].first, _ = strconv.Atoi(slabs[i][1])
			spans[i].last = spans[i].first
			if slabs[i][2] != "" {
				spans[i].last, _ = strconv.Atoi(slabs[i][2])
			}
		}
		if spans[i].count() < 1 || spans[i].last >= shape[i] {
			return nil, fmt.Errorf("%s is out of range", selection)
		}
	}
	return spans, nil
}

// project answers for an axis, for the grid, or for the grid's array alone.
func (s *Server) project(f era5File, selection string, withData bool) (declared string, data []byte, err error) {
	name, _, _ := strings.Cut(selection, "[")
	if i := slices.Index(axisNames, name); i >= 0 {
		spans, err := spansOf(selection, f.shape[i:i+1])
		if err != nil {
			return "", nil, err
		}
		declared, data = f.axis(i, spans[0])
		return declared, data, nil
	}
	if name != f.variable && name != f.variable+"."+f.variable {
		return "", nil, fmt.Errorf("the variable %s was not found", name)
	}
	spans, err := spansOf(selection, f.shape[:])
	if err != nil {
		return "", nil, err
	}
	array := fmt.Sprintf("    Float32 %s[time = %d][latitude = %d][longitude = %d];\n", f.variable, spans[0].count(), spans[1].count(), spans[2].count())
	if count := spans[0].count() * spans[1].count() * spans[2].count(); withData {
		if count > 8<<20 {
			return "", nil, fmt.Errorf("%s is too large", selection)
		}
		data = pack(nil, uint32(count), uint32(count), s.era5Values(f, spans))
	}
	if name != f.variable {
		return "    Structure {\n" + array + "    } " + f.variable + ";\n", data, nil
	}
	declared = "    Grid {\n     ARRAY:\n" + array + "     MAPS:\n"
	for i, span := range spans {
		axis, values := f.axis(i, span)
		declared, data = declared+axis, append(data, values...)
	}
	return declared + "    } " + f.variable + ";\n", data, nil
}

func (f era5File) axis(i int, s span) (declared string, data []byte) {
	const hours1900To1970 = 613608
	data = pack(nil, uint32(s.count()), uint32(s.count()))
	for n := s.first; n <= s.last; n++ {
		data = pack(data, []any{int32(hours1900To1970 + f.start.Unix()/3600 + int64(n)), 90 - float64(n)/4, float64(n) / 4}[i])
	}
	return fmt.Sprintf("    %s %s[%[2]s = %d];\n", axisTypes[i], axisNames[i], s.count()), data
}

func (s *Server) era5Values(f era5File, spans []span) (values []float32) {
	for hour := spans[0].first; hour <= spans[0].last; hour++ {
		t := f.start.Add(time.Duration(hour) * time.Hour)
		for row := spans[1].first; row <= spans[1].last; row++ {
			for col := spans[2].first; col <= spans[2].last; col++ {
				values = append(values, float32(s.weather(t, 90-float64(row)/4, math.Remainder(float64(col)/4, 360)).field(f.shortName)))
			}
		}
	}
	return values
}
