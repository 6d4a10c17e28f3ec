package picture

import (
	"image/color"
	"math"
	"math/bits"
	"slices"
	"strings"

	"etd/internal/base/variable"
	"etd/internal/science/drought"
)

// Gap is the reason why a cell of a daily variable has no value.
type Gap uint8

// The gaps, in the order of Daily.Keys.
const (
	GapSea Gap = iota
	GapCloud
	GapNoBaseline
	GapOther
	// GapDormant also hides a value: out of season, an index is noise.
	GapDormant
)

var (
	noBaseline  = Key{"No baseline yet", color.NRGBA{0xc9, 0xbd, 0xdc, 255}}
	outOfSeason = Key{"Out of season", color.NRGBA{0x8f, 0xa8, 0x9a, 255}}
)

// Daily is how one variable of one daily file is drawn, on the web page and in exports alike.
type Daily struct {
	Scale   Scale
	Caption string // of the legend
	// Seasonal is true of a variable that is drawn as GapDormant where `dormant` is 1.
	Seasonal bool

	info         variable.Info
	anomaly      bool
	hasBaseline  bool
	water, cloud uint32 // quality flags
}

// cloudFlags names the quality flags that explain a variable's absence by cloud.
var cloudFlags = map[string]string{
	"lst_min": "minimum_hidden", "lst_max": "maximum_hidden", "ati": "minimum_hidden maximum_hidden",
	"lst_rise": "morning_hidden", "fpet": "morning_hidden", "days_since_clear": "morning_hidden",
	"et_alexi": "morning_hidden", "et_dtd": "morning_hidden", "et_tseb": "morning_hidden", "et_tseb_parallel": "morning_hidden",
	"et_sebs": "morning_hidden", "et_ssebi": "morning_hidden", "et_vit": "morning_hidden", "et_simreset": "morning_hidden",
}

// NewDaily takes the variable, all those of its day, and whether that day has an ESI baseline.
func NewDaily(info variable.Info, variables []variable.Info, hasBaseline bool) Daily {
	d := Daily{Scale: dailyScale(info), Caption: spellUnits(info.Units), info: info, hasBaseline: hasBaseline}
	d.anomaly = slices.ContainsFunc(drought.Variables(), func(v variable.Info) bool { return v.Name == info.Name })
	var quality variable.Info
	for _, v := range variables {
		d.Seasonal = d.Seasonal || v.Name == drought.DormantVariable && drought.IsIndex(info.Name)
		if v.Name == "quality" {
			quality = v
		}
	}
	for _, flag := range quality.Flags {
		if flag.Name == "open_water" {
			d.water = flag.Mask
		} else if slices.Contains(strings.Fields(cloudFlags[info.Name]), flag.Name) {
			d.cloud |= flag.Mask
		}
	}
	switch {
	case info.Flags != nil:
		d.Caption = "number of flags raised"
	case info.Name == "days_since_clear":
		d.Caption = "days"
	case info.Name == "esi_years":
		d.Caption = "years"
	case strings.HasPrefix(info.Name, "esi_"):
		d.Caption = "standard deviations"
	}
	return d
}

// spellUnits gives UDUNITS text for a reader. A pure number has none.
func spellUnits(udunits string) string {
	if udunits == "1" {
		return ""
	}
	return strings.NewReplacer(" day-1", "/day", " m-2", "/m²", "K-1", "1/K", "degC", "°C").Replace(udunits)
}

var (
	// droughtColours are those of D4 to D0, and of no drought.
	droughtColours = Palette{Heat.at(1), Heat.at(0.8), Heat.at(0.55), Heat.at(0.34), Heat.at(0.14), Anomaly.at(0.5)}
	wetColours     = brewerPalette("RdYlBu", 11)[7:10]
)

func dailyScale(info variable.Info) Scale {
	d := drought.ClassLimits
	switch name := info.Name; {
	case info.Flags != nil:
		return Classed(Neutral, []float64{2, 4, 6, 8, 10}, "0-2", "3-4", "5-6", "7-8", "9-10", "over 10")
	case name == "esi_years":
		return Classed(Greenery, []float64{4, 9, 14, 19}, "under 5", "5-9", "10-14", "15-19", "20 or more")
	case name == drought.DormantVariable:
		return Classed(Palette{Greenery.at(0.5), outOfSeason.Colour}, []float64{0}, "In season", outOfSeason.Label)
	case name == drought.ClassVariable:
		colours := slices.Clone(droughtColours)
		slices.Reverse(colours)
		return Classed(colours, []float64{-1, 0, 1, 2, 3}, "None", "D0", "D1", "D2", "D3", "D4")
	case strings.HasPrefix(name, "esi_") && !strings.HasPrefix(name, "esi_change"):
		return Classed(slices.Concat(droughtColours, wetColours), []float64{d[4], d[3], d[2], d[1], d[0], -d[0], -d[2], -d[4]},
			"D4", "D3", "D2", "D1", "D0", "Normal", "Wet", "Wetter", "Wettest")
	}
	if scale, found := ScaleFor(info.Name); found {
		return scale
	}
	if info.IsMMPerDay() {
		scale, _ := ScaleFor("et")
		return scale
	}
	return Continuous(Neutral, 0, 1)
}

// Shown is what Scale takes for a value as the file gives it. Rounding keeps a value that lies on a
// class limit, which binary cannot hold, in the class that `drought_class` gives it.
func (d Daily) Shown(v float64) float64 {
	if d.info.Flags != nil && !math.IsNaN(v) {
		return float64(bits.OnesCount32(uint32(v)))
	}
	return d.info.Round(v)
}

// Gap tells from a cell's `quality` why it has no value.
func (d Daily) Gap(quality float64) Gap {
	switch {
	case math.IsNaN(quality) || uint32(quality)&d.water != 0:
		return GapSea
	case d.anomaly && !d.hasBaseline:
		return GapNoBaseline
	case d.anomaly || uint32(quality)&d.cloud != 0:
		return GapCloud
	}
	return GapOther
}

// Keys gives the label and colour of each Gap.
func (d Daily) Keys() []Key {
	keys := []Key{GapSea: {"Sea, or out of view", Sea.Colour}, GapCloud: Cloud, GapNoBaseline: noBaseline, GapOther: NoData, GapDormant: outOfSeason}
	if d.anomaly {
		keys[GapCloud].Label = "Too few days seen"
	}
	return keys
}

// Gaps lists those that this variable can have on this day.
func (d Daily) Gaps() []Gap {
	switch {
	case d.anomaly && !d.hasBaseline:
		return []Gap{GapNoBaseline, GapSea}
	case d.Seasonal:
		return []Gap{GapDormant, GapCloud, GapSea}
	case d.anomaly:
		return []Gap{GapCloud, GapSea}
	case d.cloud != 0:
		return []Gap{GapCloud, GapOther, GapSea}
	}
	return []Gap{GapOther, GapSea}
}
