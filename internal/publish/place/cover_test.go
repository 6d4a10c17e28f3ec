package place

import (
	"testing"

	"etd/internal/geo/grid"
)

func TestASmallRegionInsideALargeOneOverlapsAndASliverDoesNot(t *testing.T) {
	domain, err := grid.NewDomain(0, 0, 3, 3)
	expect(t, err, nil)
	province := polygon(`"name": "Province"`, box(0.1, 0.1, 2, 2))
	for other, want := range map[string]bool{
		box(1, 1, 1.03, 1.03):  true, // a four-thousandth of the province
		box(2, 0.1, 2.9, 2):    false,
		box(1.99, 0.1, 2.9, 2): false,
	} {
		set, _ := load(t, domain, collection(province, polygon(`"name": "Other"`, other)))
		set, _ = set.With(Weight{"people", People}, nil)
		if set.AmountsOverlap() != want {
			t.Errorf("%s: want %v", other, want)
		}
	}
}
