package bulletin

import (
	"math"
	"slices"
	"strings"

	"etd/internal/science/drought"
)

const (
	// shortBaselineYears is the length below which the reader is warned.
	shortBaselineYears = 10
	// notableShare is how much of the land must lack an input for the reader to be told.
	notableShare = 0.1
	// poorRain is the share of normal at or below which rain alone would suggest drought.
	poorRain = 0.6
)

// trust says how far the bulletin can be relied on.
func (w writer) trust() (paragraphs []string) {
	for _, sentences := range [][]string{w.coverage(), w.baselineNotes(), w.inputNotes(), w.disagreements()} {
		if len(sentences) > 0 {
			paragraphs = append(paragraphs, strings.Join(sentences, " "))
		}
	}
	return paragraphs
}

func (w writer) coverage() (sentences []string) {
	if !w.hasRegions {
		sentences = append(sentences, w.Say(noRegions))
	}
	total, counted := w.whole.total(), w.Say(areaWord)
	if w.baseline == nil || total == 0 {
		return sentences
	}
	if w.wholeIsWeighted {
		counted = w.counted()
	}
	sentences = append(sentences, w.Say(coverageOf, counted, w.Percent(w.whole.assessed()/total), w.Percent(w.whole.dormant/total), w.Percent(w.whole.unseen/total)))
	if !w.hasRegions {
		return sentences
	}
	if resting := w.inState(outOfSeason); len(resting) > 0 {
		sentences = append(sentences, w.Say(restingRegions, len(resting), w.names(resting)))
	}
	if unseen := w.inState(unknown); len(unseen) > 0 {
		sentences = append(sentences, w.Say(unknownMeans, len(unseen)))
	}
	if w.weight.Name == "" {
		return sentences
	}
	if uncounted := w.where(func(r region) bool { return r.Weight == "" }); len(uncounted) > 0 {
		sentences = append(sentences, w.Say(uncountedRegions, w.counted(), len(uncounted), w.names(uncounted)))
	} else if w.amountsOverlap {
		sentences = append(sentences, w.Say(overlappingRegions))
	}
	return sentences
}

func (w writer) baselineNotes() (sentences []string) {
	years := len(w.baseline)
	if years == 0 {
		return []string{w.Say(noBaselineYet)}
	}
	sentences = append(sentences, w.Say(baselineOf, years, slices.Min(w.baseline), slices.Max(w.baseline)))
	if years < shortBaselineYears {
		sentences = append(sentences, w.Say(shortBaseline))
	}
	if w.inputs.unlike != "" {
		sentences = append(sentences, w.Say(unlikeBaseline))
	}
	if note := strings.Trim(w.inputs.unlike+"; "+w.inputs.basis, "; "); note != "" {
		const mostLetters = 400
		if letters := []rune(note); len(letters) > mostLetters {
			note = string(letters[:mostLetters]) + "…"
		}
		sentences = append(sentences, w.Say(technicalNote, note))
	}
	return sentences
}

func (w writer) inputNotes() (sentences []string) {
	in := w.inputs
	add := func(holds bool, sentence string) {
		if holds {
			sentences = append(sentences, sentence)
		}
	}
	add(in.missingDays > 0, w.Say(missingDays, in.missingDays, meanDays))
	add(in.lackingDays > 0, w.Say(lackingDays, in.lackingDays, meanDays))
	for _, stale := range in.stale {
		product, satellite, isOne := strings.Cut(stale.name, " from ")
		if known, found := inputNames[product]; found {
			product = w.Say(known)
		}
		if isOne {
			product += " (" + satellite + ")"
		}
		add(stale.newest != 0, w.Say(staleSince, product, stale.newest))
		add(stale.newest == 0, w.Say(neverCame, product))
	}
	add(in.oldSurface >= notableShare, w.Say(oldSurface, w.Percent(in.oldSurface)))
	add(in.noWeather >= notableShare, w.Say(noWeather, w.Percent(in.noWeather)))
	add(in.longClouded >= notableShare, w.Say(longClouded, w.Percent(in.longClouded), longCloudedDays))
	add(w.rainLast == 0, w.Say(noRain))
	add(w.rainLast != 0 && w.rainLast < w.date, w.Say(rainEnds, w.rainLast))
	add(len(sentences) == 0, w.Say(inputsWhole, meanDays))
	add(in.provisional, w.Say(provisionalInputs))
	return sentences
}

// disagreements sets the index from temperature alone, which owes nothing to rain data, against the rain and the class.
func (w writer) disagreements() (sentences []string) {
	if w.baseline == nil {
		return nil
	}
	hot := func(r region) bool { return r.State == assessed && r.thermal <= drought.ClassLimits[d1-d0] }
	cool := func(r region) bool { return r.State == assessed && r.thermal >= 0 }
	tell := func(meets func(region) bool, say func(where string) string) {
		found := w.where(meets)
		if len(found) == 0 {
			return
		}
		where := w.Say(overTheArea)
		if w.hasRegions {
			where = w.Say(inRegions, len(found), w.names(found))
		}
		sentences = append(sentences, say(where))
	}
	tell(func(r region) bool { return hot(r) && r.recentRain >= 1 }, func(where string) string { return w.Say(hotDespiteRain, recentRainDays, where) })
	tell(func(r region) bool { return cool(r) && r.recentRain <= poorRain }, func(where string) string { return w.Say(coolDespiteNoRain, recentRainDays, where) })
	tell(func(r region) bool { return cool(r) && r.inDrought() }, func(where string) string { return w.Say(droughtWithoutHeat, where) })
	if len(sentences) > 0 {
		return sentences
	}
	switch compared := w.where(func(r region) bool { return r.State == assessed && !math.IsNaN(r.thermal+r.recentRain) }); {
	case len(compared) == 0:
		return []string{w.Say(notCompared)}
	case w.hasRegions:
		return []string{w.Say(noDisagreementIn, len(compared))}
	}
	return []string{w.Say(noDisagreement)}
}

// reading explains the terms.
func (w writer) reading() []string {
	if w.baseline == nil {
		return []string{w.Say(aboutET)}
	}
	return []string{w.Say(aboutET) + " " + w.Say(aboutClasses), w.Say(aboutLimits)}
}
