package bulletin

import (
	"math"
	"slices"

	"etd/internal/publish/canvas"
	"etd/internal/publish/course"
)

// courses charts the worst regions on one scale, and over the same days.
func (w writer) courses() courses {
	c := courses{Title: w.Say(coursesTitle), Intro: w.Say(coursesIntro), Keys: []key{{Colour: worseInk, Label: w.Say(thisYear), Line: true}}}
	first, topMM, hasRange := courseDays, 0.5, false
	var charted []int
	for i, r := range w.regions {
		start := slices.IndexFunc(r.course, func(d course.Day) bool { return !math.IsNaN(d.Value) })
		if start < 0 || start == len(r.course)-1 {
			continue
		}
		charted, first = append(charted, i), min(first, start)
		for _, d := range r.course[start:] {
			for _, v := range []float64{d.Value, d.Highest} {
				if v > topMM {
					topMM = v
				}
			}
			hasRange = hasRange || d.Years >= course.MinYears
		}
	}
	if hasRange {
		c.Keys = append(c.Keys, key{Colour: accent, Label: w.Say(medianOfEarlier), Line: true, Dashed: true}, key{Colour: rangeColour, Label: w.Say(rangeOfEarlier)})
	}
	if w.baseline == nil || !w.hasRegions {
		c.Title = w.Say(plainCoursesTitle)
	}
	for _, i := range charted {
		r := w.regions[i]
		chart := figure{Title: nameOf(r), aspect: 1.75, draw: func(c canvas.Canvas, box canvas.Box) { w.drawCourse(c, box, r.course[first:], topMM) }}
		switch {
		case !w.hasRegions:
			chart.Title = w.Say(wholeArea)
		case w.baseline != nil:
			chart.Title = w.Number(float64(i+1), 0) + ". " + chart.Title
		}
		if last := r.course[len(r.course)-1]; r.rank.Years > 0 {
			chart.Caption = w.Say(labelled, w.Say(mmADay, w.Number(last.Value, 1)), w.rankOf(r.rank))
		} else if !math.IsNaN(last.Value) {
			chart.Caption = w.Say(mmADay, w.Number(last.Value, 1))
		}
		c.Charts = append(c.Charts, chart)
	}
	return c
}

func (w writer) drawCourse(c canvas.Canvas, box canvas.Box, days []course.Day, topMM float64) {
	plot := canvas.Box{X: box.X + 5.5, Y: box.Y + 1.5, Width: box.Width - 6.5, Height: box.Height - 6}
	step := roundStep(topMM / 5)
	steps := math.Ceil(topMM / step)
	at := func(day int, mm float64) canvas.Point {
		return canvas.Point{X: plot.X + plot.Width*float64(day)/float64(len(days)-1), Y: plot.Bottom() - plot.Height*max(mm, 0)/(steps*step)}
	}
	// trace breaks a line where a value is missing.
	trace := func(value func(course.Day) float64) (lines [][]canvas.Point) {
		for i, d := range days {
			if math.IsNaN(value(d)) {
				continue
			}
			if i == 0 || math.IsNaN(value(days[i-1])) {
				lines = append(lines, nil)
			}
			lines[len(lines)-1] = append(lines[len(lines)-1], at(i, value(d)))
		}
		return lines
	}
	label, decimals := canvas.TextStyle{SizePt: 6.5, Colour: faint, Anchor: canvas.Right}, 0
	if step < 1 {
		decimals = 1
	}
	for i := range int(steps) + 1 {
		left := at(0, float64(i)*step)
		c.Path(canvas.Style{Stroke: rule, Width: 0.1}, []canvas.Point{left, {X: plot.Right(), Y: left.Y}})
		c.Text(canvas.Point{X: left.X - 1, Y: left.Y + 0.8}, w.Number(float64(i)*step, decimals), label)
	}
	band := trace(func(d course.Day) float64 { return d.Highest })
	for i, lower := range trace(func(d course.Day) float64 { return d.Lowest }) {
		slices.Reverse(lower)
		band[i] = append(band[i], lower...)
	}
	c.Path(canvas.Style{Fill: rangeColour}, band...)
	c.Path(canvas.Style{Stroke: accent, Width: 0.25, Dashed: true}, trace(func(d course.Day) float64 { return d.Median })...)
	c.Path(canvas.Style{Stroke: worseInk, Width: 0.55}, trace(func(d course.Day) float64 { return d.Value })...)

	axis := canvas.Style{Stroke: faint, Width: 0.15}
	c.Path(axis, []canvas.Point{at(0, 0), at(len(days)-1, 0)})
	label.Anchor = canvas.Centre
	for i, d := range days {
		const fewDays, labelMM = 45, 5
		tick, dayOfMonth := at(i, 0), d.Date.Time().Day()
		if dayOfMonth == 1 || len(days) < fewDays && (dayOfMonth == 11 || dayOfMonth == 21) {
			c.Path(axis, []canvas.Point{tick, {X: tick.X, Y: tick.Y + 0.8}})
			c.Text(canvas.Point{X: min(tick.X, box.Right()-labelMM), Y: tick.Y + 3.4}, w.ShortDate(d.Date), label)
		}
	}
}
