package mps

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/linalg"
)

// Scaled is the number Fraction·2^Exponent. Norms and traces of long chains lie
// far outside the range of float64.
type Scaled[T linalg.Scalar] struct {
	Fraction T
	Exponent int
}

// Value returns the number itself, which may overflow or underflow.
func (s Scaled[T]) Value() T { return num.Ldexp(s.Fraction, s.Exponent) }

// Log returns the natural logarithm of its size, which is −∞ for 0.
func (s Scaled[T]) Log() float64 {
	return math.FMA(float64(s.Exponent), math.Ln2, math.Log(num.Abs(s.Fraction)))
}

// Over returns the ratio of two numbers of similar size.
func (s Scaled[T]) Over(divisor Scaled[T]) T {
	return Scaled[T]{s.Fraction / divisor.Fraction, s.Exponent - divisor.Exponent}.Value()
}

// String writes the number in decimal, as in 1.25e+4000, also where float64 could not hold it.
func (s Scaled[T]) String() string { return fmt.Sprint(s) }

// Format prints the number as package fmt prints a T. Beyond the range of float64 it always has a decimal exponent.
func (s Scaled[T]) Format(f fmt.State, verb rune) {
	const safeLog = 700
	if s.Fraction == 0 || !num.Finite(s.Fraction) || math.Abs(s.Log()) < safeLog {
		_, _ = fmt.Fprintf(f, fmt.FormatString(f, verb), s.Value())
		return
	}
	decimals, isGiven := f.Precision()
	if !isGiven {
		decimals = 11 // The conversion keeps so many.
	} else if verb == 'g' || verb == 'G' || verb == 'v' {
		decimals = max(0, decimals-1)
	}
	text := decimal(num.Real(s.Fraction), s.Exponent, decimals)
	if num.IsComplex[T]() {
		imaginary := decimal(num.Imag(s.Fraction), s.Exponent, decimals)
		text = "(" + text + strings.Replace("+"+imaginary, "+-", "-", 1) + "i)"
	}
	width, _ := f.Width()
	if f.Flag('-') {
		width = -width
	}
	_, _ = fmt.Fprintf(f, "%*s", width, text)
}

// decimal writes fraction·2^exponent with one digit before the point.
func decimal(fraction float64, exponent, decimals int) string {
	if fraction == 0 {
		return "0"
	}
	fraction, own := math.Frexp(fraction)
	// The second part is what float64 lacks of log₁₀ 2. A large exponent would magnify that.
	const log2, log2Rest = 0.3010299956639812, -2.8037281277851704e-18
	power := float64(exponent + own)
	tens := math.Floor(power * log2)
	mantissa := fraction * math.Pow(10, math.FMA(power, log2, -tens)+power*log2Rest)
	digits, shift, _ := strings.Cut(strconv.FormatFloat(mantissa, 'e', decimals, 64), "e")
	more, _ := strconv.Atoi(shift) // It was just written as a number.
	if decimals > 0 {
		digits = strings.TrimRight(strings.TrimRight(digits, "0"), ".")
	}
	return fmt.Sprintf("%se%+d", digits, int(tens)+more)
}

// normalize brings the length of values near 1, and returns the power of two it took out.
func normalize[T linalg.Scalar](values []T) int {
	scale := vec.UnitScale(vec.Norm(values))
	vec.ScaleReal(scale, values)
	return -math.Ilogb(scale)
}
