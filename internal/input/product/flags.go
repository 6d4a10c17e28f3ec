package product

// Verdict is what a quality flag says of its pixel.
type Verdict uint8

// The verdicts.
const (
	Usable  Verdict = iota // the value counts, if there is one
	NotLand                // sea, space, or not processed
	Unseen                 // land, but the value must not be used
	Night                  // shortwave is zero, whatever is stored
)

// Verdicts is how many there are.
const Verdicts = 4

// screenLST knows both flag schemes. They share only the value 0, which has no temperature in either.
func screenLST(flag int) Verdict {
	if surface, digits := flag/100, flag%100; surface >= 1 && surface <= 3 && digits/10 <= 1 && digits%10 <= 4 {
		// Decimal digits: surface, cloud, confidence.
		switch {
		case surface != 1:
			return NotLand
		case digits >= 1 && digits <= 3:
			return Usable
		}
		return Unseen
	}
	// Bit field: quality in bits 0-1, land in bit 2, the cloud mask in bits 4-6.
	const contaminated, cloudy = 2, 3
	switch mask := flag >> 4 & 7; {
	case flag&4 == 0:
		return NotLand
	case flag&3 == 0, mask == contaminated, mask == cloudy:
		return Unseen
	}
	return Usable
}

// screenAllSky keeps cloudy land, for which this product has a modelled temperature.
func screenAllSky(flag int) Verdict {
	if flag == 0 || flag == 200 || flag == 300 {
		return NotLand
	}
	return Usable
}

// screenShortwave reads the MDSSFTD flag: surface in bits 0-1, method in bits 5-7.
func screenShortwave(flag int) Verdict {
	const sea, space = 0, 2
	const failed, dark, beyondView, notProcessed = 3, 5, 6, 7
	if surface := flag & 3; surface == sea || surface == space {
		return NotLand
	}
	switch flag >> 5 & 7 {
	case dark:
		return Night // older files hold the fill value at night
	case failed, beyondView, notProcessed:
		return Unseen
	}
	return Usable
}
