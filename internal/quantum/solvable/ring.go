package solvable

import (
	"math"
	"math/big"
)

// IsingRing evaluates Lieb, Schultz and Mattis's free-fermion solution for J = 1, a field of
// at least 0, and at least 3 sites. It works to 150 digits, so that results near the rounding
// floor can be judged.
func IsingRing(sites int, field, beta float64) Thermodynamics {
	pi := number(math.Pi)
	for range 4 {
		pi = add(pi, mul(number(2), cos(quo(pi, number(2))))) // Newton's method on cos(x/2).
	}
	h := number(field)
	modes := make([]*big.Float, 2*sites) // Half the energy at k = jπ/sites.
	modes[0] = add(h, number(-1))
	for j := 1; j < len(modes); j++ {
		c := cos(quo(mul(pi, number(float64(j))), number(float64(sites))))
		square := add(add(number(1), mul(h, h)), mul(number(-2), mul(h, c)))
		modes[j] = square.Sqrt(square.Abs(square))
	}
	logZ := func(beta *big.Float) *big.Float {
		z := number(0)
		for parity, sign := range []float64{-1, 1} {
			coshes, sinhs := number(0.5), number(sign/2)
			for j := parity; j < len(modes); j += 2 {
				up := exp(mul(beta, modes[j]))
				down := quo(number(1), up)
				coshes, sinhs = mul(coshes, add(up, down)), mul(sinhs, sub(up, down))
			}
			z = add(z, add(coshes, sinhs))
		}
		return log(z)
	}
	b, step := number(beta), number(0x1p-120)
	before, at, after := logZ(sub(b, step)), logZ(b), logZ(add(b, step))
	energy := quo(sub(before, after), add(step, step))
	variance := quo(sub(add(before, after), add(at, at)), mul(step, step))
	rest := func(x *big.Float) float64 { return rounded(sub(x, number(rounded(x)))) }
	return Thermodynamics{
		rounded(at), rounded(energy), rounded(mul(mul(b, b), variance)), rounded(add(at, mul(b, energy))), rest(at), rest(energy),
	}
}

func number(x float64) *big.Float { return big.NewFloat(x).SetPrec(512) }

func add(x, y *big.Float) *big.Float { return new(big.Float).Add(x, y) }

func sub(x, y *big.Float) *big.Float { return new(big.Float).Sub(x, y) }

func mul(x, y *big.Float) *big.Float { return new(big.Float).Mul(x, y) }

func quo(x, y *big.Float) *big.Float { return new(big.Float).Quo(x, y) }

func rounded(x *big.Float) float64 {
	value, _ := x.Float64()
	return value
}

func cos(x *big.Float) *big.Float {
	sum, term := number(1), number(1)
	for k := 2.0; k < 200; k += 2 {
		term = quo(mul(term, mul(x, x)), number(-k*(k-1)))
		sum = add(sum, term)
	}
	return sum
}

func exp(x *big.Float) *big.Float {
	const halvings = 40
	small, sum, term := mul(x, number(math.Ldexp(1, -halvings))), number(1), number(1)
	for k := 1.0; k < 30; k++ {
		term = quo(mul(term, small), number(k))
		sum = add(sum, term)
	}
	for range halvings {
		sum = mul(sum, sum)
	}
	return sum
}

func log(x *big.Float) *big.Float {
	mantissa := new(big.Float)
	exponent := x.MantExp(mantissa)
	y := number(math.Log(rounded(mantissa)) + float64(exponent)*math.Ln2)
	for range 5 {
		y = add(y, sub(quo(x, exp(y)), number(1)))
	}
	return y
}
