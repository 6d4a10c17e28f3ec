package atlas

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
)

func find(t *testing.T, name string) Country {
	t.Helper()
	country, err := Find(name)
	if err != nil {
		t.Fatal(err)
	}
	return country
}

func TestCountriesAreFoundAsPeopleWriteThem(t *testing.T) {
	for name, want := range map[string]string{
		"Kenya": "KEN", " ke ": "KEN", "ken": "KEN", "QUÉNIA": "KEN", "quenia": "KEN", "Moçambique": "MOZ", "Tchad": "TCD",
		"cote d’ivoire": "CIV", "Ivory Coast": "CIV", "Guinea Bissau": "GNB", "Guinée": "GIN", "The Gambia": "GMB", "ET": "ETH",
		"Niger": "NER", "Nigéria": "NGA", "DRC": "COD", "République démocratique du Congo": "COD", "Congo Brazzaville": "COG",
		"Sao Tome & Principe": "STP", "Tanzanie": "TZA", "Swaziland": "SWZ", "NA": "NAM", "la reunion": "REU", "Se\u0301ne\u0301gal": "SEN",
	} {
		if got := find(t, name).Code; got != want {
			t.Errorf("%q is %s, want %s", name, got, want)
		}
	}
	for name, want := range map[string]string{
		"Kenia": `"Kenya"`, "Etiopa": `"Etiópia"`, "Central African": `"Central African Republic"`, "Congo": "COD for Democratic", "": "no country", "Atlantis": "ISO code",
	} {
		if _, err := Find(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %s", name, err, want)
		}
	}
}

// The areas are the World Factbook's totals. Somalia's includes Somaliland, and South Africa's leaves out Lesotho.
func TestOutlinesHaveTheCountriesAreas(t *testing.T) {
	for name, wantKm2 := range map[string]float64{"Kenya": 580367, "Somalia": 637657, "South Africa": 1219090, "Lesotho": 30355, "Kazakhstan": 2724900} {
		if got := geo.Area(find(t, name).Shape) / 1e6; math.Abs(got/wantKm2-1) > 0.025 {
			t.Errorf("%s has %.0f km2, want %.0f", name, got, wantKm2)
		}
	}
}

func TestDomainHoldsTheCountryButNotItsFarIslands(t *testing.T) {
	for _, c := range []struct {
		country, town string
		lat, lon      float64
		inside        bool
	}{
		{"Kenya", "Mandera", 3.94, 41.86, true},
		{"Kenya", "Kampala", 0.31, 32.58, false},
		{"South Africa", "Cape Agulhas", -34.8, 20, true},
		{"South Africa", "Marion Island", -46.9, 37.7, false},
		{"Portugal", "Funchal", 32.65, -16.9, false},
		{"France", "Ajaccio", 41.93, 8.74, true},
		{"France", "Cayenne", 4.93, -52.3, false},
		{"Yemen", "Socotra", 12.5, 53.9, true},
		{"Equatorial Guinea", "Malabo", 3.75, 8.78, true},
		{"Seychelles", "Victoria", -4.62, 55.45, true},
		{"Cabo Verde", "Mindelo", 16.89, -24.98, true},
		{"Russia", "Moscow", 55.75, 37.6, true},
		{"Russia", "Yakutsk", 62, 129.7, false},
	} {
		main, _ := WithoutFarIslands(find(t, c.country).Shape)
		domain, _, err := Frame(main)
		if _, _, inside := domain.Locate(c.lat, c.lon); err != nil || inside != c.inside {
			t.Errorf("%s (%v, %v) holds %s: %t", c.country, domain, err, c.town, inside)
		}
	}
	for _, name := range []string{"Fiji", "Japan", "Mexico", "New Zealand"} {
		if _, _, err := Frame(find(t, name).Shape); !errors.Is(err, ErrUnseen) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestLinesTellCoastsFromBorders(t *testing.T) {
	for _, c := range []struct {
		name          string
		lat, lon      float64
		coast, border bool
	}{
		{"Mombasa", -4.05, 39.67, true, false},
		{"Moyale", 3.53, 39.05, false, true},
		{"Nairobi", -1.29, 36.82, false, false},
		{"the Gulf of Bothnia, level with Chukotka's crossing of the date line", 64.9, 23.2, false, false},
	} {
		coasts, borders := Lines(orb.Point{c.lon, c.lat}.Bound().Pad(0.3))
		if (len(coasts) > 0) != c.coast || (len(borders) > 0) != c.border {
			t.Errorf("%s has %d coasts and %d borders", c.name, len(coasts), len(borders))
		}
	}
	if !IsLand(-1.29, 36.82) || IsLand(-4, 42) || IsLand(-16.5, 0) || IsLand(66, 0) {
		t.Error("land and sea are confused")
	}
}
