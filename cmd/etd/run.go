package main

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"os"
	"os/signal"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"etd/config"
	"etd/internal/publish/web"
	"etd/pipeline"
	"etd/systemd"
)

func init() { register[runCmd]("run", "Run the daemon.") }

type runCmd struct{ settingsFlag }

// stopWithin bounds the wait for work that hangs in the kernel, as on a dead file server. Nothing
// is lost by leaving it: every file is written whole or not at all.
const stopWithin = 8 * time.Second

func (c *runCmd) Run(a *app) error {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)
	cfg, err := c.load()
	if err != nil {
		return err
	}
	access, err := web.LoadAccess(cfg.Web)
	if err != nil {
		return usageError{err}
	}
	daemon, err := pipeline.NewDaemon(a.ctx, cfg, a.log, time.Now)
	if a.ctx.Err() != nil && err != nil {
		return nil //nolint:nilerr // stopped while starting
	} else if err != nil {
		return err
	}
	var listener net.Listener
	if cfg.Listen != "" {
		listener, err = net.Listen("tcp", cfg.Listen)
		if err != nil {
			_ = daemon.Close()
			return fmt.Errorf("%w; change `listen` in %s", err, cfg.Path)
		}
	}
	a.log.Info("etd started", "version", release(), "domain", cfg.Domain, "data", cfg.Data, "listen", address(listener))
	return a.serve(a.ctx, daemon, listener, access, func(ctx context.Context) error {
		systemd.Supervise(ctx, daemon.Health, hangups, func() { a.reload(daemon, cfg.Path) })
		return nil
	})
}

func address(listener net.Listener) string {
	if listener == nil {
		return "off"
	}
	return listener.Addr().String()
}

// serve runs a daemon, its HTTP server if there is a listener, and beside, until one fails or ctx ends.
// It closes the daemon.
func (a *app) serve(ctx context.Context, daemon *pipeline.Daemon, listener net.Listener, access web.Access, beside func(context.Context) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { daemon.Run(ctx); return nil })
	group.Go(func() error { return beside(ctx) })
	if listener != nil {
		group.Go(func() error { return web.Serve(ctx, listener, daemon, access, a.log) })
	}
	stopped := make(chan error, 1)
	go func() { stopped <- group.Wait() }()
	<-ctx.Done()
	select {
	case err := <-stopped:
		return cmp.Or(err, daemon.Close())
	case <-time.After(stopWithin):
		a.log.Warn("leaving without waiting for work that does not stop")
		return nil
	}
}

func (a *app) reload(daemon *pipeline.Daemon, path string) {
	cfg, err := config.Load(path)
	if err == nil {
		err = daemon.Reload(cfg)
	}
	if err != nil {
		a.log.Error("reload failed; the old settings stay", "error", err)
		return
	}
	a.log.Info("settings reloaded")
}
