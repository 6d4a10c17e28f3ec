package web

import (
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"etd/config"
	"etd/internal/base/secret"
	"etd/internal/datadir"
	"etd/internal/publish/bulletin"
)

func TestBulletinsAreListedNewestFirstAndServedBehindTheLogin(t *testing.T) {
	d := filledDaemon(t)
	h := d.handler()
	if got := askOK(t, h, "/api/v1/bulletins"); got != "{\"bulletins\":[]}\n" {
		t.Errorf("with none: %s", got)
	}
	desk, err := bulletin.Open(&config.Config{}, quiet)
	must(t, err)
	for _, date := range d.folder.Dates() {
		must(t, desk.Issue(t.Context(), d.book, date, time.Now(), false))
	}
	doc := askJSON[openAPI](t, h, "/api/v1/openapi.json")
	doc.check(t, "bulletins", askJSON[any](t, h, "/api/v1/bulletins"), doc.Paths["/api/v1/bulletins"].Get.Responses["200"].Content["application/json"].Schema)
	list := askJSON[struct{ Bulletins []bulletin.Entry }](t, h, "/api/v1/bulletins").Bulletins
	if len(list) != 2 || list[1].Date != june1 || !strings.HasPrefix(list[1].Headline[0], "No baseline yet") {
		t.Fatalf("listed %v", list)
	}

	t.Setenv("ETD_TEST_TOKEN", "sesame")
	token, err := secret.Load("", "ETD_TEST_TOKEN")
	must(t, err)
	locked := newHandler(d, Access{prefix: "/drought", token: token}, quiet)
	for address, start := range map[string]string{list[0].HTML[0]: "<!DOCTYPE html>", list[0].PDF[0]: "%PDF-", "api/v1/bulletins": "{"} {
		if code := ask(locked, "/drought/"+address).Code; code != http.StatusUnauthorized {
			t.Errorf("%s without the token: %d", address, code)
		}
		if body := askOK(t, locked, "/drought/"+address, "Authorization", "Bearer sesame"); !strings.HasPrefix(body, start) {
			t.Errorf("%s: %.40s", address, body)
		}
	}

	// Without its record a bulletin was never issued.
	must(t, os.Remove(datadir.Dir(d.folder.Path()).BulletinRecords().Path(june1)))
	for _, name := range []string{"bulletin_20240601_en.pdf", "bulletin_20240603_fr.pdf", "bulletin_20240603.json", "..%2Fetd.json"} {
		if code := ask(h, "/bulletins/"+name).Code; code != http.StatusNotFound {
			t.Errorf("%s: %d", name, code)
		}
	}
}
