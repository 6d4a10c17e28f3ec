package vector

const adlerModulus = 65521

// Adler32 is the checksum of zlib. That of hash/adler32 would take an eighth of the time spent on reading a satellite grid.
func Adler32(data []byte) uint32 { return fastest.adler32(data) }

// adler32 adds eight bytes at a time in 16-bit lanes.
func adler32(data []byte) uint32 {
	const (
		blockSize = 128 // no lane overflows within this many bytes
		lowBytes  = 0x00ff00ff00ff00ff
		lowWords  = 0x0000ffff0000ffff
	)
	total := func(lanes uint64) uint64 { return (lanes&lowWords + lanes>>16&lowWords) * (1<<32 + 1) >> 32 }
	a, b := uint64(1), uint64(0)
	for ; len(data) >= blockSize; data = data[blockSize:] {
		block := (*[blockSize]byte)(data)
		var even, odd, earlier uint64
		for i := 0; i < blockSize; i += 16 {
			x, y := le.Uint64(block[i:i+8]), le.Uint64(block[i+8:i+16])
			earlier += even + odd
			even, odd = even+x&lowBytes, odd+x>>8&lowBytes
			earlier += even + odd
			even, odd = even+y&lowBytes, odd+y>>8&lowBytes
		}
		// A byte counts in b once for each byte from it to the end of its word, and eight times for each later word.
		pairs := even + odd
		own := 8*(pairs&0xffff) + 6*(pairs>>16&0xffff) + 4*(pairs>>32&0xffff) + 2*(pairs>>48) - total(odd)
		b = (b + blockSize*a + 8*total(earlier) + own) % adlerModulus
		a = (a + total(pairs)) % adlerModulus
	}
	return finishAdler32(a, b, data)
}

func finishAdler32(a, b uint64, rest []byte) uint32 {
	for _, x := range rest {
		a += uint64(x)
		b += a
	}
	return uint32(b%adlerModulus<<16 | a%adlerModulus)
}
