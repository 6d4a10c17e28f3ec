package place

import (
	"math"
	"strings"
)

// The units of a weight.
const (
	Hectares = "hectares"
	People   = "people"
)

// The names of weights that need no other setting, since they stand for classes of the land cover.
const (
	Cropland  = "cropland"
	Rangeland = "rangeland"
)

// Weight is something that regions are also summarised by, in place of their area.
type Weight struct {
	Name string `json:"name"` // lower-case letters, digits and _; often Cropland, Rangeland or "people"
	Unit string `json:"unit"` // of its amounts: Hectares or People
}

// Weights lists the weights in the order of the settings. Where there is room for one, show the first.
func (s *Set) Weights() []Weight { return s.weights }

// WeightedKey names, in a region's Summary.Values, the weighted twin of a mean, a share, a coverage or the
// class, and each of the amounts: esi_4w_by_cropland, share_d2_by_cropland, amount_d2_by_cropland.
func WeightedKey(key, weight string) string { return key + "_by_" + weight }

// By gives a region's weighted values under the plain keys, so that ClassKeys, CoverageKey, Threshold.Key and
// OutOfSeason serve as they do by area. It adds the amounts. With "" it gives s.
//
// It is empty for a site, and for a region that the weight's raster or the domain covers only in part.
// A region that has none of the weight has only AmountTotalKey, which is 0.
func (s Summary) By(weight string) Summary {
	if weight == "" {
		return s
	}
	weighted, suffix := Summary{Kind: s.Kind, Name: s.Name, Values: map[string]float64{}}, WeightedKey("", weight)
	for key, v := range s.Values {
		if plain, found := strings.CutSuffix(key, suffix); found {
			weighted.Values[plain] = v
		}
	}
	return weighted
}

// AmountKeys name the whole hectares or people that were seen in no drought and in D0 to D4. Nothing is
// extrapolated, so each is a least amount. They are absent when under 30% of what is in season has a class.
// With AmountDormantKey and AmountUnseenKey they add up to AmountTotalKey, but for rounding.
var AmountKeys = [...]string{"amount_none", "amount_d0", "amount_d1", "amount_d2", "amount_d3", "amount_d4"}

// The amounts that a region with any of a weight always has.
const (
	AmountTotalKey   = "amount_total"
	AmountDormantKey = "amount_dormant" // out of season, and so without a class
	AmountUnseenKey  = "amount_unseen"  // without a class for want of data or of a baseline
)

// addAmounts completes the summary of a region by one weight, from what it has in all, in season, and in each class.
func (s Summary) addAmounts(total, inSeason float64, classed [len(AmountKeys)]float64) {
	s.Values[AmountTotalKey] = math.Round(total)
	if total == 0 {
		return
	}
	if _, present := s.Values[CoverageKey("et")]; !present {
		s.Values[CoverageKey("et")] = 0
	}
	seen := 0.0
	for _, amount := range classed {
		seen += amount
	}
	s.Values[AmountDormantKey], s.Values[AmountUnseenKey] = math.Round(max(0, total-inSeason)), math.Round(max(0, inSeason-seen))
	if seen < minSeen*inSeason {
		return // a 0 would pass for good news
	}
	for i, key := range AmountKeys {
		s.Values[key] = math.Round(classed[i])
	}
}
