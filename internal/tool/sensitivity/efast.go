package sensitivity

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/dsp/fourier"
)

// harmonics is how many multiples of a factor's frequency count towards its main effect.
const harmonics = 4

// Design is how thoroughly to sample. The model runs Samples * Curves times for each factor.
type Design struct {
	Samples int // along one search curve
	Curves  int // with other phases and frequencies, whose variances are pooled
	Seed    uint64
}

// check asks for enough samples to give each factor a frequency of its own.
func (d Design) check(factors int) error {
	if least := 4*harmonics*harmonics*max(factors-1, 2) + 1; d.Samples < least {
		return fmt.Errorf("%d factors need --samples of at least %d, not %d", factors, least, d.Samples)
	}
	return nil
}

// Effect is a factor's share of the output's variance, alone and with its interactions.
type Effect struct{ Main, Total float64 }

// efast varies each of f's arguments uniformly from 0 to 1. The effects are NaN if f is constant, or fails (gives NaN)
// in more than 1% of a curve's samples; rarer failures count as the curve's mean.
func efast(f func(unit []float64) float64, factors int, d Design) []Effect {
	random := rand.New(rand.NewPCG(d.Seed, 0))
	fft := fourier.NewFFT(d.Samples)
	fastest := (d.Samples - 1) / (2 * harmonics)
	// Saltelli allows the others up to fastest/(2*harmonics). Half of that, where there is room, keeps more
	// of their own harmonics from passing for interactions.
	slowLimit := max(factors-1, fastest/(4*harmonics))
	effects := make([]Effect, factors)
	for i := range effects {
		var all, own, others float64
		for range d.Curves {
			frequencies := slowFrequencies(random, factors, i, slowLimit)
			frequencies[i] = fastest
			for frequency, c := range fft.Coefficients(nil, search(f, frequencies, d.Samples, random))[1:] {
				frequency, power := frequency+1, real(c)*real(c)+imag(c)*imag(c)
				all += power
				if frequency <= fastest/2 {
					others += power
				} else if frequency%fastest == 0 {
					own += power
				}
			}
		}
		effects[i] = Effect{own / all, 1 - others/all}
	}
	return effects
}

// slowFrequencies gives all factors but one a different frequency up to highest. Small whole numbers are
// often multiples of each other, which would tie two factors together, so it takes the largest.
func slowFrequencies(random *rand.Rand, factors, skip, highest int) []int {
	drawn := random.Perm(factors - 1)
	frequencies := make([]int, factors)
	for i := range frequencies {
		if i != skip {
			frequencies[i], drawn = highest-drawn[0], drawn[1:]
		}
	}
	return frequencies
}

// search gives f's departures from its mean along one closed curve, on which each factor is a triangular wave.
func search(f func([]float64) float64, frequencies []int, samples int, random *rand.Rand) []float64 {
	phases, unit := make([]float64, len(frequencies)), make([]float64, len(frequencies))
	for i := range phases {
		phases[i] = random.Float64()
	}
	outputs := make([]float64, samples)
	var sum, known float64
	low, high := math.Inf(1), math.Inf(-1)
	for s := range outputs {
		for i, frequency := range frequencies {
			_, turn := math.Modf(float64(frequency*s)/float64(samples) + phases[i])
			unit[i] = math.Abs(2*turn - 1)
		}
		if y := f(unit); !math.IsNaN(y) {
			outputs[s], sum, known, low, high = y, sum+y, known+1, min(low, y), max(high, y)
		} else {
			outputs[s] = y
		}
	}
	for s, y := range outputs {
		switch {
		case known < 0.99*float64(samples):
			outputs[s] = math.NaN()
		case math.IsNaN(y), low == high:
			outputs[s] = 0
		default:
			outputs[s] = y - sum/known
		}
	}
	return outputs
}
