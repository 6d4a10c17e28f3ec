package bulletin

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"etd/internal/publish/course"
	"etd/internal/publish/place"
)

const (
	// headlineShare is how much a class and those worse must cover to be the headline. It is above the
	// fifth that is in D1 or worse on an average day.
	headlineShare = 0.25
	// localShare is the least drought that the headline mentions.
	localShare = 0.05
	// leastInSeason is the share of the whole below which all of it counts as out of season.
	leastInSeason = 0.02
)

func (f *facts) allOutOfSeason() bool {
	return f.whole.dormant > (1-leastInSeason)*f.whole.total() && len(f.inState(assessed)) == 0
}

func (f *facts) wellSeen() bool { return f.whole.seen() >= leastSeen }

func (f *facts) regionsInDrought() []region {
	return f.where(func(r region) bool { return f.hasRegions && r.inDrought() })
}

func (w writer) headline() (text string, tone color.NRGBA) {
	dry := w.regionsInDrought()
	switch {
	case w.baseline == nil:
		return w.Say(noBaselineHeadline), unseenColour
	case w.allOutOfSeason():
		return w.Say(outOfSeasonHeadline), dormantColour
	case !w.wellSeen() && len(dry) > 0:
		return w.Say(partlySeenHeadline, len(dry)), levelColour(d1)
	case !w.wellSeen():
		return w.Say(unseenHeadline), unseenColour
	}
	for l := d4; l >= d1; l-- {
		if w.whole.share(l) >= headlineShare {
			return w.Say(coversHeadline, orWorse[l], w.covered(l)), levelColour(l)
		}
	}
	switch {
	case len(dry) > 0:
		return w.Say(regionsHeadline, len(dry), len(w.inState(assessed))), levelColour(d1)
	case w.whole.share(d1) >= localShare:
		return w.Say(localHeadline, w.covered(d1)), levelColour(d0)
	case w.wholeIsWeighted:
		return w.Say(littleCountedHeadline, w.counted()), accent
	}
	return w.Say(littleHeadline), accent
}

// covered is how much lies in a class or worse, as the object of "covers".
func (w writer) covered(least level) string {
	amount := w.rough(w.whole.classed.from(least))
	switch {
	case !w.wholeIsWeighted:
		return w.Say(ofAreaAssessed, w.Percent(w.whole.share(least)))
	case w.weight.Unit == place.People:
		return w.Say(landOfPeople, amount) + w.weightLabel()
	}
	return w.Say(someHectares, amount) + w.ofLand()
}

// rough keeps three digits, which is more than a weight's raster knows.
func (writer) rough(amount float64) int {
	step := math.Pow10(max(0, int(math.Log10(max(amount, 1)))-2))
	return int(math.Round(amount/step) * step)
}

func (w writer) tiles() (tiles []tile) {
	if w.baseline == nil || w.whole.assessed() == 0 {
		return nil
	}
	for _, l := range []level{d1, d2} {
		switch {
		case !w.wellSeen(): // a small number would pass for good news
		case w.wholeIsWeighted:
			tiles = append(tiles, tile{w.Number(float64(w.rough(w.whole.classed.from(l))), 0), w.Say(amountTile, w.counted(), l.code())})
		default:
			tiles = append(tiles, tile{w.Percent(w.whole.share(l)), w.Say(shareTile, l.code())})
		}
	}
	if judged := len(w.inState(assessed)); w.hasRegions && judged > 0 {
		tiles = append(tiles, tile{w.Say(soManyOf, len(w.regionsInDrought()), judged), w.Say(regionsTile)})
	}
	return append(tiles, tile{w.Percent(w.whole.seen()), w.Say(seenTile)})
}

func (l level) code() string { return [...]string{"", "D0", "D1", "D2", "D3", "D4"}[l] }

// sentences say where it is dry, since when, and what has changed.
func (w writer) sentences() []string {
	switch {
	case w.baseline == nil:
		return w.withoutBaseline()
	case w.allOutOfSeason():
		return []string{w.Say(outOfSeasonMeans)}
	}
	sentences := slices.Concat(w.extent(), w.whereDry(), w.worst(), w.changes())
	if resting := w.whole.dormant / w.whole.total(); resting >= headlineShare {
		sentences[0] += " " + w.Say(muchOutOfSeason, w.Percent(resting)) // or a share of what was assessed would pass for one of all
	}
	if unseen := w.inState(unknown); w.hasRegions && len(unseen) > 0 {
		sentences = append(sentences, w.Say(unknownRegions, len(unseen), w.names(unseen)))
	}
	return sentences
}

func (w writer) withoutBaseline() []string {
	sentences := []string{w.Say(noBaselineMeans, course.MinYears)}
	seen := w.where(func(r region) bool { return !math.IsNaN(r.demandMet) })
	switch {
	case len(seen) == 0:
		return append(sentences, w.Say(noET))
	case len(w.regions) == 1:
		sentences = append(sentences, w.Say(demandMetWhole, w.ratio(seen[0].demandMet)))
	default:
		sentences = append(sentences, w.Say(demandMetLeast, nameOf(seen[0]), w.ratio(seen[0].demandMet)))
	}
	return append(sentences, w.Say(lowIsNotDrought))
}

// ratio is a percentage that may pass 100.
func (w writer) ratio(v float64) string {
	if v > 0.99 {
		v = math.Round(v*100) / 100
	}
	return w.Percent(v)
}

func (w writer) extent() []string {
	switch {
	case !w.wellSeen():
		return []string{w.Say(littleSeen)}
	case w.whole.share(d1) == 0:
		return []string{w.Say(noDrought, w.Percent(w.whole.share(d0)))}
	case w.wholeIsWeighted:
		return []string{w.Say(droughtCoversAmount, w.covered(d1), w.Percent(w.whole.share(d1)))}
	case w.whole.share(d2) == 0:
		return []string{w.Say(droughtCoversMildly, w.covered(d1))}
	}
	return []string{w.Say(droughtCovers, w.covered(d1), w.Percent(w.whole.share(d2)))}
}

func (w writer) whereDry() []string {
	switch dry := w.regionsInDrought(); {
	case len(dry) > 1:
		return []string{w.Say(dryRegions, len(dry), w.names(dry))}
	case len(dry) == 1:
		return nil // worst names it
	}
	partly := w.where(func(r region) bool { return w.hasRegions && r.Shares.from(d1) >= localShare })
	if len(partly) > 0 {
		return []string{w.Say(partlyDryRegions, w.names(partly))}
	}
	return nil
}

// worst tells of the first region that is in drought.
func (w writer) worst() []string {
	dry := w.where(region.inDrought)
	if len(dry) == 0 {
		return nil
	}
	r, text := dry[0], w.Say(wholeInDrought)
	switch {
	case len(dry) > 1:
		text = w.Say(worstRegion, nameOf(r), r.Level.code())
	case w.hasRegions:
		text = w.Say(onlyRegion, nameOf(r), r.Level.code())
	}
	switch {
	case !r.sinceOrEarlier:
		text += " " + w.Say(droughtSince, r.since)
	case r.since < w.date:
		text += " " + w.Say(droughtSinceAtLeast, r.since)
	}
	if r.rank.Years > 0 {
		text += " " + w.Say(itsET, w.rankOf(r.rank))
	}
	if percent := r.rain.PercentOfNormal(); w.seasonHasRain() && !math.IsNaN(percent) {
		text += " " + w.Say(itsRain, w.Span(w.seasonFirst, w.rainLast), w.ratio(percent/100))
	}
	return []string{text}
}

// rankOf counts from the nearer end.
func (w writer) rankOf(rank course.Rank) string {
	switch {
	case rank.FromLowest == 1:
		return w.Say(lowestOf, rank.Years)
	case rank.FromHighest == 1:
		return w.Say(highestOf, rank.Years)
	case rank.FromLowest == rank.Years && rank.FromHighest == rank.Years:
		return w.Say(sameInAll, rank.Years)
	case rank.FromHighest == rank.Years:
		return w.Say(jointLowestOf, rank.Years)
	case rank.FromLowest == rank.Years:
		return w.Say(jointHighestOf, rank.Years)
	case rank.FromLowest <= rank.FromHighest:
		return w.Say(nthLowestOf, w.Ordinal(rank.FromLowest), rank.Years)
	}
	return w.Say(nthHighestOf, w.Ordinal(rank.FromHighest), rank.Years)
}

func (w writer) changes() (sentences []string) {
	compared := w.where(func(r region) bool { return !math.IsNaN(r.change) })
	if len(compared) == 0 {
		return nil
	}
	since := w.Say(sinceDate, w.before)
	if w.beforeWasIssued {
		since = w.Say(sinceBulletin, w.before)
	}
	worse, better := w.where(region.worsened), w.where(region.eased)
	byChange := func(a, b region) int { return cmp.Compare(math.Abs(b.change), math.Abs(a.change)) }
	slices.SortStableFunc(worse, byChange)
	slices.SortStableFunc(better, byChange)
	switch {
	case len(worse)+len(better) == 0:
		return []string{w.Say(littleChange, since)}
	case !w.hasRegions && len(worse) > 0:
		return []string{w.Say(wholeWorsened, since)}
	case !w.hasRegions:
		return []string{w.Say(wholeEased, since)}
	case len(worse) == 0:
		return []string{w.Say(onlyEased, since, len(better), w.names(better))}
	}
	text := w.Say(worsenedIn, since, len(worse), w.names(worse))
	if len(better) > 0 {
		text += " " + w.Say(easedIn, len(better), w.names(better))
	}
	return []string{text}
}
