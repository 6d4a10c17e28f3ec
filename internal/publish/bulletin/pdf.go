package bulletin

import (
	"sort"
	"strings"

	"etd/internal/publish/canvas"
)

const mostPages = 4

// pdf also gives the letters that it could not draw.
func (doc *document) pdf(typesetter *canvas.Typesetter) (file []byte, lacking []rune, err error) {
	s := doc.fit(typesetter)
	out := canvas.NewPDF(typesetter, canvas.About{Title: doc.Name(), Author: doc.Centre, Language: doc.Language.String(), Made: doc.made})
	for i, page := range s.pages {
		out.AddPage()
		for _, draw := range page {
			draw(out)
		}
		doc.footer(out, typesetter, i+1, len(s.pages))
	}
	file, err = out.Bytes()
	return file, s.lacking, err
}

// fit makes the figures a little smaller if that saves a page, and cuts the table down to what four pages hold.
func (doc *document) fit(typesetter *canvas.Typesetter) *sheets {
	const smaller, moreThanFit = 0.85, 200
	rows := min(len(doc.Table.Rows), moreThanFit)
	roomy, tight := doc.layOut(typesetter, rows, 1), doc.layOut(typesetter, rows, smaller)
	switch {
	case len(roomy.pages) <= min(len(tight.pages), mostPages):
		return roomy
	case len(tight.pages) <= mostPages:
		return tight
	}
	tooMany := sort.Search(rows, func(rows int) bool { return len(doc.layOut(typesetter, rows, 1).pages) > mostPages })
	return doc.layOut(typesetter, max(tooMany-1, 0), 1)
}

func (doc *document) layOut(typesetter *canvas.Typesetter, rows int, figureScale float64) *sheets {
	s := &sheets{Typesetter: typesetter, figureScale: figureScale}
	s.newPage()
	s.masthead(doc)
	s.headline(doc)
	for _, sentence := range doc.Sentences {
		s.paragraph(sentence, bodyText, true)
	}
	s.maps(doc.Maps)
	s.section(doc.Remarks, bodyText, false)
	s.table(doc.Table, rows, doc.Language)
	if len(s.pages) == 1 {
		s.newPage()
	}
	s.courses(doc.Courses)
	s.section(doc.Trust, smallText, true)
	credits := strings.Join(doc.Credits, " ")
	if len(s.lacking) > 0 {
		credits += " " + doc.Language.Say(boxesNote)
	}
	// The credits never have a page to themselves.
	endMM := headingMM + s.height(credits, noteText) + 2
	for _, paragraph := range doc.Reading.Paragraphs {
		endMM += s.height(paragraph, smallText)
	}
	s.need(endMM)
	s.section(doc.Reading, smallText, false)
	s.y += 2
	s.paragraph(credits, noteText, false)
	return s
}

func (doc *document) footer(c canvas.Canvas, typesetter *canvas.Typesetter, number, pages int) {
	const y, numberMM = canvas.PageHeightMM - 10, 26
	c.Path(canvas.Style{Stroke: rule, Width: 0.2}, []canvas.Point{{X: leftMM, Y: y - 4}, {X: leftMM + widthMM, Y: y - 4}})
	x, style := leftMM, noteText
	if doc.Simulated != "" {
		warning := canvas.TextStyle{SizePt: style.SizePt, Bold: true, Colour: worseInk}
		c.Text(canvas.Point{X: x, Y: y}, doc.Simulated, warning)
		x += typesetter.Width(doc.Simulated, warning) + 3
	}
	c.Text(canvas.Point{X: x, Y: y}, typesetter.Wrap(doc.Title+" · "+doc.Period, style, leftMM+widthMM-numberMM-x, 1)[0], style)
	style.Anchor = canvas.Right
	c.Text(canvas.Point{X: leftMM + widthMM, Y: y}, doc.Language.Say(pageOf, number, pages), style)
}

func (s *sheets) masthead(doc *document) {
	const logoWidthMM, logoHeightMM = 44, 18
	words, least := s.free(0), s.y
	if doc.logo != nil {
		box := canvas.Box{Y: s.y, Width: min(logoWidthMM, logoHeightMM*doc.logo.aspect), Height: min(logoHeightMM, logoWidthMM/doc.logo.aspect)}
		box.X = leftMM + widthMM - box.Width
		s.draw(func(c canvas.Canvas) { c.Image(box, doc.logo.png) })
		words.Width, least = widthMM-box.Width-6, box.Bottom()
	}
	words.Y += s.text(words, doc.Centre, canvas.TextStyle{SizePt: 10, Bold: true, Colour: faint}, 2)
	words.Y += s.text(words, doc.Title, canvas.TextStyle{SizePt: 20, Bold: true, Colour: accent}, 2)
	words.Y += s.text(words, doc.Period, canvas.TextStyle{SizePt: 10.5, Colour: faint}, 1)
	s.y = max(words.Y, least) + 2
	s.rule(s.y, 0.7, accent)
	s.y += 2.5
	for _, banner := range doc.Banners {
		s.fill(canvas.Box{X: leftMM, Y: s.y, Width: widthMM, Height: 6}, worseInk)
		s.text(canvas.Box{X: leftMM + 3, Y: s.y + 0.9, Width: widthMM - 6}, banner, canvas.TextStyle{SizePt: 9, Bold: true, Colour: white}, 1)
		s.y += 7
	}
}

func (s *sheets) headline(doc *document) {
	s.y += 2.5
	height := s.text(s.free(5), doc.Headline, canvas.TextStyle{SizePt: 15.5, Bold: true, Colour: ink}, 3)
	s.fill(canvas.Box{X: leftMM, Y: s.y, Width: 2, Height: height}, doc.Tone)
	s.y += height + 4
	if len(doc.Tiles) == 0 {
		return
	}
	const gapMM, padMM, valueMM = 2.5, 2.5, 8.5
	width := (widthMM+gapMM)/float64(len(doc.Tiles)) - gapMM
	lines := 0
	for _, t := range doc.Tiles {
		lines = max(lines, len(s.Wrap(t.Label, noteText, width-2*padMM, 3)))
	}
	height = valueMM + float64(lines)*leading(noteText) + 1.8
	for i, t := range doc.Tiles {
		x := leftMM + float64(i)*(width+gapMM)
		s.fill(canvas.Box{X: x, Y: s.y, Width: width, Height: height}, panel)
		s.text(canvas.Box{X: x + padMM, Y: s.y + 1.4, Width: width - 2*padMM}, t.Value, canvas.TextStyle{SizePt: 15, Bold: true, Colour: accent}, 1)
		s.text(canvas.Box{X: x + padMM, Y: s.y + valueMM, Width: width - 2*padMM}, t.Label, noteText, 3)
	}
	s.y += height + 4
}

const keyMM = 4.0

// maps stand side by side, and shrink to stay on the first page.
func (s *sheets) maps(maps []figure) {
	const gapMM, titleMM, leastMM = 6, 5.5, 45
	width := (widthMM - gapMM) / 2
	keyRows, captionLines := 0, 0
	for _, m := range maps {
		keyRows, captionLines = max(keyRows, (len(m.Keys)+1)/2), max(captionLines, len(s.Wrap(m.Caption, noteText, width, 3)))
	}
	beneath := 3 + float64(keyRows)*keyMM + float64(captionLines)*leading(noteText)
	s.y += 2.5
	s.need(titleMM + leastMM + beneath)
	height := min(s.figureScale*width/maps[0].aspect, bottomMM-s.y-titleMM-beneath)
	for i, m := range maps {
		box := canvas.Box{X: leftMM + float64(i)*(width+gapMM), Y: s.y, Width: width}
		s.text(box, m.Title, captionText, 1)
		frame := canvas.Box{X: box.X, Y: s.y + titleMM, Width: width, Height: height}
		s.draw(func(c canvas.Canvas) { m.draw(c, frame) })
		box.Y = frame.Bottom() + 2
		for k, entry := range m.Keys {
			column := float64(k / keyRows)
			s.key(canvas.Box{X: box.X + column*(width/2+1.5), Y: box.Y + float64(k%keyRows)*keyMM, Width: width/2 - 1.5}, entry)
		}
		box.Y += float64(keyRows)*keyMM + 1
		s.text(box, m.Caption, noteText, 3)
	}
	s.y += titleMM + height + beneath
}

// key gives the width that its swatch and label take.
func (s *sheets) key(box canvas.Box, k key) (usedMM float64) {
	const swatchMM, indentMM = 4, 5.2
	swatch := canvas.Box{X: box.X, Y: box.Y + 0.4, Width: swatchMM, Height: 2.8}
	if k.Line {
		pen, y := canvas.Style{Stroke: k.Colour, Width: 0.55}, box.Y+1.8
		if k.Dashed {
			pen.Width, pen.Dashed = 0.25, true
		}
		s.draw(func(c canvas.Canvas) { c.Path(pen, []canvas.Point{{X: swatch.X, Y: y}, {X: swatch.Right(), Y: y}}) })
	} else {
		s.paint(swatch, canvas.Style{Fill: k.Colour, Stroke: pale, Width: 0.1})
	}
	label := canvas.TextStyle{SizePt: noteText.SizePt, Colour: ink}
	s.lines(canvas.Box{X: box.X + indentMM, Y: box.Y}, []string{k.Label}, label)
	s.text(box, k.Value, canvas.TextStyle{SizePt: label.SizePt, Bold: true, Colour: ink, Anchor: canvas.Right}, 1)
	return indentMM + s.Width(k.Label, label)
}

func (s *sheets) courses(c courses) {
	if len(c.Charts) == 0 {
		return
	}
	const across, gapMM = 3, 5.0
	width := (widthMM+gapMM)/across - gapMM
	plotMM, title := s.figureScale*width/c.Charts[0].aspect, canvas.TextStyle{SizePt: 8.5, Bold: true, Colour: ink}
	s.heading(c.Title, plotMM+24)
	s.paragraph(c.Intro, noteText, false)
	x := leftMM
	for _, k := range c.Keys {
		x += s.key(canvas.Box{X: x, Y: s.y}, k) + gapMM
	}
	s.y += keyMM + 1.5
	for first := 0; first < len(c.Charts); first += across {
		row := c.Charts[first:min(first+across, len(c.Charts))]
		var wordsMM float64
		for _, chart := range row {
			lines := float64(len(s.Wrap(chart.Title, title, width, 2)))*leading(title) + float64(len(s.Wrap(chart.Caption, noteText, width, 2)))*leading(noteText)
			wordsMM = max(wordsMM, lines)
		}
		s.need(wordsMM + plotMM)
		for i, chart := range row {
			box := canvas.Box{X: leftMM + float64(i)*(width+gapMM), Y: s.y, Width: width}
			box.Y += s.text(box, chart.Title, title, 2)
			s.text(box, chart.Caption, noteText, 2)
			plot := canvas.Box{X: box.X, Y: s.y + wordsMM + 0.5, Width: width, Height: plotMM}
			s.draw(func(c canvas.Canvas) { chart.draw(c, plot) })
		}
		s.y += wordsMM + plotMM + 2
	}
}
