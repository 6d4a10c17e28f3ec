package bulletin

import (
	"image/color"
	"slices"

	"etd/internal/publish/canvas"
)

// The part of an A4 page that is written on, in millimetres.
const (
	leftMM, widthMM = 14.0, canvas.PageWidthMM - 2*14
	topMM, bottomMM = 14.0, canvas.PageHeightMM - 18
)

var (
	bodyText    = canvas.TextStyle{SizePt: 9.5, Colour: ink}
	smallText   = canvas.TextStyle{SizePt: 8.5, Colour: ink}
	noteText    = canvas.TextStyle{SizePt: 7.5, Colour: faint}
	captionText = canvas.TextStyle{SizePt: 9, Bold: true, Colour: ink}
	headingText = canvas.TextStyle{SizePt: 12, Bold: true, Colour: accent}
)

// sheets lays things out on pages, and draws nothing until it is known that they fit.
type sheets struct {
	*canvas.Typesetter
	figureScale float64
	pages       [][]func(canvas.Canvas)
	y           float64 // the top of the free space
	lacking     []rune  // letters that no font has
}

func (s *sheets) newPage() { s.pages, s.y = append(s.pages, nil), topMM }

// need turns the page unless so much is left of it, and reports whether it did.
func (s *sheets) need(heightMM float64) (turned bool) {
	turned = s.y+heightMM > bottomMM
	if turned {
		s.newPage()
	}
	return turned
}

func (s *sheets) draw(do func(canvas.Canvas)) {
	s.pages[len(s.pages)-1] = append(s.pages[len(s.pages)-1], do)
}

func (s *sheets) paint(box canvas.Box, style canvas.Style) {
	s.draw(func(c canvas.Canvas) { c.Path(style, box.Outline()) })
}

func (s *sheets) fill(box canvas.Box, colour color.NRGBA) { s.paint(box, canvas.Style{Fill: colour}) }

func (s *sheets) rule(y, thicknessMM float64, colour color.NRGBA) {
	s.draw(func(c canvas.Canvas) {
		c.Path(canvas.Style{Stroke: colour, Width: thicknessMM}, []canvas.Point{{X: leftMM, Y: y}, {X: leftMM + widthMM, Y: y}})
	})
}

func leading(style canvas.TextStyle) float64 { return 1.32 * style.SizeMM() }

// lines sets lines from the top of a box, where the style's anchor says, and gives their height.
func (s *sheets) lines(box canvas.Box, lines []string, style canvas.TextStyle) (heightMM float64) {
	for i, line := range lines {
		at := canvas.Point{X: box.X + box.Width*float64(style.Anchor)/2, Y: box.Y + float64(i)*leading(style) + style.SizeMM()}
		s.draw(func(c canvas.Canvas) { c.Text(at, line, style) })
		for _, letter := range s.Lacking(line) {
			if !slices.Contains(s.lacking, letter) {
				s.lacking = append(s.lacking, letter)
			}
		}
	}
	return float64(len(lines)) * leading(style)
}

// text is lines for a text that has yet to be wrapped.
func (s *sheets) text(box canvas.Box, text string, style canvas.TextStyle, mostLines int) (heightMM float64) {
	return s.lines(box, s.Wrap(text, style, box.Width, mostLines), style)
}

// free is the space that is left, less an indent.
func (s *sheets) free(indentMM float64) canvas.Box {
	return canvas.Box{X: leftMM + indentMM, Y: s.y, Width: widthMM - indentMM}
}

const paragraphGapMM, headingMM = 1.2, 12.0

// height is that of a paragraph without a bullet.
func (s *sheets) height(text string, style canvas.TextStyle) float64 {
	return float64(len(s.Wrap(text, style, widthMM, 0)))*leading(style) + paragraphGapMM
}

// paragraph runs on over a page's end, but leaves no single line at its foot.
func (s *sheets) paragraph(text string, style canvas.TextStyle, bullet bool) {
	const bulletIndentMM = 4
	indent := 0.0
	if bullet {
		indent = bulletIndentMM
	}
	if canvas.RightToLeft(text) {
		style.Anchor = canvas.Right
	}
	lines := s.Wrap(text, style, widthMM-indent, 0)
	s.need(float64(min(len(lines), 2)) * leading(style))
	if bullet {
		s.fill(canvas.Box{X: leftMM + 0.5, Y: s.y + style.SizeMM()*0.55, Width: 1.1, Height: 1.1}, accent)
	}
	for _, line := range lines {
		s.need(leading(style))
		s.y += s.lines(s.free(indent), []string{line}, style)
	}
	s.y += paragraphGapMM
}

// heading stays on one page with so much of what follows.
func (s *sheets) heading(text string, followedByMM float64) {
	const aboveMM = 4
	if !s.need(headingMM+followedByMM) && s.y > topMM {
		s.y += aboveMM
	}
	s.y += s.text(s.free(0), text, headingText, 1) + 0.4
	s.rule(s.y, 0.2, rule)
	s.y += 2
}

func (s *sheets) section(text section, style canvas.TextStyle, bullets bool) {
	if len(text.Paragraphs) == 0 {
		return
	}
	s.heading(text.Title, 3*leading(style))
	for _, paragraph := range text.Paragraphs {
		s.paragraph(paragraph, style, bullets)
	}
}
