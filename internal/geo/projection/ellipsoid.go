package projection

import (
	"math"
	"math/cmplx"
)

// maxEta bounds the distance from the central meridian, in Earth radii, within which Krüger's
// series hold to a few centimetres. It is reached 60 degrees away on the equator.
const maxEta = 1.32

func (e Ellipsoid) eccentricitySquared() float64 { return e.Flattening * (2 - e.Flattening) }

// thirdFlattening is the small number n in which all the series below run.
func (e Ellipsoid) thirdFlattening() float64 { return e.Flattening / (2 - e.Flattening) }

// rectifyingRadiusM is the radius of the circle that is as long as a meridian.
func (e Ellipsoid) rectifyingRadiusM() float64 {
	n := e.thirdFlattening()
	return e.SemiMajorM / (1 + n) * (1 + n*n/4 + n*n*n*n/64)
}

func (e Ellipsoid) parallelRadiusM(lat float64) float64 {
	sin, cos := math.Sincos(lat)
	return e.SemiMajorM * cos / math.Sqrt(1-e.eccentricitySquared()*sin*sin)
}

// meridianRadiusM is the meridian's radius of curvature.
func (e Ellipsoid) meridianRadiusM(lat float64) float64 {
	sin := math.Sin(lat)
	w := math.Sqrt(1 - e.eccentricitySquared()*sin*sin)
	return e.SemiMajorM * (1 - e.eccentricitySquared()) / (w * w * w)
}

// meridianArcM is the distance from the equator to a latitude (Helmert's series).
func (e Ellipsoid) meridianArcM(lat float64) float64 {
	if lat == 0 || e.Flattening == 0 {
		return e.SemiMajorM * lat
	}
	n := e.thirdFlattening()
	c := [4]float64{n * (-3.0/2 + n*n*9/16), n * n * (15.0/16 - n*n*15/32), n * n * n * -35 / 48, n * n * n * n * 315 / 512}
	return e.rectifyingRadiusM() * real(plusSines(complex(lat, 0), c))
}

func (e Ellipsoid) latAtArc(arcM float64) float64 {
	if e.Flattening == 0 {
		return arcM / e.SemiMajorM
	}
	n := e.thirdFlattening()
	c := [4]float64{n * (3.0/2 - n*n*27/32), n * n * (21.0/16 - n*n*55/32), n * n * n * 151 / 96, n * n * n * n * 1097 / 512}
	return real(plusSines(complex(arcM/e.rectifyingRadiusM(), 0), c))
}

// toMercator is the transverse Mercator at unit scale, by Krüger's series to the fourth order.
func (e Ellipsoid) toMercator(lat, lon float64) (xM, yM float64) {
	ecc, n := math.Sqrt(e.eccentricitySquared()), e.thirdFlattening()
	tanConformal := math.Sinh(math.Asinh(math.Tan(lat)) - ecc*math.Atanh(ecc*math.Sin(lat)))
	sinLon, cosLon := math.Sincos(lon)
	eta := math.Asinh(sinLon / math.Hypot(tanConformal, cosLon))
	if !(math.Abs(eta) < maxEta) {
		return math.NaN(), math.NaN()
	}
	z := plusSines(complex(math.Atan2(tanConformal, cosLon), eta), [4]float64{
		n * (1.0/2 + n*(-2.0/3+n*(5.0/16+n*41/180))),
		n * n * (13.0/48 + n*(-3.0/5+n*557/1440)),
		n * n * n * (61.0/240 - n*103/140),
		n * n * n * n * 49561 / 161280,
	})
	return e.rectifyingRadiusM() * imag(z), e.rectifyingRadiusM() * real(z)
}

func (e Ellipsoid) fromMercator(xM, yM float64) (lat, lon float64) {
	n, radius := e.thirdFlattening(), e.rectifyingRadiusM()
	if !(math.Abs(xM) < 1.01*maxEta*radius && math.Abs(yM) <= math.Pi*radius) {
		return math.NaN(), math.NaN()
	}
	z := plusSines(complex(yM/radius, xM/radius), [4]float64{
		-n * (1.0/2 + n*(-2.0/3+n*(37.0/96-n/360))),
		-n * n * (1.0/48 + n*(1.0/15-n*437/1440)),
		-n * n * n * (17.0/480 - n*37/840),
		-n * n * n * n * 4397 / 161280,
	})
	sinXi, cosXi := math.Sincos(real(z))
	sinhEta := math.Sinh(imag(z))
	conformal := math.Atan2(sinXi, math.Hypot(sinhEta, cosXi))
	lat = real(plusSines(complex(conformal, 0), [4]float64{
		n * (2 + n*(-2.0/3+n*(-2+n*116/45))),
		n * n * (7.0/3 + n*(-8.0/5-n*227/45)),
		n * n * n * (56.0/15 - n*136/35),
		n * n * n * n * 4279 / 630,
	}))
	return lat, math.Atan2(sinhEta, cosXi)
}

// plusSines is z + c[0] sin 2z + c[1] sin 4z + ..., by Clenshaw's recurrence.
func plusSines(z complex128, c [4]float64) complex128 {
	twiceCos := 2 * cmplx.Cos(2*z)
	var b1, b2 complex128
	for k := len(c) - 1; k >= 0; k-- {
		b1, b2 = complex(c[k], 0)+twiceCos*b1-b2, b1
	}
	return z + b1*cmplx.Sin(2*z)
}
