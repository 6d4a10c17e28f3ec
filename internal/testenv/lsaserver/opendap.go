package lsaserver

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"etd/internal/format/netcdf"
)

// This file shares no code with the client's parser. Its answers are laid out as THREDDS's are.

var axes = []string{"time", "lat", "lon"}

// selection is a variable, and the indices that are wanted along each axis that it has.
type selection struct {
	name    string
	layer   int  // -1 for a coordinate
	noMaps  bool // a grid's array was asked for alone
	indices [3][]int
}

func (s *Server) serveOPeNDAP(w http.ResponseWriter, r *http.Request, f file, name, suffix string) {
	selections, err := f.selections(r.URL.RawQuery)
	if err != nil {
		http.Error(w, fmt.Sprintf("Error {\n    code = 400;\n    message = %q;\n};", err), http.StatusBadRequest)
		return
	}
	var answer bytes.Buffer
	w.Header().Set("Content-Type", "text/plain")
	if suffix == ".das" {
		f.writeAttributes(&answer)
	} else {
		f.writeStructure(&answer, selections, name)
	}
	if suffix == ".dods" {
		w.Header().Set("Content-Type", "application/octet-stream")
		answer.WriteString("\nData:\n")
		for _, selected := range selections {
			answer.Write(f.appendValues(nil, selected))
		}
	}
	if !s.Gzip || !strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		_, _ = answer.WriteTo(w)
		return
	}
	w.Header().Set("Content-Encoding", "gzip")
	packed := gzip.NewWriter(w)
	_, _ = answer.WriteTo(packed)
	_ = packed.Close()
}

// selections reads a constraint. They come in the file's order, whatever that of the request.
func (f file) selections(rawQuery string) (all []selection, err error) {
	query, err := url.PathUnescape(rawQuery)
	if err != nil || strings.ContainsAny(rawQuery, "[]") {
		return nil, fmt.Errorf("invalid character in %s", rawQuery)
	}
	names := slices.Clone(axes)
	for _, layer := range f.Layers {
		names = append(names, layer.Name)
	}
	if query == "" {
		query = strings.Join(names, ",")
	}
	for part := range strings.SplitSeq(query, ",") {
		words := strings.Split(strings.ReplaceAll(part, "]", ""), "[")
		name, member, noMaps := strings.Cut(words[0], ".")
		at, spans := slices.Index(names, name), words[1:]
		if at < 0 || noMaps && member != name {
			return nil, fmt.Errorf("no variable %s", words[0])
		}
		selected := selection{name: name, layer: max(-1, at-len(axes)), noMaps: noMaps}
		for axis, length := range []int{1, len(f.Lat), len(f.Lon)} {
			if selected.layer < 0 && axis != at {
				continue
			}
			span := fmt.Sprintf("0:%d", length-1)
			if len(spans) > 0 {
				span, spans = spans[0], spans[1:]
			}
			selected.indices[axis], err = indices(span, length)
			if err != nil {
				return nil, err
			}
		}
		all = append(all, selected)
	}
	slices.SortFunc(all, func(a, b selection) int { return slices.Index(names, a.name) - slices.Index(names, b.name) })
	return all, nil
}

// indices reads "first", "first:last" or "first:stride:last".
func indices(span string, length int) (all []int, err error) {
	var numbers []int
	for word := range strings.SplitSeq(span, ":") {
		n, err := strconv.Atoi(word)
		if err != nil {
			return nil, err
		}
		numbers = append(numbers, n)
	}
	first, stride, last := numbers[0], 1, numbers[len(numbers)-1]
	if len(numbers) == 3 {
		stride = numbers[1]
	}
	if first < 0 || stride < 1 || last < first || last >= length {
		return nil, fmt.Errorf("bad projection request: %s of %d", span, length)
	}
	for i := first; i <= last; i += stride {
		all = append(all, i)
	}
	return all, nil
}

func (f file) writeStructure(out *bytes.Buffer, selections []selection, name string) {
	out.WriteString("Dataset {\n")
	for _, s := range selections {
		shape, maps := "", ""
		for axis, wanted := range s.indices {
			if wanted != nil {
				dimension := fmt.Sprintf("[%s = %d]", axes[axis], len(wanted))
				shape += dimension
				maps += fmt.Sprintf("    %s %s%s;\n", []string{"Int16", "Float32", "Float32"}[axis], axes[axis], dimension)
			}
		}
		switch {
		case s.layer < 0:
			out.WriteString(maps)
		case s.noMaps:
			fmt.Fprintf(out, "    Structure {\n        %s %s%s;\n    } %[2]s;\n", typeName(f.Layers[s.layer]), s.name, shape)
		default:
			fmt.Fprintf(out, "    Grid {\n     ARRAY:\n        %s %s%s;\n     MAPS:\n%s    } %[2]s;\n", typeName(f.Layers[s.layer]), s.name, shape, maps)
		}
	}
	fmt.Fprintf(out, "} %s;\n", name)
}

func typeName(layer netcdf.Layer) string {
	if layer.Type == netcdf.Uint8 {
		return "Byte"
	}
	return "Int16"
}

func (f file) writeAttributes(out *bytes.Buffer) {
	container := func(name, first string, attributes ...netcdf.Attribute) {
		fmt.Fprintf(out, "    %s {\n%s", name, first)
		for _, a := range attributes {
			if text, isText := a.Value.(string); isText {
				fmt.Fprintf(out, "        String %s %q;\n", a.Name, text)
			} else {
				fmt.Fprintf(out, "        Float64 %s %v;\n", a.Name, a.Value)
			}
		}
		out.WriteString("    }\n")
	}
	out.WriteString("Attributes {\n")
	for axis, units := range []string{f.TimeUnits, "degrees_north", "degrees_east"} {
		container(axes[axis], "", netcdf.Attribute{Name: "units", Value: units})
	}
	for _, layer := range f.Layers {
		fill := fmt.Sprintf("        Int16 _FillValue %d;\n", layer.Fill)
		if layer.Type == netcdf.Uint8 { // Java has only signed bytes
			fill = fmt.Sprintf("        String _Unsigned \"true\";\n        Byte _FillValue %d;\n", int8(layer.Fill))
		}
		container(layer.Name, fill, layer.Attributes...)
	}
	container("NC_GLOBAL", "", f.Attributes...)
	out.WriteString("}\n")
}

func (f file) appendValues(b []byte, s selection) []byte {
	word := binary.BigEndian.AppendUint32
	if s.layer >= 0 {
		count := uint32(len(s.indices[1]) * len(s.indices[2]))
		b = word(word(b, count), count)
		for _, row := range s.indices[1] {
			for _, col := range s.indices[2] {
				v := f.values[s.layer][row*len(f.Lon)+col]
				if f.Layers[s.layer].Type == netcdf.Uint8 {
					b = append(b, byte(v))
				} else {
					b = word(b, uint32(v))
				}
			}
		}
		b = append(b, make([]byte, -len(b)&3)...)
	}
	for axis, coordinates := range [][]float64{{0}, f.Lat, f.Lon} { // a time of 0 has the same bits in any type
		if wanted := s.indices[axis]; wanted != nil && !s.noMaps {
			b = word(word(b, uint32(len(wanted))), uint32(len(wanted)))
			for _, i := range wanted {
				b = word(b, math.Float32bits(float32(coordinates[i])))
			}
		}
	}
	return b
}
