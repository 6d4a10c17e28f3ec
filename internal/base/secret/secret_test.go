package secret

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestSecretNeverPrints(t *testing.T) {
	v := New("hunter2")
	holder := struct{ Open, hidden Value }{v, v}
	var out bytes.Buffer
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q", "%d"} {
		fmt.Fprintf(&out, verb+verb+verb, v, holder, &holder)
	}
	slog.New(slog.NewTextHandler(&out, nil)).Info("", "v", v, "holder", holder)
	slog.New(slog.NewJSONHandler(&out, nil)).Info("", "v", v, "holder", holder)
	if err := json.NewEncoder(&out).Encode(holder); err != nil {
		t.Fatal(err)
	}
	out.WriteString(New("me:hunter2").Scrub("Basic bWU6aHVudGVyMg== or hunter2"))
	if s := out.String(); strings.Contains(s, "hunter2") || strings.Contains(s, "bWU6") || v.Reveal() != "hunter2" {
		t.Error(s)
	}
}

func TestSecretFileReadsAsEditorsSaveIt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "token")
	for content, want := range map[string]string{"abc": "abc", "\ufeffabc\r\n": "abc", "\xff\xfea\x00b\x00c\x00\n\x00": "abc", "\n": "", "abc\ndef": ""} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if v, err := Load(path, "ETD_TEST_SECRET"); v.Reveal() != want || (err != nil) != (want == "") {
			t.Errorf("%q: got %q, %v", content, v.Reveal(), err)
		}
	}
	t.Setenv("ETD_TEST_SECRET", "xyz")
	if v, _ := Load(path, "ETD_TEST_SECRET"); v.Reveal() != "xyz" {
		t.Error("the environment did not win")
	}
}

func TestPasswordInAURLIsNeverQuoted(t *testing.T) {
	for _, raw := range []string{"http://me:hunter2@host", "me:hunter2@host", "http://me:hunter2%@host", "http://me:1/hunter2@host",
		"http://me:#hunter2@host", "http://me:hunter2@host:port", "ftp://me:hunter2@host"} {
		if s := fmt.Sprintln(ParseURL(raw)); strings.Contains(s, "hunter2") {
			t.Errorf("%s gives %s", raw, s)
		}
	}
}

func TestRetryAfterIsReadInBothFormsAndBounded(t *testing.T) {
	for value, want := range map[string]time.Duration{"7": 7 * time.Second, "99999999999999": time.Hour, "-1": 0, "": 0,
		"Fri, 31 Dec 1999 23:59:59 GMT": 0, "Fri, 31 Dec 2100 23:59:59 GMT": time.Hour} {
		if got := RetryAfter(http.Header{"Retry-After": {value}}); got != want {
			t.Errorf("%q: %v, want %v", value, got, want)
		}
	}
}
