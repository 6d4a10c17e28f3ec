package bulletin

import (
	"cmp"
	"slices"
	"strings"

	"etd/internal/publish/canvas"
	"etd/internal/publish/language"
)

const (
	cellPadMM, rowPadMM = 1.0, 0.6
	groupGapMM          = 1.2
	mostNameMM          = 46.0
	mostNameLines       = 3
	// The bars take what the names do not need.
	leastBarMM, mostBarMM = 11.0, 34.0
)

var (
	cellText = canvas.TextStyle{SizePt: 7.5, Colour: ink}
	headText = canvas.TextStyle{SizePt: 7, Bold: true, Colour: faint}
)

// table sets so many of the rows, with its head again on each page.
func (s *sheets) table(t table, rows int, l language.Language) {
	edges := s.columnEdges(t, rows)
	head := func() {
		s.row(edges, t.Groups, headText)
		s.y -= rowPadMM
		s.row(edges, t.Columns, headText)
		s.rule(s.y, 0.3, accent)
	}
	// A short table is kept whole.
	const shortRows, headMM = 12, 10
	notes := strings.Join(t.Notes, " ")
	keptMM := s.height(t.Intro, noteText) + headMM + s.height(notes, noteText)
	for _, cells := range t.Rows[:rows] {
		if rows <= shortRows {
			keptMM += s.rowHeight(edges, cells, cellText)
		}
	}
	s.heading(t.Title, max(keptMM, 36))
	if t.Intro != "" {
		s.paragraph(t.Intro, noteText, false)
	}
	head()
	for _, cells := range t.Rows[:rows] {
		if s.y+s.rowHeight(edges, cells, cellText) > bottomMM {
			s.newPage()
			s.heading(l.Say(continued, t.Title), 0)
			head()
		}
		s.row(edges, cells, cellText)
		s.rule(s.y, 0.1, rule)
	}
	s.y += 1.8
	if rows < len(t.Rows) {
		s.paragraph(t.leftOut(rows), canvas.TextStyle{SizePt: 8.5, Bold: true, Colour: ink}, false)
	}
	s.paragraph(notes, noteText, false)
}

// columnEdges gives each column what its widest cell needs, and the names the rest.
func (s *sheets) columnEdges(t table, rows int) (edges []float64) {
	widths, barColumn := make([]float64, len(t.Columns)), -1
	measure := func(cells []cell, style canvas.TextStyle) {
		column := 0
		for _, c := range cells {
			if c.Span == 0 {
				width := s.Width(c.Text, style) + 2*cellPadMM
				if c.Fill.A != 0 {
					width = max(width+1, 7)
				}
				widths[column] = max(widths[column], width)
			}
			column += c.Span + 1
		}
	}
	measure(t.Groups, headText)
	measure(t.Columns, headText)
	for _, cells := range t.Rows[:rows] {
		measure(cells, cellText)
		barColumn = max(barColumn, slices.IndexFunc(cells, func(c cell) bool { return c.Bar != nil }))
	}
	column := 0
	for _, group := range t.Groups {
		if group.Text != "" {
			widths[column] += groupGapMM
		}
		column += group.Span + 1
	}
	widths[nameColumn] = min(widths[nameColumn], mostNameMM)
	spare := widthMM
	for _, width := range widths {
		spare -= width
	}
	if barColumn >= 0 {
		barMM := min(max(spare, leastBarMM), mostBarMM)
		widths[barColumn] += barMM
		spare -= barMM
	}
	// Names that are too long are wrapped. Room to spare is shared out.
	widths[nameColumn] += min(spare, 0)
	edges = []float64{leftMM}
	for i, width := range widths {
		if i >= nameColumn {
			width += max(spare, 0) / float64(len(widths)-nameColumn)
		}
		edges = append(edges, edges[i]+width)
	}
	return edges
}

func (s *sheets) nameLines(edges []float64, cells []cell, style canvas.TextStyle) []string {
	const slackMM = 0.01 // for the name that set the column's width
	if cells[0].Span > 0 {
		return nil
	}
	return s.Wrap(cells[nameColumn].Text, style, edges[nameColumn+1]-edges[nameColumn]-2*cellPadMM+slackMM, mostNameLines)
}

func (s *sheets) rowHeight(edges []float64, cells []cell, style canvas.TextStyle) float64 {
	return float64(max(1, len(s.nameLines(edges, cells, style))))*leading(style) + 2*rowPadMM
}

func (s *sheets) row(edges []float64, cells []cell, plain canvas.TextStyle) {
	height, column := s.rowHeight(edges, cells, plain), 0
	for _, c := range cells {
		style := canvas.TextStyle{SizePt: plain.SizePt, Bold: plain.Bold || c.Fill.A != 0, Colour: cmp.Or(c.Ink, plain.Colour), Anchor: c.Anchor}
		box := canvas.Box{X: edges[column] + cellPadMM, Y: s.y + (height-leading(style))/2, Height: leading(style)}
		box.Width = edges[column+c.Span+1] - cellPadMM - box.X
		if c.Fill.A != 0 {
			s.fill(box, c.Fill)
		}
		switch {
		case c.Bar != nil:
			s.bar(canvas.Box{X: box.X, Y: box.Y + 0.4, Width: box.Width, Height: box.Height - 0.8}, c.Bar)
		case column == nameColumn:
			box.Y = s.y + rowPadMM
			s.lines(box, s.nameLines(edges, cells, plain), style)
		case c.Text != "":
			s.lines(box, []string{c.Text}, style)
		}
		column += c.Span + 1
	}
	s.y += height
}

func (s *sheets) bar(box canvas.Box, parts []part) {
	x := box.X
	for _, p := range parts {
		s.fill(canvas.Box{X: x, Y: box.Y, Width: p.Share * box.Width, Height: box.Height}, levelColour(p.Level))
		x += p.Share * box.Width
	}
	s.paint(box, canvas.Style{Stroke: pale, Width: 0.1})
}
