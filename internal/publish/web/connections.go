package web

import (
	"net"
	"net/http"
	"slices"
	"sync"
)

// connections bounds the open connections by closing an old one for each new one past the limit.
// Making the new one wait would let idle clients keep a health probe out.
type connections struct {
	limit int
	mu    sync.Mutex
	// Both have the longest in that state first. One that has not sent a whole header is still waiting.
	waiting, active []net.Conn
}

func newConnections(limit int) *connections { return &connections{limit: limit} }

// track is an http.Server's ConnState.
func (c *connections) track(conn net.Conn, state http.ConnState) {
	c.mu.Lock()
	defer c.mu.Unlock()
	same := func(other net.Conn) bool { return other == conn }
	c.waiting, c.active = slices.DeleteFunc(c.waiting, same), slices.DeleteFunc(c.active, same)
	switch state {
	case http.StateNew:
		c.makeRoom()
		c.waiting = append(c.waiting, conn)
	case http.StateIdle:
		c.waiting = append(c.waiting, conn)
	case http.StateActive:
		c.active = append(c.active, conn)
	default:
	}
}

func (c *connections) makeRoom() {
	if len(c.waiting)+len(c.active) < c.limit {
		return
	}
	// From the longer list, so that stalled requests cannot leave new connections to push each other out.
	from := &c.waiting
	if len(c.active) > len(c.waiting) {
		from = &c.active
	}
	_ = (*from)[0].Close()
	*from = slices.Delete(*from, 0, 1)
}
