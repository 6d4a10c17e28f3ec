package canvas

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"image/color"
	"slices"
	"strings"
	"time"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"github.com/go-text/typesetting/font/opentype"
)

// The size of an A4 page.
const PageWidthMM, PageHeightMM = 210.0, 297.0

// PDF is a document of A4 pages, and the Canvas of its last page.
type PDF struct {
	file       *fpdf.Fpdf
	typesetter *Typesetter
}

// About is what a PDF says of itself.
type About struct {
	Title, Author, Language string
	Made                    time.Time
}

const family = "LiberationSans"

// NewPDF starts a document without pages.
func NewPDF(typesetter *Typesetter, about About) *PDF {
	file := fpdf.New("P", "mm", "A4", "")
	file.SetAutoPageBreak(false, 0)
	file.SetCatalogSort(true)
	file.SetTitle(withinUCS2(about.Title), true)
	file.SetAuthor(withinUCS2(about.Author), true)
	file.SetCreator("etd", true)
	file.SetLang(about.Language)
	file.SetCreationDate(about.Made)
	file.SetModificationDate(about.Made)
	// fpdf writes into the bytes that it is given.
	file.AddUTF8FontFromBytes(family, "", slices.Clone(liberationsansregular.TTF))
	file.AddUTF8FontFromBytes(family, "B", slices.Clone(liberationsansbold.TTF))
	file.SetLineJoinStyle("round")
	file.SetLineCapStyle("round")
	return &PDF{file, typesetter}
}

// withinUCS2 keeps from fpdf the characters that it cannot encode, and those that are not to be read.
func withinUCS2(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Cf, r):
			return -1
		case r > 0xffff:
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// AddPage starts the next page.
func (p *PDF) AddPage() { p.file.AddPage() }

// Bytes ends the document.
func (p *PDF) Bytes() ([]byte, error) {
	var out bytes.Buffer
	err := p.file.Output(&out)
	return out.Bytes(), err
}

func rgb(c color.NRGBA) (r, g, b int) { return int(c.R), int(c.G), int(c.B) }

// paint sets a style, and gives the operation that paints a path in it.
func (p *PDF) paint(style Style) (operation string) {
	if style.Fill.A != 0 {
		p.file.SetFillColor(rgb(style.Fill))
		operation = "F"
	}
	if style.Stroke.A != 0 {
		var dashes []float64
		if style.Dashed {
			dashes = []float64{dashMM, gapMM}
		}
		p.file.SetDashPattern(dashes, 0)
		p.file.SetDrawColor(rgb(style.Stroke))
		p.file.SetLineWidth(style.Width)
		operation += "D"
	}
	return operation
}

// Path is Canvas's.
func (p *PDF) Path(style Style, lines ...[]Point) {
	if len(lines) == 0 {
		return
	}
	operation := p.paint(style)
	for _, line := range lines {
		for i, point := range line {
			if i == 0 {
				p.file.MoveTo(point.X, point.Y)
			} else {
				p.file.LineTo(point.X, point.Y)
			}
		}
	}
	p.file.DrawPath(operation)
}

// Image is Canvas's.
func (p *PDF) Image(box Box, png []byte) {
	name, options := fmt.Sprintf("%x", sha256.Sum256(png)), fpdf.ImageOptions{ImageType: "PNG"}
	p.file.RegisterImageOptionsReader(name, options, bytes.NewReader(png))
	p.file.ImageOptions(name, box.X, box.Y, box.Width, box.Height, false, options, 0, "")
}

// Text is Canvas's.
func (p *PDF) Text(at Point, text string, style TextStyle) {
	at.X -= p.typesetter.Width(text, style) * float64(style.Anchor) / 2
	weight := ""
	if style.Bold {
		weight = "B"
	}
	p.file.SetFont(family, weight, style.SizePt)
	p.file.SetTextColor(rgb(style.Colour))
	for _, r := range p.typesetter.runs(text, style) {
		if r.shaped == nil {
			p.file.Text(at.X, at.Y, r.text)
		} else {
			p.drawGlyphs(at, r, style)
			p.hideText(at, r, style)
		}
		at.X += r.widthEm * style.SizeMM()
	}
}

// drawGlyphs draws shaped text as outlines, since fpdf sets letters only one by one and from left to right.
func (p *PDF) drawGlyphs(at Point, r run, style TextStyle) {
	face, em := r.shaped.Face, style.SizeMM()
	ink := Style{Fill: style.Colour}
	if style.Bold && face != p.typesetter.bold[0] {
		ink.Stroke, ink.Width = style.Colour, em/28
	}
	operation, scale, drawn := p.paint(ink), em/float64(face.Upem()), false
	for _, glyph := range r.shaped.Glyphs {
		place := func(q opentype.SegmentPoint) Point {
			return Point{at.X + toEm(glyph.XOffset)*em + float64(q.X)*scale, at.Y - toEm(glyph.YOffset)*em - float64(q.Y)*scale}
		}
		outline, _ := face.GlyphDataOutline(glyph.GlyphID)
		var pen Point
		for _, segment := range outline.Segments {
			a, b, c := place(segment.Args[0]), place(segment.Args[1]), place(segment.Args[2])
			switch segment.Op {
			case opentype.SegmentOpMoveTo:
				p.trace("m", a)
			case opentype.SegmentOpLineTo:
				p.trace("l", a)
			case opentype.SegmentOpQuadTo: // PDF has only cubic curves
				p.trace("c", Point{(pen.X + 2*a.X) / 3, (pen.Y + 2*a.Y) / 3}, Point{(b.X + 2*a.X) / 3, (b.Y + 2*a.Y) / 3}, b)
			case opentype.SegmentOpCubeTo:
				p.trace("c", a, b, c)
			}
			used := segment.ArgsSlice()
			pen, drawn = place(used[len(used)-1]), true
		}
		at.X += toEm(glyph.Advance) * em
	}
	if drawn {
		p.file.DrawPath(operation)
	}
}

// trace adds to a path with two decimals. fpdf gives a curve five, which doubles the size of a file of Arabic names.
func (p *PDF) trace(operator string, points ...Point) {
	var text []byte
	perMM := p.file.GetConversionRatio()
	for _, point := range points {
		text = fmt.Appendf(text, "%.2f %.2f ", point.X*perMM, (PageHeightMM-point.Y)*perMM)
	}
	p.file.RawWriteStr(string(text) + operator)
}

// hideText lays a run's letters invisibly over its outlines, so that it can be searched and copied.
// Readers expect them in the order in which they are seen.
func (p *PDF) hideText(at Point, r run, style TextStyle) {
	const invisible, filled = 3, 0
	letters := []rune(withinUCS2(r.text))
	if r.rightToLeft {
		slices.Reverse(letters)
	}
	naturalMM := p.file.GetStringWidth(string(letters))
	if naturalMM <= 0 || r.widthEm <= 0 {
		return
	}
	p.file.SetTextRenderingMode(invisible)
	p.file.RawWriteStr(fmt.Sprintf("%.2f Tz", 100*r.widthEm*style.SizeMM()/naturalMM))
	p.file.Text(at.X, at.Y, string(letters))
	p.file.RawWriteStr("100 Tz")
	p.file.SetTextRenderingMode(filled)
}
