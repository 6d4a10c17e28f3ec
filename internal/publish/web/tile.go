package web

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"math"
	"net/http"
	"strconv"
	"strings"
	"sync"

	"etd/internal/geo/grid"
	"etd/internal/publish/export"
	"etd/internal/publish/picture"
	"etd/internal/science/drought"
	"etd/store"
)

const (
	tileSide = 256
	maxZoom  = 22
)

// tileAddress is a Web Mercator tile, counted from the north-west.
type tileAddress struct{ z, x, y int }

func parseTile(r *http.Request) (t tileAddress, err error) {
	whole := func(name, value string, most int) int {
		n, failed := strconv.Atoi(value)
		if err == nil && (failed != nil || n < 0 || n > most) {
			err = badParameter(name, "%q is not a whole number from 0 to %d", value, most)
		}
		return min(max(n, 0), most)
	}
	y, isPNG := strings.CutSuffix(r.PathValue("y"), ".png")
	if !isPNG {
		return t, badParameter("y", "%q must end in .png", y)
	}
	t.z = whole("z", r.PathValue("z"), maxZoom)
	t.x, t.y = whole("x", r.PathValue("x"), 1<<t.z-1), whole("y", y, 1<<t.z-1)
	return t, err
}

func (s *server) tile(w http.ResponseWriter, r *http.Request) error {
	address, err := parseTile(r)
	if err != nil {
		return err
	}
	date, day, err := s.openDay(r)
	if err != nil {
		return err
	}
	defer day.Close()
	w.Header().Set("Access-Control-Allow-Origin", "*") // for maps on other pages, such as Grafana's
	name := r.PathValue("variable")
	key := fmt.Sprint(date, day.Edition, address, name)
	body := s.tiles.get(key)
	if body == nil {
		err = s.inTurn(r.Context(), func() (err error) {
			body = s.tiles.get(key)
			if body != nil {
				return nil // someone ahead in the queue wanted it too
			}
			body, err = drawTile(day, s.backend.Book().Archive.Domain, name, address)
			if err == nil {
				s.tiles.put(key, body)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	if !unchanged(w, r, fmt.Sprintf("%s-%s", date, day.Edition)) {
		w.Header().Set("Content-Type", "image/png")
		_, _ = w.Write(body) // the client may have left
	}
	return nil
}

// drawTile gives each pixel the colour of the cell under its centre. Nothing is averaged at any zoom,
// so every colour on the map is some cell's value.
func drawTile(day *store.Day, domain grid.Domain, name string, address tileAddress) ([]byte, error) {
	variables, err := day.Variables()
	if err != nil {
		return nil, err
	}
	chosen, err := export.Choose(variables, name)
	if err != nil {
		return nil, badParameter("variable", "%v", err)
	}
	style := export.Style(day, variables, chosen[0])
	rows, cols := address.cells(domain)
	values, err := sample(day, name, rows, cols, func(int) bool { return true })
	if err != nil {
		return nil, err
	}
	quality, err := sample(day, "quality", rows, cols, func(i int) bool { return math.IsNaN(values[i]) })
	if err != nil {
		return nil, err
	}
	dormant, err := sample(day, drought.DormantVariable, rows, cols, func(int) bool { return style.Seasonal })
	if err != nil {
		return nil, err
	}
	drawn := image.NewNRGBA(image.Rect(0, 0, tileSide, tileSide))
	for i, v := range values {
		switch x, y := i%tileSide, i/tileSide; {
		case dormant[i] == 1:
			drawn.SetNRGBA(x, y, gapPixel(picture.GapDormant, x, y))
		case math.IsNaN(v):
			drawn.SetNRGBA(x, y, gapPixel(style.Gap(quality[i]), x, y))
		default:
			drawn.SetNRGBA(x, y, style.Scale.Colour(style.Shown(v)))
		}
	}
	var out bytes.Buffer
	err = tileEncoder.Encode(&out, drawn)
	return out.Bytes(), err
}

var tileEncoder = png.Encoder{CompressionLevel: png.BestSpeed, BufferPool: &encoderPool{}}

type encoderPool struct{ sync.Pool }

func (p *encoderPool) Get() *png.EncoderBuffer {
	buffer, _ := p.Pool.Get().(*png.EncoderBuffer)
	return buffer
}

func (p *encoderPool) Put(buffer *png.EncoderBuffer) { p.Pool.Put(buffer) }
