package packaging

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"etd/internal/testenv"
)

// Compose expands a $ in any value of .env that is not in single quotes.
func TestEverySecretHasItsLineInSingleQuotes(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "packaging", "docker"), os.DirFS("docker")); err != nil {
		t.Fatal(err)
	}
	testenv.Run(t, "sh", filepath.Join(dir, "packaging", "docker", "secrets"))
	written, err := os.ReadFile(filepath.Join(dir, ".env"))
	if err != nil {
		t.Fatal(err)
	}
	compose, err := os.ReadFile("../compose.yaml")
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range regexp.MustCompile(`\$\{(\w+(?:TOKEN|PASSWORD|KEY))`).FindAllStringSubmatch(string(compose), -1) {
		if !strings.Contains(string(written), "\n"+match[1]+"='") {
			t.Errorf("%s is not quoted in\n%s", match[1], written)
		}
	}
}
