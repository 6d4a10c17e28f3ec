package bulletin

import (
	"image/color"
	"math"
	"slices"
	"strings"

	"etd/internal/publish/canvas"
	"etd/internal/publish/course"
	"etd/internal/publish/language"
)

// table lists the regions. Its first column is their rank, and its second their name.
type table struct {
	Title, Intro string
	ScrollHint   string // for a narrow screen
	Groups       []cell // over the columns
	Columns      []cell
	Rows         [][]cell
	Notes        []string
	// leftOut says what a table cut to so many rows lacks.
	leftOut func(shown int) string
}

const nameColumn = 1

type cell struct {
	Text      string
	Span      int // further columns that it takes
	Anchor    canvas.Anchor
	Fill, Ink color.NRGBA // the zero colour for the usual
	Bar       []part      // in place of Text
}

// part is one class of a bar.
type part struct {
	Level level
	Share float64
}

func number(text string) cell { return cell{Text: text, Anchor: canvas.Right} }

func chip(text string, fill color.NRGBA) cell {
	return cell{Text: text, Anchor: canvas.Centre, Fill: fill, Ink: inkOn(fill)}
}

func (w writer) table() table {
	t := table{Title: w.Say(regionsTitle), Intro: w.Say(rankedByShare), ScrollHint: w.Say(scrollHint), leftOut: w.leftOut}
	t.Groups, t.Columns = []cell{{Span: 1}}, []cell{number(""), {Text: w.Say(regionColumn)}}
	for i, r := range w.regions {
		rank, name := w.Number(float64(i+1), 0), canvas.Plain(r.name)
		if r.State != assessed || !w.hasRegions {
			rank = ""
		}
		if !w.hasRegions {
			name = w.Say(wholeArea)
		}
		t.Rows = append(t.Rows, []cell{{Text: rank, Anchor: canvas.Right, Ink: faint}, {Text: name}})
	}
	if w.baseline == nil {
		w.addDemand(&t)
	} else {
		w.addClasses(&t)
	}
	w.addSeason(&t)
	if !w.hasRegions {
		t.Title, t.Intro, t.Columns[nameColumn].Text = w.Say(wholeArea), "", ""
	}
	return t
}

func (t *table) add(group string, columns []cell, cells func(row int) []cell) {
	over := cell{Text: group, Span: len(columns) - 1, Anchor: canvas.Centre}
	if len(columns) == 1 {
		over.Anchor = columns[0].Anchor
	}
	t.Groups = append(t.Groups, over)
	t.Columns = append(t.Columns, columns...)
	for i := range t.Rows {
		t.Rows[i] = append(t.Rows[i], cells(i)...)
	}
}

func (w writer) addDemand(t *table) {
	t.Title, t.Intro = w.Say(regionsOnlyTitle), w.Say(rankedByDemand)
	t.add("", []cell{number(w.Say(demandColumn))}, func(i int) []cell { return []cell{number(w.ratio(w.regions[i].demandMet))} })
}

func (w writer) addClasses(t *table) {
	unit, spell := w.Say(shareGroup), func(r region, l level) string { return w.Points(r.Shares[l]) }
	if slices.ContainsFunc(w.regions, func(r region) bool { return r.Weight != "" }) {
		t.Intro = w.Say(rankedByAmount, w.counted())
		unit, spell = w.amountColumns()
	}
	centred := func(p language.Phrase) cell { return cell{Text: w.Say(p), Anchor: canvas.Centre} }
	t.add("", []cell{centred(classColumn), {Text: w.Say(trendColumn)}, {Text: w.Say(sinceColumn)}}, func(i int) []cell {
		r := w.regions[i]
		if r.State != assessed {
			return []cell{w.withoutClass(r)}
		}
		class := chip(r.Level.code(), levelColour(r.Level))
		switch {
		case r.Level == none && r.Shares.from(d1) >= localShare:
			class.Text = w.Say(partlyDry)
		case r.Level == none:
			class.Text = w.Say(classNames[none])
		}
		return []cell{class, w.trend(r), {Text: w.since(r)}}
	})
	columns := []cell{{}, number(w.Say(noClass))}
	for l := d0; l < levels; l++ {
		columns = append(columns, chip(l.code(), levelColour(l)))
	}
	t.add(unit, columns, func(i int) []cell {
		r, cells := w.regions[i], []cell{{}}
		if r.State != assessed {
			t.Rows[i][len(t.Rows[i])-1].Span += len(columns)
			return nil
		}
		for l := range levels {
			c := number(spell(r, l))
			if r.Shares[l] > 0 {
				cells[0].Bar = slices.Insert(cells[0].Bar, 0, part{l, r.Shares[l]})
			} else {
				c.Ink = pale
			}
			cells = append(cells, c)
		}
		return cells
	})
	t.Notes = append(t.Notes, w.Say(classNote))
	if slices.ContainsFunc(w.regions, func(r region) bool { return r.since != 0 && r.sinceOrEarlier }) {
		t.Notes = append(t.Notes, w.Say(orEarlierNote))
	}
	if w.before != 0 {
		t.Notes = append(t.Notes, w.Say(trendNote, w.before))
	}
}

// amountColumns chooses a unit in which the largest amount has at most four digits.
func (w writer) amountColumns() (unit string, spell func(region, level) string) {
	var largest float64
	for _, r := range w.regions {
		largest = max(largest, slices.Max(r.amounts.classed[:]))
	}
	scale, decimals, unit := 1.0, 0, w.counted()
	switch {
	case largest >= 1e7:
		scale, decimals, unit = 1e6, 2, w.Say(inMillions, unit)
	case largest >= 1e5:
		scale, unit = 1e3, w.Say(inThousands, unit)
	case largest >= 1e4:
		scale, decimals, unit = 1e3, 1, w.Say(inThousands, unit)
	}
	return capitalised(unit), func(r region, l level) string {
		amount, least := r.amounts.classed[l]/scale, math.Pow10(-decimals)
		switch {
		case r.Weight == "": // its shares of the area are all that there is
			return w.Percent(r.Shares[l])
		case amount == 0:
			return "0"
		case amount < least/2:
			return "<" + w.Number(least, decimals)
		}
		return w.Number(amount, decimals)
	}
}

func (w writer) withoutClass(r region) cell {
	text := w.Say(unknownRow, w.Percent(r.seen))
	switch {
	case r.State == outOfSeason:
		text = w.Say(outOfSeasonLabel)
	case r.State == nothingToCount:
		text = w.Say(nothingToCountRow, w.counted())
	case r.seen >= leastSeen: // but too little of that is in season
		text = w.Say(unknownLabel)
	}
	return cell{Text: text, Span: 2, Ink: faint}
}

func (w writer) trend(r region) cell {
	switch {
	case r.worsened():
		return cell{Text: "▲ " + w.Say(trendWorse), Ink: worseInk}
	case r.eased():
		return cell{Text: "▼ " + w.Say(trendBetter), Ink: betterInk}
	case math.IsNaN(r.change):
		return cell{Text: language.Missing, Ink: faint}
	}
	return cell{Text: w.Say(trendSteady), Ink: faint}
}

func (w writer) since(r region) string {
	switch {
	case r.since == 0:
		return ""
	case r.sinceOrEarlier:
		return w.ShortDate(r.since) + "*"
	}
	return w.ShortDate(r.since)
}

func (w writer) addSeason(t *table) {
	add := func(group language.Phrase, total func(region) course.Total) {
		columns := []cell{number("mm"), number(w.Say(normalColumn))}
		if !slices.ContainsFunc(w.regions, func(r region) bool { return total(r).Years >= course.MinYears }) {
			columns = columns[:1]
		}
		t.add(w.Say(group), columns, func(i int) []cell {
			sum := total(w.regions[i])
			return []cell{number(w.Number(sum.Amount, 0)), number(w.ratio(sum.PercentOfNormal() / 100))}[:len(columns)]
		})
	}
	periods := []string{w.Say(etSpan, w.Span(w.seasonFirst, w.date))}
	if w.seasonHasRain() {
		add(rainGroup, func(r region) course.Total { return r.rain })
		periods = append(periods, w.Say(rainSpan, w.Span(w.seasonFirst, w.rainLast)))
	}
	add(etGroup, func(r region) course.Total { return r.et })
	if w.rainLast == w.date {
		periods = []string{w.Say(bothSpan, w.Span(w.seasonFirst, w.date))}
	}
	totals := w.Say(totalsNote, strings.Join(periods, w.Say(semicolon)))
	if w.isSeason {
		totals = w.Say(seasonNote, strings.Join(periods, w.Say(semicolon)))
	}
	t.Notes = append(t.Notes, totals)
	if slices.ContainsFunc(w.regions, func(r region) bool { return r.rain.FilledDays+r.et.FilledDays > 0 }) {
		t.Notes = append(t.Notes, w.Say(filledNote))
	}
	if w.baseline != nil {
		t.Notes = append(t.Notes, w.Say(normalNote))
	}
}

func (w writer) leftOut(shown int) string {
	rest := &facts{regions: w.regions[shown:]}
	text := w.Say(leftOut, len(rest.regions), len(w.regions))
	if w.baseline == nil {
		return text
	}
	var kinds []string
	add := func(label language.Phrase, regions []region) {
		if len(regions) > 0 {
			kinds = append(kinds, w.Say(labelled, label, len(regions)))
		}
	}
	add(inDroughtKind, rest.where(region.inDrought))
	add(notInDroughtKind, rest.where(func(r region) bool { return r.State == assessed && !r.inDrought() }))
	add(unknownKind, rest.inState(unknown))
	add(outOfSeasonKind, rest.inState(outOfSeason))
	add(nothingToCountKind, rest.inState(nothingToCount))
	return text + " " + w.Say(leftOutKinds, strings.Join(kinds, w.Say(semicolon)))
}
