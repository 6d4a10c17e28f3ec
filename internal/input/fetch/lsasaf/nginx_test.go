package lsasaf

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/testenv"
)

// startNginx serves a folder on loopback.
func startNginx(t *testing.T, root string) (address string) {
	t.Helper()
	t.Setenv("PATH", os.Getenv("PATH")+":/usr/sbin")
	dir, listen := t.TempDir(), testenv.FreeAddress(t)
	write(t, filepath.Join(dir, "nginx.conf"), fmt.Appendf(nil, `daemon off; master_process off; pid pid; events {}
http { access_log off; client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t; uwsgi_temp_path t; scgi_temp_path t;
server { listen %s; root %q; } }`, listen, root))
	cmd := exec.Command(testenv.Tool(t, "nginx"), "-p", dir, "-c", "nginx.conf", "-e", "stderr")
	cmd.Stderr = t.Output()
	must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Process.Kill(); _ = cmd.Wait() })
	testenv.Eventually(t, "nginx", func() bool {
		connection, err := net.Dial("tcp", listen)
		return err == nil && connection.Close() == nil
	})
	return "http://" + listen
}

const allSky = "NETCDF4_LSASAF_MSG_MLST-ASv2_MSG-Disk_202409011500.nc"

// checkRanges fetches Kenya from a whole disk, and has libnetcdf compare it with the same cells of the original.
func checkRanges(t *testing.T, original string) {
	root := t.TempDir()
	content, err := os.ReadFile(original)
	must(t, err)
	write(t, filepath.Join(root, "MSG/MLST-ASv2/NETCDF/2024/09/01", allSky), content)
	address, subsets := startNginx(t, root), map[string][]byte{}
	for _, method := range []string{"auto", "whole"} {
		sources, client := connect(t, Options{URL: address, Method: method, Products: []string{"MLST-ASv2"}}, kenya)
		subsets[method], err = get(t, sources[0].Files(calendar.New(2024, time.September, 1), true)[15])
		must(t, err)
		requests, sent := client.Traffic()
		t.Logf("%s: %d requests and %d bytes, for a file of %d", method, requests, sent, len(subsets[method]))
		if method == "auto" && (requests > 20 || sent > int64(len(content)/8)) {
			t.Error("that is too much")
		}
	}
	if !bytes.Equal(subsets["auto"], subsets["whole"]) {
		t.Error("ranges gave another file")
	}
	subset := filepath.Join(root, "subset.nc")
	write(t, subset, subsets["auto"])
	testenv.Python(t, "-c", `
import netCDF4, numpy as np, sys
whole, part = map(netCDF4.Dataset, sys.argv[1:])
for name in "MLST-AS", "quality_flag":
    assert np.array_equal(whole[name][:, 1500:1695, 2280:2441].filled(-999), part[name][:].filled(-999)), name
assert np.allclose(part["lat"][[0, -1]], [5, -4.7]) and np.allclose(part["lon"][[0, -1]], [34, 42])
assert (part.platform, part.algorithm_version, part["MLST-AS"].units) == ("MSG3", "2.0.0", "Celsius")`, original, subset)
}

func TestRangesOfARealFileFromNginx(t *testing.T) {
	checkRanges(t, testenv.Shared(t, "samples", "lsasaf", allSky))
}

func TestRangesOfLibnetcdfsFileFromNginx(t *testing.T) {
	original := filepath.Join(t.TempDir(), allSky)
	testenv.Python(t, "-c", `
import netCDF4, numpy as np, sys
with netCDF4.Dataset(sys.argv[1], "w") as f:
    f.platform, f.algorithm_version = "MSG3", "2.0.0"
    f.createDimension("time", None)
    for name, first in ("lat", 80), ("lon", -80):
        f.createDimension(name, 3201)
        f.createVariable(name, "f4", name)[:] = np.linspace(first, -first, 3201)
    for name, most in ("MLST-AS", 4000), ("quality_flag", 2):
        v = f.createVariable(name, "i2", ("time", "lat", "lon"), zlib=True, complevel=1, chunksizes=(1, 100, 100), fill_value=-8000)
        v[0, 1000:2000, :] = np.random.default_rng(1).integers(most, size=(1000, 3201))
    f["MLST-AS"].setncatts({"scale_factor": 0.01, "units": "Celsius"})`, original)
	checkRanges(t, original)
}
