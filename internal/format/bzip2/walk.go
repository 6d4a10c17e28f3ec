package bzip2

import "etd/internal/base/buffer"

// The Burrows-Wheeler transform is undone by a walk in which each place names the next. The places are too many for
// the processor's cache, so a single walk would mostly wait for memory. It is therefore cut into legs, which start
// at one place in every stretch. Several are walked at once, and they are put in order afterwards.
const (
	lanes      = 8
	legSpacing = 4096
	// Each start is this much earlier in its stretch than the last. A regular walk could miss starts that were evenly spaced.
	drift = 17
)

// phase is the same for all starts.
func phase(place uint32) uint32 { return (place + drift*(place/legSpacing)) % legSpacing }

// walker keeps its buffers from block to block.
type walker struct {
	places []uint32 // the next place << 8 | this one's byte
	trails [][lanes]byte
	legs   []leg
}

// leg is the walk from one start to the next that it meets.
type leg struct {
	lane, from, to int // in trails
	next           int
}

// unsort turns a block back into the text, in place. origin is where the walk starts.
func (w *walker) unsort(block []byte, counts *[256]int, origin int) []byte {
	w.link(block, counts)
	w.walkLegs(len(block), phase(uint32(origin)))
	// A text that repeats itself comes round to its first leg again.
	for text, l := block, w.legs[origin/legSpacing]; len(text) > 0; l = w.legs[l.next] {
		trail := w.trails[l.from:min(l.to, l.from+len(text))]
		part, lane := text[:len(trail)], uint(l.lane)%lanes
		for i := range trail {
			part[i] = trail[i][lane]
		}
		text = text[len(trail):]
	}
	return block
}

func (w *walker) link(block []byte, counts *[256]int) {
	var firsts [256]uint32 // the next free place of each byte, were the block sorted
	total := 0
	for b, count := range counts {
		firsts[b], total = uint32(total), total+count
	}
	places := buffer.Sized(w.places, len(block)+3)
	for i, b := range block {
		places[firsts[b]] = uint32(i)<<8 | uint32(b)
		firsts[b]++
	}
	w.places = places
}

// walkLegs takes the leg from every place of a phase.
func (w *walker) walkLegs(length int, first uint32) {
	// A lane that has no leg left treads on the spot, at a place beyond the block that is no start.
	idle := uint32(length)
	for phase(idle) == first {
		idle++
	}
	w.places[idle] = idle << 8
	start := func(leg int) uint32 { return uint32(leg*legSpacing) + (first-uint32(drift*leg))%legSpacing }
	legs := length / legSpacing
	if start(legs) < uint32(length) {
		legs++
	}
	w.legs, w.trails = buffer.Sized(w.legs, legs), buffer.Sized(w.trails, length)
	var at [lanes]uint32
	var walking [lanes]*leg
	begun, ended := 0, 0
	begin := func(lane, step int) {
		at[lane] = idle
		if begun < len(w.legs) {
			at[lane], walking[lane] = start(begun), &w.legs[begun]
			walking[lane].lane, walking[lane].from = lane, step
			begun++
		}
	}
	for lane := range lanes {
		begin(lane, 0)
	}
	for step := 0; ended < len(w.legs); {
		step += advance(&at, w.trails[step:], w.places, first)
		for lane, place := range at {
			if phase(place) == first {
				walking[lane].to, walking[lane].next = step, int(place)/legSpacing
				begin(lane, step)
				ended++
			}
		}
	}
}

// advance moves all lanes on until one comes to a start, and returns the steps taken.
func advance(at *[lanes]uint32, trails [][lanes]byte, places []uint32, first uint32) (steps int) {
	for arrived := false; !arrived; steps++ {
		trail := &trails[steps]
		for lane := range lanes {
			entry := places[at[lane]]
			trail[lane], at[lane] = byte(entry), entry>>8
			if phase(entry>>8) == first {
				arrived = true
			}
		}
	}
	return steps
}
