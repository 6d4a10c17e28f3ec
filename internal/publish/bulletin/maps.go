package bulletin

import (
	"errors"
	"io/fs"
	"math"

	"etd/internal/base/calendar"
	"etd/internal/publish/language"
	"etd/internal/publish/picture"
)

// readPeriod gives a map without classes something to show: each cell's mean ET, and its share of the demand.
func (m *landMap) readPeriod(first, last calendar.Date) error {
	cells := len(m.classes)
	m.meanET, m.demandMet = make([]float32, cells), make([]float32, cells)
	days := make([]uint8, cells)
	for date := first; date <= last; date++ {
		day, err := m.land.archive.Day(date)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return err
		}
		et, etErr := m.land.read(day, "et")
		et0, et0Err := m.land.read(day, "et0")
		day.Close()
		if err := errors.Join(etErr, et0Err); err != nil {
			return err
		}
		for cell := range et {
			if !math.IsNaN(float64(et[cell] + et0[cell])) {
				m.meanET[cell] += et[cell]
				m.demandMet[cell] += et0[cell]
				days[cell]++
			}
		}
	}
	for cell, et := range m.meanET { // no days give NaN
		m.meanET[cell], m.demandMet[cell] = et/float32(days[cell]), et/m.demandMet[cell]
	}
	return nil
}

func (w writer) maps() []figure {
	if w.baseline == nil {
		return []figure{
			w.valueMap(demandMapTitle, w.chart.demandMet, []float64{0.2, 0.4, 0.6, 0.8}, w.Percent),
			w.valueMap(etMapTitle, w.chart.meanET, []float64{1, 2, 3, 4}, func(v float64) string { return w.Number(v, 0) + "\u00a0mm" }),
		}
	}
	return []figure{w.classMap(), w.changeMap()}
}

func (w writer) classMap() figure {
	var keys []key
	for l := d4; l >= none; l-- {
		keys = append(keys, key{Colour: levelColour(l), Label: w.Say(classNames[l])})
	}
	keys = append(keys, key{Colour: dormantColour, Label: w.Say(outOfSeasonLabel)}, key{Colour: unseenColour, Label: w.Say(unknownLabel)})
	return w.mapOf(w.Say(classMapTitle, w.date), keys, int(levels), func(cell int) int {
		code := w.chart.classes[cell]
		if level(code) < levels {
			return int(d4) - int(code)
		}
		return int(code)
	})
}

func (w writer) changeMap() figure {
	var keys []key
	for i, label := range changeNames {
		keys = append(keys, key{Colour: changeColours[len(changeColours)-1-i], Label: w.Say(label)})
	}
	const steady, resting, uncompared = 2, 5, 6
	keys = append(keys, key{Colour: dormantColour, Label: w.Say(outOfSeasonLabel)}, key{Colour: unseenColour, Label: w.Say(uncomparedLabel)})
	heading := w.Say(changeMapTitle, w.before)
	switch {
	case w.before == 0:
		heading = w.Say(noChangeMapTitle)
	case w.beforeWasIssued:
		heading = w.Say(changeFromBulletin, w.before)
	}
	f := w.mapOf(heading, keys, len(changeNames), func(cell int) int {
		change := w.chart.change(cell)
		switch {
		case w.chart.classes[cell] == cellDormant:
			return resting
		case math.IsNaN(change):
			return uncompared
		}
		return steady - min(max(int(change), -2), 2)
	})
	if w.before != 0 && !w.beforeWasIssued {
		f.Caption += " " + w.Say(changeFromArchive)
	}
	return f
}

func (w writer) valueMap(heading language.Phrase, values []float32, breaks []float64, spell func(float64) string) figure {
	scale := picture.Classed(picture.Water[:8], breaks)
	keys := []key{{Label: w.Say(upTo, spell(breaks[0]))}}
	for i, limit := range breaks[1:] {
		keys = append(keys, key{Label: w.Say(between, spell(breaks[i]), spell(limit))})
	}
	keys = append(keys, key{Label: w.Say(over, spell(breaks[len(breaks)-1]))})
	for i := range keys {
		keys[i].Colour = scale.ClassColour(i)
	}
	return w.mapOf(w.Say(heading), append(keys, key{Colour: unseenColour, Label: w.Say(unknownLabel)}), len(keys), func(cell int) (class int) {
		if math.IsNaN(float64(values[cell])) {
			return len(breaks) + 1
		}
		for class < len(breaks) && float64(values[cell]) > breaks[class] {
			class++
		}
		return class
	})
}

// mapOf draws each cell of land in the colour of its key. The first `valued` keys are given their share of the area
// that has one of them, as in the sentences; the others are listed only if they are on the map.
func (w writer) mapOf(heading string, keys []key, valued int, keyOf func(cell int) int) figure {
	areas := make([]float64, len(keys))
	var known float64
	w.chart.land.each(func(cell int, area float64) {
		if w.chart.classes[cell] == cellWater {
			return
		}
		k := keyOf(cell)
		areas[k] += area
		if k < valued {
			known += area
		}
	})
	var marks []mark
	for i, r := range w.regions[:min(len(w.regions), mostCourses)] {
		if w.hasRegions && len(w.regions) > 1 && r.State == assessed && r.Shares.from(d1) > 0 {
			marks = append(marks, mark{r.centre, w.Number(float64(i+1), 0)})
		}
	}
	f := w.chart.figure(keys, keyOf, marks, w.Language)
	f.Title = heading
	if known > 0 {
		f.Caption = w.Say(sharesOfArea)
	}
	if len(marks) > 0 {
		f.Caption += " " + w.Say(numbersOnMap)
	}
	for i, k := range keys {
		if i < valued {
			k.Value = w.Percent(areas[i] / known)
		}
		if i < valued && known > 0 || areas[i] > 0 {
			f.Keys = append(f.Keys, k)
		}
	}
	return f
}
