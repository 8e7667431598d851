// Package factor draws the isotropic vectors that Khatri–Rao probes and bilinear queries are made of.
package factor

import (
	"math"
	"math/rand/v2"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// The base distributions. Package krsketch describes them, and has constants of the same values.
const (
	RealGaussian      = "real-gaussian"
	RealRademacher    = "real-rademacher"
	RealSpherical     = "real-spherical"
	ComplexGaussian   = "complex-gaussian"
	ComplexRademacher = "complex-rademacher"
	Steinhaus         = "steinhaus"
	ComplexSpherical  = "complex-spherical"
)

// DefaultBase returns the spherical base of a field.
func DefaultBase(complexField bool) string {
	if complexField {
		return ComplexSpherical
	}
	return RealSpherical
}

// Draw fills a vector from a base that T can hold.
func Draw[T num.Scalar](factor []T, base string, rng *rand.Rand) {
	sign := func() float64 { return float64(2*rng.IntN(2) - 1) }
	realNormal := base == RealGaussian || base == RealSpherical
	for i := range factor {
		if realNormal { // The common case compares no strings.
			factor[i] = num.FromReal[T](rng.NormFloat64())
			continue
		}
		var re, im float64
		switch base {
		case RealRademacher:
			re = sign()
		case ComplexGaussian, ComplexSpherical:
			re = rng.NormFloat64() / math.Sqrt2
			im = rng.NormFloat64() / math.Sqrt2
		case ComplexRademacher:
			re = sign() / math.Sqrt2
			im = sign() / math.Sqrt2
		case Steinhaus:
			im, re = math.Sincos(2 * math.Pi * rng.Float64())
		}
		factor[i] = num.FromParts[T](re, im)
	}
	if base != RealSpherical && base != ComplexSpherical {
		return
	}
	if norm := vec.Norm(factor); norm > 0 {
		vec.ScaleReal(math.Sqrt(float64(len(factor)))/norm, factor)
	} else {
		Draw(factor, base, rng) // The generator's normals are exactly 0 once in 2³².
	}
}
