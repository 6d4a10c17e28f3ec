package systemd_test

import (
	"context"
	"fmt"
	"os"
	"syscall"

	"etd/systemd"
)

func ExampleSupervise() {
	ctx, stop := context.WithCancel(context.Background())
	hangups := make(chan os.Signal, 1) // a service passes it to signal.Notify
	hangups <- syscall.SIGHUP
	healthy := func() error { return nil }
	systemd.Supervise(ctx, healthy, hangups, func() {
		fmt.Println("settings reloaded")
		stop()
	})
	// Output: settings reloaded
}
