package bzip2

import "etd/internal/base/buffer"

// The Burrows-Wheeler transform is undone by a walk in which each place names the next. The places are too many for
// the processor's cache, so a single walk would mostly wait for memory. It is therefore cut into legs, which start
// at evenly spaced places. Several are walked at once, and they are put in order afterwards.
const (
	lanes      = 8
	legSpacing = 4096
)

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
	w.walkLegs(len(block), origin%legSpacing)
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
	places := buffer.Sized(w.places, len(block)+2)
	for i, b := range block {
		places[firsts[b]] = uint32(i)<<8 | uint32(b)
		firsts[b]++
	}
	w.places = places
}

// walkLegs takes the leg from the first start, and from every legSpacing-th place after it.
func (w *walker) walkLegs(length, first int) {
	// A lane that has no leg left treads on the spot, at a place beyond the block that is no start.
	idle := uint32(length)
	if length%legSpacing == first {
		idle++
	}
	w.places[idle] = idle << 8
	w.legs, w.trails = buffer.Sized(w.legs, (length-first+legSpacing-1)/legSpacing), buffer.Sized(w.trails, length)
	var at [lanes]uint32
	var walking [lanes]*leg
	begun, ended := 0, 0
	begin := func(lane, step int) {
		at[lane] = idle
		if begun < len(w.legs) {
			at[lane], walking[lane] = uint32(first+begun*legSpacing), &w.legs[begun]
			walking[lane].lane, walking[lane].from = lane, step
			begun++
		}
	}
	for lane := range lanes {
		begin(lane, 0)
	}
	for step := 0; ended < len(w.legs); {
		step += advance(&at, w.trails[step:], w.places, uint32(first))
		for lane, place := range at {
			if int(place)%legSpacing == first {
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
			if entry>>8%legSpacing == first {
				arrived = true
			}
		}
	}
	return steps
}
