package solvable

import "math/big"

// IsingRing evaluates Lieb, Schultz and Mattis's free-fermion solution for J = 1, a field of
// at least 0, and at least 3 sites. It works to 150 digits, so that results near the rounding
// floor can be judged.
func IsingRing(sites int, field, beta float64) Thermodynamics {
	modes := ringModes(sites, field)
	// The derivatives of log Z are central differences, whose relative error is of order step².
	b := number(beta)
	step := number(0x1p-120)
	before := ringLogZ(modes, sub(b, step))
	at := ringLogZ(modes, b)
	after := ringLogZ(modes, add(b, step))
	energy := quo(sub(before, after), add(step, step))
	variance := quo(sub(add(before, after), add(at, at)), mul(step, step))
	return Thermodynamics{
		LogZ:         rounded(at),
		Energy:       rounded(energy),
		HeatCapacity: rounded(mul(mul(b, b), variance)),
		Entropy:      rounded(add(at, mul(b, energy))),
		LogZRest:     roundingRest(at),
		EnergyRest:   roundingRest(energy),
	}
}

// ringModes returns half the energy of the fermion at each momentum k = jπ/sites, which is
// ε = √(1 + h² − 2h·cos k). At k = 0 it is h − 1, with its sign.
func ringModes(sites int, field float64) []*big.Float {
	pi := precisePi()
	h := number(field)
	modes := make([]*big.Float, 2*sites)
	modes[0] = add(h, number(-1))
	for j := 1; j < len(modes); j++ {
		c := cos(quo(mul(pi, number(float64(j))), number(float64(sites))))
		square := add(add(number(1), mul(h, h)), mul(number(-2), mul(h, c)))
		modes[j] = square.Sqrt(square.Abs(square))
	}
	return modes
}

// ringLogZ sums over the two sectors of fermion parity. Each gives ½·(∏ 2·cosh βε ± ∏ 2·sinh βε),
// with the minus sign for the periodic momenta (even j) and the plus sign for the antiperiodic ones.
func ringLogZ(modes []*big.Float, beta *big.Float) *big.Float {
	z := number(0)
	for parity, sign := range []float64{-1, 1} {
		coshes, sinhs := number(0.5), number(sign/2)
		for j := parity; j < len(modes); j += 2 {
			up := exp(mul(beta, modes[j]))
			down := quo(number(1), up)
			coshes = mul(coshes, add(up, down))
			sinhs = mul(sinhs, sub(up, down))
		}
		z = add(z, add(coshes, sinhs))
	}
	return log(z)
}
