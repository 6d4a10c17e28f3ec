package main

import (
	"bytes"
	"context"
	"image/png"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"etd/internal/testenv"
)

// demoSummer is the time range that docs/using/grafana.md tells users to pick.
var demoSummer = timeRange{time.Date(2025, 6, 1, 0, 0, 0, 0, time.UTC), time.Date(2025, 9, 2, 0, 0, 0, 0, time.UTC)}

func TestDemoFeedsAlertmanagerAndGrafana(t *testing.T) {
	db, manager, dir := testenv.StartInflux(t), testenv.StartAlertmanager(t), t.TempDir()
	var stdout, stderr bytes.Buffer
	if code := run(t.Context(), []string{"demo", "--exit", "--dir", dir, "--influx-url", db.URL, "--alertmanager", manager.URL}, &stdout, &stderr); code != 0 {
		t.Fatalf("exit %d: %s", code, &stderr)
	}

	t.Run("the result is labelled as simulated", func(t *testing.T) {
		for _, want := range []string{"SIMULATED", "Ragusa", filepath.Join(dir, "data", "daily")} {
			if !strings.Contains(stdout.String(), want) {
				t.Errorf("no %q in:\n%s", want, &stdout)
			}
		}
	})
	t.Run("the bulletin that it names compares with the one before", func(t *testing.T) {
		path := filepath.Join(dir, "data", "bulletins", "2025", "bulletin_20250831_en.pdf")
		text := strings.Join(strings.Fields(testenv.Run(t, "pdftotext", path, "-")), " ")
		for _, want := range []string{"SIMULATED", "Ragusa", "ha of cropland", "lowest of 6 years", "Since the bulletin of 20 August 2025"} {
			if !strings.Contains(text, want) || !strings.Contains(stdout.String(), path) {
				t.Errorf("no %q in %s, or no path in:\n%s", want, text, &stdout)
			}
		}
	})
	t.Run("one drought alert fires and clears, and another goes on", func(t *testing.T) { wantAlertsFiredAndCleared(t, manager) })
	t.Run("the overview lists the alerts that Alertmanager holds", func(t *testing.T) { wantSameAlerts(t, db, manager) })
	t.Run("the area by class is that of the lattice", func(t *testing.T) { wantLatticeShares(t, db) })
	t.Run("every drought query returns rows", func(t *testing.T) {
		wantDashboardRows(t, db, "overview", demoSummer)
		wantDashboardRows(t, db, "place", demoSummer)
		wantRuleRows(t, db, "drought", demoSummer.to)
	})
	t.Run("a name stays text in every query", func(t *testing.T) { wantNamesStayText(t, db) })

	// With --exit the demo may leave before it has reported its health, and it serves no tiles.
	address := serveDemoFolder(t, dir)
	t.Run("every health query returns rows", func(t *testing.T) {
		testenv.Eventually(t, "a report of health", func() bool { return len(db.Query("SELECT * FROM etd_input WHERE time > now() - 5m")) > 0 })
		wantDashboardRows(t, db, "health", timeRange{time.Now().Add(-time.Hour), time.Now()})
		wantRuleRows(t, db, "pipeline", time.Now())
	})
	t.Run("every layer of the overview's map has tiles", func(t *testing.T) { wantTiles(t, db, address) })
}

func alertKey(a testenv.ManagedAlert) string {
	return a.Labels["alertname"] + " " + a.Labels["kind"] + " " + a.Labels["name"]
}

func wantAlertsFiredAndCleared(t *testing.T, manager *testenv.Alertmanager) {
	if len(manager.Firing()) == 0 {
		t.Fatal("no alert is firing on the last day")
	}
	testenv.Eventually(t, "Alertmanager to pass on an alert and then its recovery", func() bool {
		fired := map[string]bool{}
		return slices.ContainsFunc(manager.Notified(), func(a testenv.ManagedAlert) bool {
			fired[alertKey(a)] = fired[alertKey(a)] || !a.Resolved
			return a.Resolved && fired[alertKey(a)] && a.Labels["kind"] == "region"
		})
	})
}

func wantSameAlerts(t *testing.T, db *testenv.Influx, manager *testenv.Alertmanager) {
	held, listed := map[string]bool{}, map[string]bool{}
	for _, a := range manager.Firing() {
		held[alertKey(a)] = true
	}
	for _, row := range db.Query(demoSummer.expand(readDashboard(t, "overview").query(t, "Alerts firing"), nil)) {
		if row["status"] == "firing" { // the panel's filter
			listed[row["rule"].(string)+" "+row["kind"].(string)+" "+row["name"].(string)] = true
		}
	}
	if !maps.Equal(held, listed) {
		t.Errorf("Alertmanager holds %v, but the overview lists %v", held, listed)
	}
}

// serveDemoFolder runs the daemon on the demo's settings until the test ends.
func serveDemoFolder(t *testing.T, dir string) (address string) {
	t.Helper()
	address, path := testenv.FreeAddress(t), filepath.Join(dir, "etd.toml")
	settings, err := os.ReadFile(path)
	if err == nil {
		err = os.WriteFile(path, append([]byte(`listen = "`+address+"\"\n"), settings...), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		var output bytes.Buffer
		if code := run(ctx, []string{"run", "-c", path}, &output, &output); code != 0 {
			t.Errorf("etd run: exit %d: %s", code, &output)
		}
	}()
	t.Cleanup(func() { stop(); <-ended })
	return address
}

func wantTiles(t *testing.T, db *testenv.Influx, address string) {
	overview, asked := readDashboard(t, "overview"), map[string]bool{}
	defer http.DefaultClient.CloseIdleConnections()
	for _, values := range overview.choices(t, db) {
		values["etd"] = "http://" + address
		for _, template := range overview.tileTemplates() {
			// This tile holds most of Sicily.
			url := strings.NewReplacer("{z}", "6", "{x}", "34", "{y}", "24").Replace(demoSummer.expand(template, values))
			if asked[url] {
				continue
			}
			asked[url] = true
			response, err := http.Get(url)
			if err != nil {
				t.Fatal(err)
			}
			if _, err := png.Decode(response.Body); err != nil || response.StatusCode != http.StatusOK {
				t.Errorf("%s: %s: %v", url, response.Status, err)
			}
			response.Body.Close()
		}
	}
	if len(asked) == 0 {
		t.Error("the overview has no tiles")
	}
}
