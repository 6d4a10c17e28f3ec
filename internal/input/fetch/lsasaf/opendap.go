package lsasaf

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"etd/internal/format/dap"
	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
	"etd/internal/input/remote"
)

// maxTextBytes bounds attributes and coordinates, and what an answer has besides its layers.
const maxTextBytes = 1 << 20

var storedTypes = map[dap.Type]netcdf.Type{
	dap.Byte: netcdf.Uint8, dap.Int16: netcdf.Int16, dap.UInt16: netcdf.Uint16, dap.Int32: netcdf.Int32,
	dap.UInt32: netcdf.Uint32, dap.Float32: netcdf.Float32, dap.Float64: netcdf.Float64,
}

// layoutCache is the grid that a product's files were last seen to have. Each answer's coordinates confirm it.
type layoutCache struct {
	mu   sync.Mutex
	grid grid.Domain
}

func (c *layoutCache) get() grid.Domain {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.grid
}

func (c *layoutCache) set(g grid.Domain) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.grid = g
}

func (f *feed) fetchOPeNDAP(ctx context.Context, o order) ([]byte, error) {
	h, err := f.headerOf(ctx, o)
	if err != nil {
		return nil, err
	}
	if known := f.layout.get(); known.Cells() > 0 {
		content, err := f.askWindow(ctx, o, h, known)
		if failure, failed := errors.AsType[*remote.Failure](err); !failed || failure.Passing {
			return content, err
		}
		// This file may have another grid.
	}
	whole, err := f.askGrid(ctx, o.slot)
	if err != nil {
		return nil, err
	}
	f.layout.set(whole)
	return f.askWindow(ctx, o, h, whole)
}

// ask has an answer parsed, and asks again if it is cut short or is a web page.
func ask[T any](ctx context.Context, f *feed, slot time.Time, suffix, query string, limit int, parse func([]byte) (T, error)) (parsed T, err error) {
	address := f.opendap.JoinPath(f.path(slot) + suffix)
	address.RawQuery = query
	request, err := f.request(address)
	if err != nil {
		return parsed, err
	}
	err = f.client.Do(ctx, request, func(response *http.Response) error {
		answer, err := remote.ReadBody(response, int64(limit))
		if err != nil {
			return err
		}
		parsed, err = parse(answer)
		said, complained := errors.AsType[*dap.ServerError](err)
		switch {
		case err == nil:
			return nil
		case complained && said.Code == http.StatusNotFound:
			return remote.ErrAbsent
		}
		return &remote.Failure{Err: err, Passing: !complained}
	})
	return parsed, err
}

func (f *feed) askHeader(ctx context.Context, slot time.Time) (header, error) {
	all, err := ask(ctx, f, slot, ".das", "", maxTextBytes, dap.ParseDAS)
	if err != nil {
		return header{}, err
	}
	return f.readHeader(slot, dapAttributes{all, dap.Global}, func(variable string) attributes {
		if all[variable] == nil {
			return nil
		}
		return dapAttributes{all, variable}
	})
}

func (f *feed) askGrid(ctx context.Context, slot time.Time) (grid.Domain, error) {
	d, err := ask(ctx, f, slot, ".dods", "lat,lon", maxTextBytes, dap.ParseDODS)
	if err != nil {
		return grid.Domain{}, err
	}
	return placeGrid(valuesOf(d, "lat"), valuesOf(d, "lon"))
}

func valuesOf(d dap.Dataset, name string) []float64 {
	if v := d.Find(name); v != nil {
		return v.Values()
	}
	return nil
}

func (f *feed) askWindow(ctx context.Context, o order, h header, whole grid.Domain) ([]byte, error) {
	part, w, err := overlap(whole, o.domain)
	if err != nil {
		return nil, err
	}
	rows, cols, layers := dap.Span{Start: w.Row, Count: w.Rows}, dap.Span{Start: w.Col, Count: w.Cols}, h.wanted(o)
	selections := []dap.Selection{{Name: "lat", Spans: []dap.Span{rows}}, {Name: "lon", Spans: []dap.Span{cols}}}
	for _, layer := range layers {
		selections = append(selections, dap.Selection{Name: layer.name, Spans: []dap.Span{{Count: 1}, rows, cols}})
	}
	d, err := ask(ctx, f, o.slot, ".dods", dap.Constraint(selections...), maxTextBytes+4*len(layers)*w.Cells(), dap.ParseDODS)
	if err != nil {
		return nil, err
	}
	if sent, err := placeGrid(valuesOf(d, "lat"), valuesOf(d, "lon")); err != nil || sent != part {
		return nil, unusable("the server sent other cells than were asked for")
	}
	s := newSubset(h, o.slot, part)
	for _, layer := range layers {
		v := d.Find(layer.name)
		if v == nil {
			return nil, unusable("the server left out %s", layer.name)
		}
		if err := checkShape(v.Name, v.Dimensions, v.Shape, part); err != nil {
			return nil, err
		}
		if err := s.add(layer, storedTypes[v.Type], v.At); err != nil {
			return nil, err
		}
	}
	return s.marshal()
}

// dapAttributes reads a variable's attributes as netcdf.Attributes would from its file.
type dapAttributes struct {
	all      dap.Attributes
	variable string
}

func (a dapAttributes) Text(name string) string {
	return strings.TrimSpace(a.all.Find(a.variable, name).Text)
}

func (a dapAttributes) Number(name string) (float64, bool) {
	if numbers := a.all.Find(a.variable, name).Numbers; len(numbers) > 0 {
		return numbers[0], true
	}
	x, err := strconv.ParseFloat(a.Text(name), 64)
	return x, err == nil
}
