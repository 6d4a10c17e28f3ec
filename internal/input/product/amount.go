package product

// Pixels says what each pixel of a raster of cropland, people or the like holds. The values cannot tell.
type Pixels struct {
	Name     string // in the settings
	OfPeople bool   // otherwise of hectares
	// PerKM2 is the people or hectares in a square kilometre whose pixels are 1. It is 0 for a count, which is summed.
	PerKM2 float64
	// Highest is the largest value that can be real; of a count, in a square kilometre.
	Highest float64
}

const (
	hectaresPerKM2 = 100
	// Maps of settlements put a whole ward's people on the few roofs that they found.
	mostPeoplePerKM2 = 2e7
	// A field that is harvested several times a year counts as often.
	mostHarvests = 4
)

// The kinds of pixel.
var (
	Percent = &Pixels{Name: "percent", PerKM2: hectaresPerKM2 / 100, Highest: 100}
	Mask    = &Pixels{Name: "mask", PerKM2: hectaresPerKM2, Highest: 1}

	pixelKinds = []*Pixels{
		{Name: "people", OfPeople: true, Highest: mostPeoplePerKM2},
		{Name: "people_per_km2", OfPeople: true, PerKM2: 1, Highest: mostPeoplePerKM2},
		{Name: "hectares", Highest: mostHarvests * hectaresPerKM2},
		{Name: "fraction", PerKM2: hectaresPerKM2, Highest: 1},
		Percent, Mask,
	}
)

// PixelsOf finds a kind of pixel by its name, or gives nil.
func PixelsOf(name string) *Pixels {
	for _, p := range pixelKinds {
		if p.Name == name {
			return p
		}
	}
	return nil
}

// PixelsNames lists the kinds of pixel.
func PixelsNames() (names []string) {
	for _, p := range pixelKinds {
		names = append(names, p.Name)
	}
	return names
}
