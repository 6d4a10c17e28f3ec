package web

import "sync"

const generationBytes = 16 << 20

// tileCache keeps the tiles in recent use, in two generations: when the young one is full, the old one goes.
type tileCache struct {
	mu         sync.Mutex
	young, old map[string][]byte
	youngBytes int
}

func (c *tileCache) get(key string) []byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	if tile, found := c.young[key]; found {
		return tile
	}
	return c.old[key]
}

func (c *tileCache) put(key string, tile []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.young == nil || c.youngBytes > generationBytes {
		c.old, c.young, c.youngBytes = c.young, map[string][]byte{}, 0
	}
	c.young[key] = tile
	c.youngBytes += len(key) + cap(tile)
}
