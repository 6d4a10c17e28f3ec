package cell

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"etd/internal/testenv"
)

func TestTheManualListsEveryModelParameterAndFlag(t *testing.T) {
	var names []string
	for _, entry := range catalogue() {
		names = append(names, entry.name)
		for _, p := range entry.parameters() {
			names = append(names, p.key)
		}
	}
	for _, p := range defaultWater().parameters() {
		names = append(names, p.key)
	}
	wantMentioned(t, "docs/science/models.md", names)
	var flags []string
	for _, f := range qualityFlags {
		flags = append(flags, f.Name)
	}
	wantMentioned(t, "docs/using/variables.md", flags)
}

func wantMentioned(t *testing.T, path string, names []string) {
	t.Helper()
	page, err := os.ReadFile(filepath.Join(testenv.Root(), path))
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range names {
		if !strings.Contains(string(page), "`"+name+"`") {
			t.Errorf("%s does not mention %s", path, name)
		}
	}
}

// The towers are scored through the built program, by the script that writes docs/science/accuracy.md's figures.
func TestTheEnsembleMeetsItsTargetsAtTheTowers(t *testing.T) {
	if testing.Short() {
		t.Skip("scores 16 towers")
	}
	testenv.Shared(t, "towers", "sites.csv")
	etd := filepath.Join(t.TempDir(), "etd")
	testenv.Run(t, "go", "build", "-o", etd, "etd/cmd/etd")
	type scores struct {
		Cover, RMSE float64
		DryBias     float64 `json:"dry_bias"`
		InSpread    float64 `json:"in_spread"`
		ESI         float64 `json:"esi_4w"`
		WorstESI    float64 `json:"worst_esi_4w"`
	}
	var got struct {
		Both, Neither scores
		Vineyard      struct{ Unknown, None float64 }
	}
	out := testenv.Python(t, filepath.Join(testenv.Root(), "docs", "accuracy.py"), etd, "--json")
	if err := json.Unmarshal([]byte(out), &got); err != nil {
		t.Fatalf("%v in %s", err, out)
	}
	if s := got.Both; !(s.RMSE <= 0.78 && math.Abs(s.DryBias) <= 0.25 && s.ESI >= 0.7 && s.WorstESI >= 0.4 && s.Cover >= 0.97 && math.Abs(s.InSpread-2.0/3) < 0.05) {
		t.Errorf("with weather and rain: %+v", s)
	}
	if v := got.Vineyard; !(v.Unknown > 0 && v.None <= v.Unknown+0.1) {
		t.Errorf("the irrigated vineyard's RMSE, by its summer rain: %+v", v)
	}
	if s := got.Neither; !(s.RMSE <= 0.92 && math.Abs(s.DryBias) <= 0.6 && s.Cover >= 0.97) {
		t.Errorf("with neither: %+v", s)
	}
}
