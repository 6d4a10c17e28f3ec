package cell

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"etd/internal/testenv"
)

func TestTheManualListsEveryModelParameterAndFlag(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "models.md"))
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, entry := range catalogue() {
		names = append(names, entry.name)
		for _, p := range entry.parameters() {
			names = append(names, p.key)
		}
	}
	for _, f := range qualityFlags {
		names = append(names, f.Name)
	}
	for _, name := range names {
		if !strings.Contains(string(page), "`"+name+"`") {
			t.Errorf("docs/models.md does not mention %s", name)
		}
	}
}

// The towers are scored through the built program, by the script that writes docs/accuracy.md's figures.
func TestTheEnsembleMeetsItsTargetsAtTheTowers(t *testing.T) {
	if testing.Short() {
		t.Skip("scores 13 site-years")
	}
	testenv.Shared(t, "towers", "sites.csv")
	etd := filepath.Join(t.TempDir(), "etd")
	testenv.Run(t, "go", "build", "-o", etd, "etd/cmd/etd")
	var got struct {
		Weather, Satellite struct{ Cover, RMSE, Bias, R2 float64 }
		Drought, Wet       float64
	}
	out := testenv.Python(t, filepath.Join(testenv.Root(), "docs", "accuracy.py"), etd, "--json")
	if err := json.Unmarshal([]byte(out), &got); err != nil {
		t.Fatalf("%v in %s", err, out)
	}
	if w := got.Weather; !(w.RMSE <= 0.70 && w.R2 >= 0.78 && w.Bias >= -0.2 && w.Bias <= 0.2 && w.Cover >= 0.97) {
		t.Errorf("with weather: %+v", w)
	}
	if s := got.Satellite; !(s.RMSE <= 0.90 && s.Cover >= 0.97) {
		t.Errorf("without weather: %+v", s)
	}
	if !(got.Drought <= -0.4 && got.Wet >= 0.3) {
		t.Errorf("the anomaly of fpet is %.2f in the drought of 2011 and %.2f in the wet summer of 2010", got.Drought, got.Wet)
	}
}
