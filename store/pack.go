package store

import (
	"math"
	"sync"

	"etd/internal/base/buffer"
	"etd/internal/base/variable"
	"etd/internal/format/netcdf"
)

// A TilePacker compresses tiles for a daily file, which may be written elsewhere and later. It is safe for concurrent use.
type TilePacker struct {
	domain    Domain
	variables []variable.Info
	out       *netcdf.Writer
}

// NewTilePacker serves the daily files of a domain that have these variables.
func NewTilePacker(domain Domain, variables []Variable) (*TilePacker, error) {
	out, err := netcdf.NewWriter(nil, layoutOf(domain, variables)) // it is never asked to write
	return &TilePacker{domain, variables, out}, err
}

// Pack takes a tile as DayWriter.Put does, and gives it as DayWriter.PutPacked takes it.
func (p *TilePacker) Pack(tile int, cells []float64) ([]byte, error) {
	blocks, err := p.blocks(tile, cells)
	return netcdf.AppendBlocks(nil, blocks), err
}

var storedPool = sync.Pool{New: func() any { return new([]int32) }}

func (p *TilePacker) blocks(tile int, cells []float64) (blocks []netcdf.Block, err error) {
	if cells == nil {
		return nil, nil
	}
	window := p.domain.Tile(tile)
	stored := storedPool.Get().(*[]int32)
	defer storedPool.Put(stored)
	*stored = buffer.Sized(*stored, len(cells))
	p.scale(cells, *stored)
	for layer := range p.variables {
		block, err := p.out.Encode(layer, window.Row, window.Col, window.Rows, window.Cols, (*stored)[layer*window.Cells():][:window.Cells()])
		if err != nil {
			return nil, err
		}
		blocks = append(blocks, block)
	}
	return blocks, nil
}

// scale turns the values into integers and sorts them by layer. One that does not fit is missing, never wrapped.
func (p *TilePacker) scale(cells []float64, stored []int32) {
	const cellsAtOnce = 64 // whose values stay in the processor's nearest cache
	width := len(p.variables)
	count := len(cells) / width
	for first := 0; first < count; first += cellsAtOnce {
		for layer := range p.variables {
			info := &p.variables[layer]
			scale, limit, fill := math.Pow10(info.Decimals), float64(math.MaxInt16), int32(valueFill)
			if info.Flags != nil {
				scale, limit, fill = 1, math.MaxInt32, flagFill
			}
			codes, values := stored[layer*count:][first:min(count, first+cellsAtOnce)], cells[first*width+layer:]
			for i := range codes {
				switch v := values[i*width] * scale; {
				case v >= 0 && v <= limit:
					codes[i] = int32(v + 0.5)
				case v < 0 && v >= -limit:
					codes[i] = int32(v - 0.5)
				default:
					codes[i] = fill
				}
			}
		}
	}
}
