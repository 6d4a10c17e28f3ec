package systemd

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"etd/internal/testenv"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestSystemdHasNoComplaintOfTheUnit(t *testing.T) {
	unit, err := os.ReadFile("etd.service")
	must(t, err)
	// verify demands that the programs exist, and etd is not installed.
	path := filepath.Join(t.TempDir(), "etd.service")
	must(t, os.WriteFile(path, []byte(strings.ReplaceAll(string(unit), "/usr/bin/etd", "/bin/true")), 0o644))
	// A misspelt setting is only a warning, and exits 0. Warnings about the machine's own units are not ours.
	output, err := exec.Command(testenv.Tool(t, "systemd-analyze"), "verify", "--man=no", path).CombinedOutput()
	if err != nil || strings.Contains(string(output), "etd.service") {
		t.Errorf("systemd-analyze verify: %v\n%s", err, output)
	}
}

func TestNothingCutsShortOrWaitsForAStartThatFetches(t *testing.T) {
	for path, want := range map[string]string{"etd.service": "\nTimeoutStartSec=infinity\n", "../packaging/deb/postinst": "try-restart --no-block"} {
		content, err := os.ReadFile(path)
		must(t, err)
		if !strings.Contains(string(content), want) {
			t.Errorf("%s lacks %q", path, want)
		}
	}
}

func TestUnitStaysHardened(t *testing.T) {
	// The threshold is in tenths: an exposure above 2.5 fails.
	report := testenv.Run(t, "systemd-analyze", "security", "--offline=true", "--threshold=25", "etd.service")
	_, score, found := strings.Cut(report, "Overall exposure level")
	if !found {
		t.Fatalf("no score in:\n%s", report)
	}
	t.Log("exposure" + strings.TrimRight(score, "\n"))
}

// TestDaemonTellsSystemdOfItsWholeLife plays systemd's part towards the real program, with the settings that the package installs.
func TestDaemonTellsSystemdOfItsWholeLife(t *testing.T) {
	dir := t.TempDir()
	etd, settings := filepath.Join(dir, "etd"), filepath.Join(dir, "etd.toml")
	testenv.Run(t, "go", "build", "-o", etd, "etd/cmd/etd")
	must(t, os.Mkdir(filepath.Join(dir, "drop"), 0o755))
	credentials := t.TempDir()
	must(t, os.WriteFile(filepath.Join(credentials, "etd_webhook"), []byte("http://"+testenv.FreeAddress(t)), 0o400))
	text := strings.NewReplacer("/var/lib/etd", dir, "# [alerts]", "[alerts]", `# webhook_file = "$CREDENTIALS_DIRECTORY/etd_webhook"`, `webhook_file = "$CREDENTIALS_DIRECTORY/etd_webhook"`).
		Replace(testenv.Run(t, "sh", "../packaging/settings"))
	text = "listen = \"\"\n" + text + "\n[domain]\nwest = 14.0\nsouth = 37.0\neast = 14.5\nnorth = 37.5\n"
	if !strings.Contains(text, "\nwebhook_file = \"$CREDENTIALS_DIRECTORY/etd_webhook\"") {
		t.Fatalf("the settings name no credential:\n%s", text)
	}
	must(t, os.WriteFile(settings, []byte(text), 0o600))

	// An abstract name, because a path under a test's folder can be too long for a socket.
	name := fmt.Sprintf("@etd-test-%d-%d", os.Getpid(), time.Now().UnixNano())
	socket, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: name})
	must(t, err)
	defer socket.Close()
	daemon := exec.CommandContext(t.Context(), etd, "run", "-c", settings)
	daemon.Env = []string{"NOTIFY_SOCKET=" + name, "WATCHDOG_USEC=300000", "CREDENTIALS_DIRECTORY=" + credentials}
	var log strings.Builder
	daemon.Stderr = &log
	must(t, daemon.Start())
	var exit error
	ended := make(chan struct{})
	go func() {
		exit = daemon.Wait()
		close(ended)
		_ = socket.SetReadDeadline(time.Now().Add(10 * time.Second)) // nothing more can come
	}()
	must(t, socket.SetReadDeadline(time.Now().Add(4*time.Minute)))

	// expect reads up to a state. Only the watchdog may be fed meanwhile.
	expect := func(state string) {
		t.Helper()
		for buffer := make([]byte, 4096); ; {
			n, err := socket.Read(buffer)
			got, _, _ := strings.Cut(string(buffer[:n]), "\n")
			if got == state {
				return
			}
			if err != nil || got != "WATCHDOG=1" {
				_ = daemon.Process.Kill()
				<-ended
				t.Fatalf("got %q (%v), want %s; the log:\n%s", got, err, state, &log)
			}
		}
	}
	expect("READY=1")
	expect("WATCHDOG=1")
	for _, next := range []string{text, text + "not settings"} {
		must(t, os.WriteFile(settings, []byte(next), 0o600))
		must(t, daemon.Process.Signal(syscall.SIGHUP))
		expect("RELOADING=1")
		expect("READY=1")
		expect("WATCHDOG=1")
	}
	must(t, daemon.Process.Signal(syscall.SIGTERM))
	expect("STOPPING=1")
	if <-ended; exit != nil || !strings.Contains(log.String(), "settings reloaded") || !strings.Contains(log.String(), "reload failed") {
		t.Errorf("exit: %v; want one good reload and one refused in the log:\n%s", exit, &log)
	}
}
