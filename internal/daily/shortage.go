package daily

import "strings"

// Shortage names an input for want of which most of a day's land has no ET, or no fpet.
type Shortage string

// The shortages.
const (
	NoLand        Shortage = "land"
	NoShortwave   Shortage = "shortwave"
	NoVegetation  Shortage = "vegetation"
	NoTemperature Shortage = "lst"
)

// Advice says what is empty and what to do about it.
func (s Shortage) Advice() string {
	const remedy = " to a drop folder (`etd fetch` gets it)"
	return map[Shortage]string{
		NoLand:        "no ET or fpet, since no land surface temperature or vegetation shows land in the domain; check [domain], and add MLST and MDLAI" + remedy,
		NoShortwave:   "no ET or fpet, for want of shortwave at least hourly from sunrise to sunset; add MDSSFTD" + remedy,
		NoVegetation:  "no ET or fpet, for want of vegetation dated that day or in the six months before; add MDLAI, MDFVC or MDFAPAR" + remedy,
		NoTemperature: "no fpet, for want of land surface temperature at least hourly through the morning; add MLST" + remedy,
	}[s]
}

// ParseShortages reads a daily file's note.
func ParseShortages(note string) (shortages []Shortage) {
	for word := range strings.FieldsSeq(note) {
		shortages = append(shortages, Shortage(word))
	}
	return shortages
}

func shortagesNote(shortages []Shortage) string {
	var words []string
	for _, s := range shortages {
		words = append(words, string(s))
	}
	return strings.Join(words, " ")
}
