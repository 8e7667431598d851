package solvable

import (
	"math"
	"math/big"
)

// number returns x with 512 bits, or about 150 digits. Results take the precision of their operands.
func number(x float64) *big.Float { return big.NewFloat(x).SetPrec(512) }

func add(x, y *big.Float) *big.Float { return new(big.Float).Add(x, y) }

func sub(x, y *big.Float) *big.Float { return new(big.Float).Sub(x, y) }

func mul(x, y *big.Float) *big.Float { return new(big.Float).Mul(x, y) }

func quo(x, y *big.Float) *big.Float { return new(big.Float).Quo(x, y) }

func rounded(x *big.Float) float64 {
	value, _ := x.Float64()
	return value
}

// roundingRest returns what rounding to float64 takes from x.
func roundingRest(x *big.Float) float64 { return rounded(sub(x, number(rounded(x)))) }

// precisePi refines math.Pi by Newton's method on cos(x/2), whose slope there is −1/2.
func precisePi() *big.Float {
	pi := number(math.Pi)
	for range 4 {
		pi = add(pi, mul(number(2), cos(quo(pi, number(2)))))
	}
	return pi
}

// cos sums the Taylor series, with enough terms for |x| up to 2π.
func cos(x *big.Float) *big.Float {
	sum, term := number(1), number(1)
	for k := 2.0; k < 200; k += 2 {
		term = quo(mul(term, mul(x, x)), number(-k*(k-1)))
		sum = add(sum, term)
	}
	return sum
}

// exp sums the Taylor series for a small fraction of x, and squares the result back.
func exp(x *big.Float) *big.Float {
	const halvings = 40
	small := mul(x, number(math.Ldexp(1, -halvings)))
	sum, term := number(1), number(1)
	for k := 1.0; k < 30; k++ {
		term = quo(mul(term, small), number(k))
		sum = add(sum, term)
	}
	for range halvings {
		sum = mul(sum, sum)
	}
	return sum
}

// log refines the float64 logarithm by Newton's method on exp(y) − x.
func log(x *big.Float) *big.Float {
	mantissa := new(big.Float)
	exponent := x.MantExp(mantissa)
	y := number(math.Log(rounded(mantissa)) + float64(exponent)*math.Ln2)
	for range 5 {
		y = add(y, sub(quo(x, exp(y)), number(1)))
	}
	return y
}
