package ingest

import (
	"slices"
	"sync"

	"etd/internal/input/decoded"
)

// inputPool keeps a few files open between uses. A stack is read a day at a time, and would otherwise be
// unpacked and listed from end to end for each. An input has one user at a time.
type inputPool struct {
	mu   sync.Mutex
	idle []*input // the longest unused first
}

// take returns nil if the source is not open.
func (p *inputPool) take(source decoded.Source) *input {
	p.mu.Lock()
	defer p.mu.Unlock()
	i := slices.IndexFunc(p.idle, func(in *input) bool { return in.source == source })
	if i < 0 {
		return nil
	}
	in := p.idle[i]
	p.idle = slices.Delete(p.idle, i, i+1)
	return in
}

func (p *inputPool) put(in *input) {
	const kept = 16 // a stack of each product, for two days at once
	in.ahead = readAhead{}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, in)
	if len(p.idle) > kept {
		p.idle[0].close()
		p.idle = slices.Delete(p.idle, 0, 1)
	}
}

func (p *inputPool) empty() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, in := range p.idle {
		in.close()
	}
	p.idle = nil
}
