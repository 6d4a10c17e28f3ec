package vector

import (
	"math"
	"slices"

	"golang.org/x/sys/cpu"
)

func init() {
	if cpu.X86.HasAVX2 {
		fastest = kernels{
			bounds: boundsAVX2, pack: packAVX2, unpack: unpackAVX2, join: joinAVX2, adler32: adler32AVX2,
			readColumns: readColumnsAVX2, highest: highestAVX2, pairMeans: pairMeansAVX2, lines: linesAVX2,
			sincos: sincosAVX2, weighedSum: weighedSumAVX2, means: meansAVX2, addMoments: addMomentsAVX2,
		}
	}
}

// None of these checks a length. Their callers give them whole registers' worth, and slices that are long enough.

func boundsAVX2(values []int16) (least, leastPlain, most uint16)
func packAVX2(dst []byte, values []int16, f frame)
func unpackAVX2(values []int16, src []byte, f frame)
func joinAVX2(dst []uint32, low, middle, high []int16)
func readColumnsAVX2(dst []float64, codes []int16, rows, stride int, unit float64)
func pairMeansAVX2(dst *[Bins]float64, values *[2 * Bins]float64, low, high float64) (spoilt uint64)
func linesAVX2(dst *[Bins]float64, values []float64, at *Places, low, high float64) (spoilt uint64)
func sincosAVX2(sin, cos, angles []float64) (done bool)
func meansAVX2(dst []float64, to, from []uint32, fewest, most float64)
func addMomentsAVX2(counts, sums, squares, values []float64)
func highestAVX2(dst, values []float64, width int, ceiling float64)
func weighedSumAVX2(sums *Sums, points []Point, from *Plane, perOff float64)

// sincosTerms are the constants of Moshier's (1989) sine and cosine. Package math has the same, so the bits agree.
type sincosTerms struct { //nolint:unused // the assembly reads it
	perEighth float64    // eighths of a turn in a radian
	eighth    [3]float64 // in radians, as a sum of parts whose products are exact
	sin, cos  [6]float64
}

var cephes = sincosTerms{ //nolint:unused // the assembly reads it
	perEighth: 4 / math.Pi,
	eighth:    [...]float64{0.7853981256484985, 3.774894707930798e-08, 2.6951514290790595e-15},
	sin:       [...]float64{1.5896230157654656e-10, -2.5050747762857807e-08, 2.7557313621385722e-06, -0.0001984126982958954, 0.008333333333322118, -0.1666666666666663},
	cos:       [...]float64{-1.1358536521387682e-11, 2.087570084197473e-09, -2.755731417929674e-07, 2.4801587288851704e-05, -0.0013888888888873056, 0.041666666666666595},
}

// byteSumsAVX2 adds the bytes up as they are, and each times its distance from the end.
func byteSumsAVX2(data []byte) (plain, weighted uint32)

func adler32AVX2(data []byte) uint32 {
	const blockBytes = 4096 // the sums of a block fit in 32 bits
	whole := len(data) &^ 31
	a, b := uint64(1), uint64(0)
	for block := range slices.Chunk(data[:whole], blockBytes) {
		plain, weighted := byteSumsAVX2(block)
		a, b = (a+uint64(plain))%adlerModulus, (b+uint64(len(block))*a+uint64(weighted))%adlerModulus
	}
	return finishAdler32(a, b, data[whole:])
}
