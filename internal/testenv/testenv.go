// Package testenv finds and starts the real tools, servers and sample data that tests run against.
package testenv

import (
	"bytes"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"etd/internal/base/durable"
)

// Root is the top folder of the repository.
func Root() string { return root }

// root is found before any test can change its folder.
var root = findRoot()

func findRoot() string {
	dir, _ := os.Getwd() // that of the package under test
	for !durable.Exists(filepath.Join(dir, "go.mod")) && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
	}
	return dir
}

// Absent skips the test for want of something, or fails it in CI, which installs everything.
func Absent(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is needed when CI=true", what)
	}
	t.Skipf("%s is not here", what)
}

// Shared is the path of a reference file in ../shared. That folder is not part of the repository
// and cannot be installed, so the test is skipped without it.
func Shared(t testing.TB, elem ...string) string {
	t.Helper()
	dir := filepath.Join(Root(), "..", "shared")
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the reference data folder ../shared is not here")
	}
	return filepath.Join(append([]string{dir}, elem...)...)
}

// Tool is the path of a program in .tools or on PATH.
func Tool(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{filepath.Join(Root(), ".tools", name), name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Absent(t, "the program "+name)
	return ""
}

// Run runs a tool to its end and returns its standard output.
func Run(t testing.TB, name string, args ...string) string {
	t.Helper()
	cmd := exec.Command(Tool(t, name), args...)
	cmd.Env = append(os.Environ(), "PYTHONDONTWRITEBYTECODE=1")
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %.300q: %v\n%s%s", name, args, err, out, &stderr)
	}
	return string(out)
}

// Python runs the system's Python, which has h5py, netCDF4, xarray, pandas, SciPy and GDAL.
func Python(t testing.TB, args ...string) string {
	t.Helper()
	if !hasPython() {
		Absent(t, python+" with h5py, netCDF4, xarray, pandas, scipy and osgeo")
	}
	return Run(t, python, args...)
}

// FreeAddress is a loopback address that nothing listens on.
func FreeAddress(t testing.TB) string {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	return l.Addr().String()
}

// Eventually waits for a condition. The limit is there to end a hung test, not to time anything.
func Eventually(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(4 * time.Minute); !condition(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

const python = "/usr/bin/python3"

var hasPython = sync.OnceValue(func() bool {
	const probe = `import importlib.util as u, sys
sys.exit(not all(map(u.find_spec, "h5py netCDF4 xarray pandas scipy osgeo".split())))`
	return exec.Command(python, "-c", probe).Run() == nil
})
