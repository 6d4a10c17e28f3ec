package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"

	"etd/internal/base/durable"
	"etd/internal/publish/web"
	"etd/internal/tool/demo"
	"etd/pipeline"
)

func init() {
	register[demoCmd]("demo", "Run the whole service on a simulated drought, and serve its map.")
}

type demoCmd struct {
	Dir    string `type:"path" placeholder:"DIR" help:"Folder for the demo's files (default: a new temporary one)."`
	Exit   bool   `help:"Exit after printing the result, instead of serving the map."`
	Listen string `placeholder:"ADDRESS" help:"Address of the map (default: 127.0.0.1:8421, or a free port if that is taken)."`

	InfluxURL    string `placeholder:"URL" help:"Also write to this InfluxDB, with the token in ETD_INFLUX_TOKEN."`
	InfluxOrg    string `placeholder:"ORG" help:"Its organisation."`
	InfluxBucket string `default:"etd/autogen" placeholder:"BUCKET" help:"Its bucket, which should hold no real data (default: etd/autogen)."`
	Alertmanager string `placeholder:"URL" help:"Also send the alerts to this Alertmanager."`
}

func (c *demoCmd) Run(a *app) (err error) {
	durable.Throwaway.Store(true)
	listener, err := c.listen()
	if err != nil {
		return err
	}
	if listener != nil {
		defer listener.Close()
	}
	if c.Dir == "" {
		c.Dir, err = os.MkdirTemp("", "etd-demo-")
		if err != nil {
			return err
		}
	}
	d, err := demo.Prepare(c.Dir, demo.Options{InfluxURL: c.InfluxURL, InfluxOrg: c.InfluxOrg, InfluxBucket: c.InfluxBucket, Alertmanager: c.Alertmanager})
	if err != nil {
		return err
	}
	show, endProgress := a.progress()
	defer endProgress()
	if err := d.ObserveHistory(a.ctx, show); err != nil {
		return err
	}
	quiet := slog.New(slog.NewTextHandler(a.stderr, &slog.HandlerOptions{Level: slog.LevelError}))
	daemon, err := pipeline.NewDaemon(a.ctx, d.Config, quiet, d.Now)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(a.ctx)
	defer stop()
	return a.serve(ctx, daemon, listener, web.Access{}, func(ctx context.Context) error {
		err := d.Play(ctx, daemon, show)
		if err == nil {
			err = d.IssueBulletins(ctx, daemon.Book(), quiet)
		}
		endProgress()
		if err == nil {
			err = d.Report(a.stdout, daemon)
		}
		switch {
		case errors.Is(err, context.Canceled):
			return errors.New("stopped before the demo was ready")
		case c.Exit:
			stop()
		case err == nil:
			_, err = fmt.Fprintf(a.stdout, "\nThe map is at http://%[1]s/ until you press Ctrl-C. The files stay.\nThe bulletin is at http://%[1]s/%[2]s\n",
				listener.Addr(), d.BulletinAddress())
		}
		return err
	})
}

func (c *demoCmd) listen() (net.Listener, error) {
	switch {
	case c.Exit:
		return nil, nil
	case c.Listen != "":
		return net.Listen("tcp", c.Listen)
	}
	if listener, err := net.Listen("tcp", "127.0.0.1:8421"); err == nil {
		return listener, nil
	}
	return net.Listen("tcp", "127.0.0.1:0")
}
