package product

import (
	"fmt"
	"strconv"
	"strings"
)

// IGBP's classes, which the models know.
const (
	evergreenNeedle = iota + 1
	evergreenBroad
	deciduousNeedle
	deciduousBroad
	mixedForest
	closedShrub
	openShrub
	woodySavanna
	savanna
	grass
	wetland
	crops
	urban
	cropMosaic
	snow
	barren
	IGBPWater
)

// NoClass stands in a Legend for a value that says nothing of the ground, such as cloud.
const NoClass = 255

// Legend is the classes of a land-cover product.
type Legend struct {
	Name  string // in the settings
	Owner string // for messages
	// IGBP is the nearest IGBP class for each value, or NoClass; 0 for a value that the product never has.
	IGBP [254]uint8
}

// The legends. Trees of no stated kind are mixed forest, whose properties lie amid the others'.
var (
	IGBP = &Legend{"igbp", "IGBP's", [254]uint8{
		IGBPWater, // 0, in older MODIS collections
		evergreenNeedle, evergreenBroad, deciduousNeedle, deciduousBroad, mixedForest, closedShrub, openShrub, woodySavanna,
		savanna, grass, wetland, crops, urban, cropMosaic, snow, barren, IGBPWater,
	}}
	// WorldCover is ESA's, of 2020 and 2021. 95 is mangroves, and 100 moss and lichen.
	WorldCover = &Legend{"worldcover", "ESA WorldCover's", [254]uint8{
		0: NoClass, 10: mixedForest, 20: openShrub, 30: grass, 40: crops, 50: urban, 60: barren, 70: snow,
		80: IGBPWater, 90: wetland, 95: evergreenBroad, 100: barren,
	}}
	// Copernicus is CGLS-LC100. Its open forests, from 121, have 15 to 70% of canopy.
	Copernicus = &Legend{"copernicus", "Copernicus LC100's", [254]uint8{
		0: NoClass, 20: openShrub, 30: grass, 40: crops, 50: urban, 60: barren, 70: snow, 80: IGBPWater, 90: wetland, 100: barren,
		111: evergreenNeedle, 112: evergreenBroad, 113: deciduousNeedle, 114: deciduousBroad, 115: mixedForest, 116: mixedForest,
		121: woodySavanna, 122: woodySavanna, 123: woodySavanna, 124: woodySavanna, 125: woodySavanna, 126: woodySavanna, 200: IGBPWater,
	}}
	// Esri is Esri's and Impact Observatory's. Its first edition had 3 and 6 where later ones have 11, rangeland.
	Esri = &Legend{"esri", "Esri's", [254]uint8{
		0: NoClass, 1: IGBPWater, 2: mixedForest, 3: grass, 4: wetland, 5: crops, 6: openShrub, 7: urban, 8: barren, 9: snow,
		10: NoClass, 11: grass,
	}}

	legends = []*Legend{IGBP, WorldCover, Copernicus, Esri}
)

// LegendClaimed is the legend that a file's name or title claims, or nil. The values alone cannot tell: 10 is grass to
// IGBP, trees to WorldCover and crops to ESA CCI.
func LegendClaimed(words string) *Legend {
	switch words := strings.ToLower(words); {
	case strings.Contains(words, "igbp"):
		return IGBP
	case strings.Contains(words, "worldcover"):
		return WorldCover
	case strings.Contains(words, "lc100"):
		return Copernicus
	}
	return nil
}

// LegendNames lists the legends for a message.
func LegendNames() string {
	var names []string
	for _, l := range legends {
		names = append(names, strconv.Quote(l.Name))
	}
	return strings.Join(names, ", ")
}

// LegendOf finds a legend by its name, in any case. It gives nil for "".
func LegendOf(name string) (*Legend, error) {
	if name == "" {
		return nil, nil
	}
	for _, l := range legends {
		if strings.EqualFold(name, l.Name) {
			return l, nil
		}
	}
	return nil, fmt.Errorf("there is no legend %q; give one of %s", name, LegendNames())
}
