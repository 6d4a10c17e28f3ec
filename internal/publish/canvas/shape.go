package canvas

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"github.com/go-text/typesetting/di"
	"github.com/go-text/typesetting/font"
	"github.com/go-text/typesetting/shaping"
	"golang.org/x/image/math/fixed"
)

// Font is a font file that has been read. Goroutines may share it.
type Font struct{ parsed *font.Font }

// ParseFont reads a TrueType or OpenType font, or the first of a collection.
func ParseFont(file []byte) (*Font, error) {
	faces, err := font.ParseTTC(bytes.NewReader(file))
	if err == nil && len(faces) == 0 {
		err = errors.New("the collection is empty")
	}
	if err != nil {
		return nil, fmt.Errorf("not a TrueType or OpenType font: %w", err)
	}
	return &Font{faces[0].Font}, nil
}

// builtIn are Liberation Sans, its bold, and DejaVu Sans, which adds Arabic, Tifinagh and N'Ko.
var builtIn = sync.OnceValue(func() (fonts []*Font) {
	for _, file := range [][]byte{liberationsansregular.TTF, liberationsansbold.TTF, dejavusans.TTF} {
		f, err := ParseFont(file)
		if err != nil {
			panic(err) // the fonts are compiled in
		}
		fonts = append(fonts, f)
	}
	return fonts
})

// Typesetter measures and shapes lines of text. It is for one goroutine.
type Typesetter struct {
	regular, bold faces
	segmenter     shaping.Segmenter
	shaper        shaping.HarfbuzzShaper
}

// NewTypesetter takes further fonts, for the letters that Liberation Sans lacks.
func NewTypesetter(extra []*Font) *Typesetter {
	var fallback faces
	for _, f := range slices.Concat(extra, builtIn()[2:]) {
		fallback = append(fallback, font.NewFace(f.parsed))
	}
	return &Typesetter{
		regular: append(faces{font.NewFace(builtIn()[0].parsed)}, fallback...),
		bold:    append(faces{font.NewFace(builtIn()[1].parsed)}, fallback...),
	}
}

// faces are in the order of preference.
type faces []*font.Face

// ResolveFace gives the first that has a letter, or else the last, which draws a box in its place.
func (all faces) ResolveFace(r rune) *font.Face {
	for _, face := range all {
		if _, has := face.NominalGlyph(r); has {
			return face
		}
	}
	return all[len(all)-1]
}

func (t *Typesetter) faces(style TextStyle) faces {
	if style.Bold {
		return t.bold
	}
	return t.regular
}

// run is a stretch of a line in one font and one direction.
type run struct {
	text    string
	widthEm float64
	// shaped is nil where the main font's letters simply follow each other.
	shaped      *shaping.Output
	rightToLeft bool
}

// shapedSize is the size at which text is shaped, large so that rounding does not show.
var shapedSize = fixed.I(1000)

func toEm(length fixed.Int26_6) float64 { return float64(length) / float64(shapedSize) }

// Width is that of one line, in millimetres.
func (t *Typesetter) Width(text string, style TextStyle) (widthMM float64) {
	for _, r := range t.runs(text, style) {
		widthMM += r.widthEm * style.SizeMM()
	}
	return widthMM
}

// runs gives a line from left to right.
func (t *Typesetter) runs(line string, style TextStyle) (runs []run) {
	for part := range strings.FieldsFuncSeq(line, func(r rune) bool { return r == beginIsolate || r == endIsolate }) {
		if simple, ok := simpleRun(part, t.faces(style)[0]); ok {
			runs = append(runs, simple)
		} else {
			runs = append(runs, t.shape(part, t.faces(style))...)
		}
	}
	return runs
}

func simpleRun(text string, face *font.Face) (simple run, ok bool) {
	for _, r := range text {
		glyph, has := face.NominalGlyph(r)
		if !has || r > unicode.MaxLatin1 && (r > 0xffff || unicode.In(r, unicode.M, unicode.Cf) || isRightToLeft(r)) {
			return run{}, false
		}
		simple.widthEm += float64(face.HorizontalAdvance(glyph)) / float64(face.Upem())
	}
	simple.text = text
	return simple, true
}

func (t *Typesetter) shape(text string, available faces) (runs []run) {
	letters, backwards := []rune(text), RightToLeft(text)
	whole := shaping.Input{Text: letters, RunEnd: len(letters), Size: shapedSize, Direction: di.DirectionLTR}
	if backwards {
		whole.Direction = di.DirectionRTL
	}
	var against []run // the stretch in hand that goes against the line, turned round
	for inputs := slices.Clone(t.segmenter.Split(whole, available)); len(inputs) > 0; {
		input := inputs[0]
		// A number that follows Arabic is read with it, although its digits run from left to right.
		number := 0
		if !backwards && len(against) > 0 && input.Direction != di.DirectionRTL {
			number = utf8.RuneCountInString(leadingNumber.FindString(string(letters[input.RunStart:input.RunEnd])))
		}
		if number > 0 && input.RunStart+number < input.RunEnd {
			input.RunEnd = input.RunStart + number
			inputs[0].RunStart = input.RunEnd
		} else {
			inputs = inputs[1:]
		}
		if r := t.shapeRun(input, available[0]); number > 0 || r.rightToLeft != backwards {
			against = slices.Insert(against, 0, r)
		} else {
			runs, against = append(append(runs, against...), r), nil
		}
	}
	runs = append(runs, against...)
	if backwards {
		slices.Reverse(runs)
	}
	return runs
}

var leadingNumber = regexp.MustCompile(`^\p{Nd}+([.,:/]\p{Nd}+)*`)

func (t *Typesetter) shapeRun(input shaping.Input, main *font.Face) run {
	text, rightToLeft := string(input.Text[input.RunStart:input.RunEnd]), input.Direction == di.DirectionRTL
	if simple, ok := simpleRun(text, main); ok && !rightToLeft {
		return simple
	}
	shaped := t.shaper.Shape(input)
	return run{text: text, widthEm: toEm(shaped.Advance), shaped: &shaped, rightToLeft: rightToLeft}
}

// Lacking lists, once each, the letters of a text that no font has.
func (t *Typesetter) Lacking(text string) (lacking []rune) {
	for _, r := range text {
		_, has := t.regular.ResolveFace(r).NominalGlyph(r)
		if !has && !unicode.In(r, unicode.Cf, unicode.Variation_Selector) && !slices.Contains(lacking, r) {
			lacking = append(lacking, r)
		}
	}
	return lacking
}
