package systemtest

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"etd/internal/testenv"
)

// mayImport is the design: data moves from input through science to publish, and no import goes against it.
// A group may also import itself and base. The top-level packages join the groups, and may import any.
var mayImport = map[string][]string{
	"base":    {},
	"geo":     {},
	"format":  {"geo"},
	"datadir": {},
	"science": {"geo", "diurnal"},
	"diurnal": {"science"},
	"input":   {"geo", "format", "science", "diurnal"},
	"ingest":  {"geo", "format", "science", "input"},
	"store":   {"geo", "format", "datadir"},
	"daily":   {"geo", "format", "datadir", "science", "input", "ingest", "store", "config"},
	"publish": {"geo", "format", "datadir", "science", "diurnal", "input", "ingest", "daily", "store", "config"},
}

func groupOf(importPath string) string {
	group, _, _ := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(importPath, "etd/"), "internal/"), "/")
	return group
}

func TestImportsFollowTheWayOfTheData(t *testing.T) {
	t.Parallel()
	for line := range strings.Lines(testenv.Run(t, "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "etd/...")) {
		paths := strings.Fields(line)
		from := groupOf(paths[0])
		allowed, bound := mayImport[from]
		if !bound && strings.Contains(paths[0], "internal/") && !slices.Contains([]string{"tool", "testenv", "systemtest"}, from) {
			t.Errorf("%s is in no group", paths[0])
		}
		for _, path := range paths[1:] {
			to := groupOf(path)
			switch {
			case from == "science" && slices.Contains([]string{"os", "net/http", "log/slog"}, path):
				t.Errorf("%s imports %s, but the science is pure", paths[0], path)
			case !strings.HasPrefix(path, "etd/"), to == from, to == "base":
			case bound && !slices.Contains(allowed, to), to == "tool" && from != "cmd" && from != "testenv":
				t.Errorf("%s imports %s", paths[0], path)
			}
		}
	}
}

// Inside the module an example could name an internal type, and so prove nothing.
func TestThePublicPackagesExamplesRunInAnotherModule(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	read := func(elem ...string) []byte {
		content, err := os.ReadFile(filepath.Join(append([]string{testenv.Root()}, elem...)...))
		must(t, err)
		return content
	}
	public := []string{"config", "diurnal", "ingest", "pipeline", "store", "systemd"}
	for _, name := range public {
		example := strings.Replace(string(read(name, "example_test.go")), "package "+name+"_test", "package outside", 1)
		// Without their suffixes the examples need not name anything of this module's own.
		writeFile(t, filepath.Join(dir, name+"_test.go"), []byte(strings.ReplaceAll(example, "func Example", "func Example_"+name)))
	}
	module := strings.Replace(string(read("go.mod")), "module etd", "module outside\n\nrequire etd v0.0.0\n\nreplace etd => "+testenv.Root(), 1)
	writeFile(t, filepath.Join(dir, "go.mod"), []byte(module))
	writeFile(t, filepath.Join(dir, "go.sum"), read("go.sum"))
	cmd := exec.Command("go", "test", "-vet=off", "-v", ".")
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOPROXY=off")
	if out, err := cmd.CombinedOutput(); err != nil || strings.Count(string(out), "--- PASS: Example") != len(public) {
		t.Errorf("%v\n%s", err, out)
	}
}
