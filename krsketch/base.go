package krsketch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/factor"
	"github.com/kronsketch/kronsketch/linalg"
)

// Base is the distribution of one factor of a probe. All are isotropic. The zero
// value means the spherical distribution of the matrix's own field.
type Base string

// The base distributions. The spherical ones have the lightest tails. The
// Rademacher ones take so few values that all probes can be orthogonal to a
// vector that matters.
const (
	RealGaussian      Base = "real-gaussian"      // Standard normal entries.
	RealRademacher    Base = "real-rademacher"    // Entries ±1.
	RealSpherical     Base = "real-spherical"     // Uniform on the real sphere of radius √d.
	ComplexGaussian   Base = "complex-gaussian"   // Complex standard normal entries.
	ComplexRademacher Base = "complex-rademacher" // Entries (±1 ± i)/√2.
	Steinhaus         Base = "steinhaus"          // Entries uniform on the unit circle.
	ComplexSpherical  Base = "complex-spherical"  // Uniform on the complex sphere of radius √d.
)

// Bases returns the seven base distributions.
func Bases() []Base {
	return []Base{
		RealGaussian, RealRademacher, RealSpherical,
		ComplexGaussian, ComplexRademacher, Steinhaus, ComplexSpherical,
	}
}

// IsComplex reports whether the base needs a complex128 matrix.
func (b Base) IsComplex() bool { return b == Steinhaus || strings.HasPrefix(string(b), "complex-") }

// resolve replaces the zero value, and refuses a base that T cannot hold.
func resolve[T linalg.Scalar](b Base) (Base, error) {
	switch {
	case b == "":
		return Base(factor.DefaultBase(num.IsComplex[T]())), nil
	case !slices.Contains(Bases(), b):
		return b, fmt.Errorf("krsketch: unknown base %q; the bases are %v", b, Bases())
	case b.IsComplex() && !num.IsComplex[T]():
		return b, fmt.Errorf("krsketch: the base %s needs a complex128 matrix", b)
	}
	return b, nil
}
