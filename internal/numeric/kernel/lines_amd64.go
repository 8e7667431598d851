package kernel

// Mix multiplies lines of a width by a matrix.
func (l Level) Mix(width int, m *Mix) {
	switch {
	case l == Portable:
		mixPortable(width, m)
	case width == 2:
		mix2AVX2(m)
	case width == 4:
		mix4AVX2(m)
	case l == AVX2:
		mix8AVX2(m)
	default:
		mix8AVX512(m)
	}
}

// Gram adds up the inner products of two panels of a width.
func (l Level) Gram(width int, g *Gram) {
	switch {
	case l == Portable:
		gramPortable(width, g)
	case width == 2:
		gram2AVX2(g)
	case width == 4:
		gram4AVX2(g)
	case l == AVX2:
		gram8AVX2(g)
	default:
		gram8AVX512(g)
	}
}

// Gather adds a sparse product to a run of lines of a width.
func (l Level) Gather(width int, g *Gather) {
	switch {
	case l == Portable:
		gatherPortable(width, g)
	case width == 2:
		gather2AVX2(g)
	case width == 4:
		gather4AVX2(g)
	case l == AVX2:
		gather8AVX2(g)
	default:
		gather8AVX512(g)
	}
}

// Transfers adds single lines of a width to others.
func (l Level) Transfers(width int, t *Transfers) {
	switch {
	case l == Portable:
		transfersPortable(width, t)
	case width == 2:
		transfers2AVX2(t)
	case width == 4:
		transfers4AVX2(t)
	case l == AVX2:
		transfers8AVX2(t)
	default:
		transfers8AVX512(t)
	}
}
