package web

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"testing"
	"time"
)

func TestIdleConnectionsGiveWayToAProbe(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	ctx, stop := context.WithCancel(t.Context())
	d, ended := filledDaemon(t), make(chan error)
	go func() { ended <- Serve(ctx, listener, d, Access{}, quiet) }()
	var idle []net.Conn
	for range maxConnections + 1 {
		conn, err := net.Dial("tcp", listener.Addr().String())
		must(t, err)
		idle = append(idle, conn)
		// Once answered, it would be kept for a minute.
		fmt.Fprint(conn, "GET /healthz HTTP/1.1\r\nHost: etd\r\n\r\n")
	}
	client := &http.Client{Timeout: idleFor / 2}
	response, err := client.Get("http://" + listener.Addr().String() + "/healthz")
	must(t, err)
	response.Body.Close()
	if response.StatusCode != http.StatusOK {
		t.Errorf("got %s", response.Status)
	}
	client.CloseIdleConnections()
	for _, conn := range idle {
		conn.Close()
	}
	stop()
	must(t, <-ended)
}

func TestTheLongestIdleConnectionIsClosedBeforeABusyOne(t *testing.T) {
	c := newConnections(3)
	var conns []net.Conn
	for i := range 4 {
		conn, _ := net.Pipe()
		conns = append(conns, conn)
		c.track(conn, http.StateNew)
		if i == 0 {
			c.track(conn, http.StateActive)
		}
	}
	for i, conn := range conns {
		_ = conn.SetDeadline(time.Unix(1, 0))
		_, err := conn.Read(make([]byte, 1))
		if open := errors.Is(err, os.ErrDeadlineExceeded); open == (i == 1) {
			t.Errorf("connection %d: %v", i, err)
		}
	}
}
