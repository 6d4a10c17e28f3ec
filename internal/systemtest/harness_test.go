package systemtest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"etd/internal/publish/status"
	"etd/internal/testenv"
)

var binary string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "etd-systemtest")
	if err != nil {
		panic(err)
	}
	binary = filepath.Join(dir, "etd")
	code := 1
	if out, err := exec.Command("go", "build", "-o", binary, "etd/cmd/etd").CombinedOutput(); err != nil {
		fmt.Printf("building etd: %v\n%s", err, out)
	} else {
		code = m.Run()
	}
	_ = os.RemoveAll(dir)
	os.Exit(code)
}

// installation is a folder with settings, a drop folder and a data folder.
type installation struct {
	t               testing.TB
	dir, drop, data string
	listen          string
}

func install(t testing.TB) *installation {
	dir := t.TempDir()
	in := &installation{t: t, dir: dir, drop: filepath.Join(dir, "drop"), data: filepath.Join(dir, "data"), listen: testenv.FreeAddress(t)}
	must(t, os.Mkdir(in.drop, 0o755))
	return in
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (in *installation) settingsPath() string { return filepath.Join(in.dir, "etd.toml") }

func (in *installation) configure(settings string) {
	must(in.t, os.WriteFile(in.settingsPath(), fmt.Appendf(nil, "listen = %q\n%s", in.listen, settings), 0o644))
}

// try runs a command with the installation's settings.
func (in *installation) try(command string, args ...string) (stdout, stderr string, code int) {
	in.t.Helper()
	cmd := exec.Command(binary, append([]string{command, "-c", in.settingsPath()}, args...)...)
	var out, log bytes.Buffer
	cmd.Stdout, cmd.Stderr = &out, &log
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		in.t.Fatal(err)
	}
	return out.String(), log.String(), cmd.ProcessState.ExitCode()
}

func (in *installation) etd(command string, args ...string) string {
	in.t.Helper()
	stdout, stderr, code := in.try(command, args...)
	if code != 0 {
		in.t.Fatalf("etd %s %s: exit %d\n%s", command, args, code, stderr)
	}
	return stdout
}

// refuses checks a command's exit code, and that its error says the words given.
func (in *installation) refuses(code int, words, command string, args ...string) {
	in.t.Helper()
	if _, stderr, got := in.try(command, args...); got != code || !strings.Contains(stderr, words) {
		in.t.Fatalf("etd %s: exit %d, want %d with %q\n%s", command, got, code, words, stderr)
	}
}

// daemon is a running `etd run`.
type daemon struct {
	*installation
	cmd   *exec.Cmd
	ended chan struct{}
	mu    sync.Mutex
	log   bytes.Buffer
}

func (d *daemon) Write(p []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.log.Write(p)
}

func (d *daemon) logged(words string) int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return strings.Count(d.log.String(), words)
}

// launch starts the daemon, behind a wrapper command if one is given.
func (in *installation) launch(wrapper ...string) *daemon {
	args := append(wrapper, binary, "run", "-c", in.settingsPath())
	d := &daemon{installation: in, cmd: exec.Command(args[0], args[1:]...), ended: make(chan struct{})}
	d.cmd.Stderr, d.cmd.SysProcAttr = d, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	must(in.t, d.cmd.Start())
	go func() { _ = d.cmd.Wait(); close(d.ended) }()
	in.t.Cleanup(func() {
		if d.kill(); in.t.Failed() {
			in.t.Logf("the daemon's log ends:\n%s", d.log.Bytes()[max(0, d.log.Len()-3000):])
		}
	})
	return d
}

// start returns once the daemon is ready.
func (in *installation) start(wrapper ...string) *daemon {
	in.t.Helper()
	d := in.launch(wrapper...)
	d.await("readiness", func() error {
		if code, _ := d.get("/readyz"); code != http.StatusOK {
			return fmt.Errorf("status %d", code)
		}
		return nil
	})
	return d
}

func (d *daemon) get(path string) (code int, body []byte) {
	response, err := http.Get("http://" + d.listen + path)
	if err != nil {
		return 0, nil
	}
	defer response.Body.Close()
	var content bytes.Buffer
	_, _ = content.ReadFrom(response.Body)
	return response.StatusCode, content.Bytes()
}

func (d *daemon) status() (s status.Status) {
	_, body := d.get("/api/v1/status")
	_ = json.Unmarshal(body, &s)
	return s
}

// await waits until check passes. The limit only ends a hung test.
func (d *daemon) await(what string, check func() error) {
	d.t.Helper()
	for deadline := time.Now().Add(5 * time.Minute); ; {
		err := check()
		if err == nil {
			return
		}
		select {
		case <-d.ended:
			d.t.Fatalf("waiting for %s, the daemon ended: %v", what, d.cmd.ProcessState)
		case <-time.After(100 * time.Millisecond):
		}
		if time.Now().After(deadline) {
			d.t.Fatalf("gave up waiting for %s: %v", what, err)
		}
	}
}

func (d *daemon) awaitStatus(what string, check func(s status.Status) bool) (s status.Status) {
	d.t.Helper()
	d.await(what, func() error {
		if s = d.status(); !check(s) {
			text, _ := json.Marshal(s)
			return fmt.Errorf("status is %s", text)
		}
		return nil
	})
	return s
}

// awaitDays waits until the daemon has a number of days and nothing left to do.
func (d *daemon) awaitDays(days int) status.Status {
	d.t.Helper()
	return d.awaitStatus(fmt.Sprint(days, " days"), func(s status.Status) bool { return s.Idle && s.Days == days })
}

func (d *daemon) signal(s syscall.Signal) { must(d.t, d.cmd.Process.Signal(s)) }

func (d *daemon) kill() {
	_ = d.cmd.Process.Kill()
	<-d.ended
}

// stop ends the daemon as systemd would.
func (d *daemon) stop() {
	d.t.Helper()
	d.signal(syscall.SIGTERM)
	<-d.ended
	if code := d.cmd.ProcessState.ExitCode(); code != 0 || d.logged("leaving without waiting") > 0 {
		d.t.Fatalf("after SIGTERM the daemon did not end cleanly: exit %d", code)
	}
}

// tree reads every file under a folder, by its relative path, leaving out those still being written.
func tree(dir string) map[string][]byte {
	files := map[string][]byte{}
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			if content, err := os.ReadFile(path); err == nil {
				files[strings.TrimPrefix(path, dir+"/")] = content
			}
		}
		return nil
	})
	return files
}

func writeFile(t testing.TB, path string, content []byte) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, content, 0o644))
}
