package lsasaf

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"

	"etd/internal/base/buffer"
	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
	"etd/internal/input/product"
	"etd/internal/input/remote"
)

const (
	maxFileBytes = 128 << 20 // the largest real file has some 16 MB
	maxAxisCells = 360*grid.CellsPerDegree + 1
)

// fetchWhole crops in memory, so that whole files never reach the disk.
func (f *feed) fetchWhole(ctx context.Context, o order) (content []byte, wholeBytes int, err error) {
	request, err := f.request(f.files.JoinPath(f.path(o.slot)))
	if err != nil {
		return nil, 0, err
	}
	var whole []byte
	var file *netcdf.File
	err = f.client.Do(ctx, request, func(response *http.Response) (err error) {
		whole, err = remote.ReadBody(response, maxFileBytes)
		if err == nil {
			file, err = open(bytes.NewReader(whole), int64(len(whole)))
		}
		return err
	})
	switch {
	case err != nil:
		return nil, 0, err
	case f.product == product.ThirdGenerationLST:
		return whole, len(whole), nil
	}
	content, err = f.crop(file, o)
	return content, len(whole), err
}

func (f *feed) fetchRanges(ctx context.Context, o order) ([]byte, error) {
	request, err := f.request(f.files.JoinPath(f.path(o.slot)))
	if err != nil {
		return nil, err
	}
	// The first bytes hold the coordinates. A row of chunks lies in one piece, so its first brings the rest.
	const chunkSide = 100
	parts, err := f.client.Open(ctx, request, remote.Reading{
		FirstBytes: 32 << 10, LeastBytes: 8 << 10, Ahead: int64(o.domain.Cols/chunkSide + 2), MostBytes: maxFileBytes,
	})
	if err != nil {
		return nil, err
	}
	var content []byte
	file, err := open(parts, parts.Size())
	if err == nil {
		content, err = f.crop(file, o)
	}
	return content, cmp.Or(parts.Err(), err)
}

func open(r io.ReaderAt, size int64) (*netcdf.File, error) {
	file, err := netcdf.Open(r, size)
	switch {
	case errors.Is(err, netcdf.ErrIncomplete): // the server is still being given it
		return nil, fmt.Errorf("%w in full", remote.ErrAbsent)
	case errors.Is(err, netcdf.ErrNotNetCDF):
		return nil, &remote.Failure{Err: errors.New("the server sent a web page or the like, not NetCDF"), Passing: true}
	case err != nil:
		return nil, &remote.Failure{Err: err}
	}
	return file, nil
}

func (f *feed) crop(file *netcdf.File, o order) ([]byte, error) {
	c := cropper{file: file}
	globals, err := file.Attributes()
	c.note(err)
	h, headerErr := f.readHeader(o.slot, globals, c.attributes)
	whole, gridErr := placeGrid(c.axis("lat"), c.axis("lon"))
	part, window, overlapErr := overlap(whole, o.domain)
	if err := cmp.Or(c.err, headerErr, gridErr, overlapErr); err != nil {
		return nil, err
	}
	s, values := newSubset(h, o.slot, part), make([]float64, window.Cells())
	for _, layer := range h.wanted(o) {
		t := c.read(layer.name, whole, window, values)
		if c.err != nil {
			return nil, c.err
		}
		if err := s.add(layer, t, func(i int) float64 { return values[i] }); err != nil {
			return nil, err
		}
	}
	return s.marshal()
}

// cropper keeps the first error of a file, so that a layer which cannot be read never passes for one that is not there.
type cropper struct {
	file *netcdf.File
	err  error
}

func (c *cropper) note(err error) {
	if err != nil && c.err == nil {
		c.err = &remote.Failure{Err: err}
	}
}

func (c *cropper) variable(name string) *netcdf.Variable {
	v, err := c.file.Variable(name)
	c.note(err)
	return v
}

func (c *cropper) attributes(name string) attributes {
	v := c.variable(name)
	if v == nil {
		return nil
	}
	a, err := v.Attributes()
	c.note(err)
	return a
}

func (c *cropper) axis(name string) []float64 {
	v := c.variable(name)
	if v == nil || len(v.Shape) != 1 || v.Shape[0] > maxAxisCells {
		return nil
	}
	values, err := v.ReadAll()
	c.note(err)
	return values
}

func (c *cropper) read(name string, whole grid.Domain, w grid.Window, values []float64) netcdf.Type {
	v := c.variable(name)
	if v == nil {
		return netcdf.Other
	}
	dimensions, err := v.Dimensions()
	c.note(err)
	c.err = cmp.Or(c.err, checkShape(name, dimensions, v.Shape, whole))
	if c.err != nil {
		return v.Type
	}
	reader := v.NewReader()
	defer reader.Close()
	uniform, err := reader.ReadExact([]int{0, w.Row, w.Col}, []int{1, w.Rows, w.Cols}, values)
	c.note(err)
	if uniform {
		buffer.Fill(values, values[0])
	}
	return v.Type
}

// checkShape goes by the names too, since the disk is square.
func checkShape(name string, dimensions []string, shape []int, g grid.Domain) error {
	if !slices.Equal(shape, []int{1, g.Rows, g.Cols}) || !slices.Equal(dimensions[1:], []string{"lat", "lon"}) {
		return unusable("%s has the shape %v along %v, not one time of %d lat by %d lon", name, shape, dimensions, g.Rows, g.Cols)
	}
	return nil
}
