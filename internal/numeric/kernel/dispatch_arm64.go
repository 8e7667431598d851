package kernel

// Levels returns every instruction set that this processor can run, the widest last. Go requires NEON of arm64.
func Levels() []Level { return []Level{Portable, NEON} }

// tileNEON takes only tiles of full height.
//
//go:noescape
func tileNEON(t *Tile)

//go:noescape
func pauliNEON(p *PauliProgram, s *PauliStep)

// Tile computes one tile of a matrix product.
func (l Level) Tile(t *Tile) {
	if l == NEON && t.M == l.TileRows() {
		tileNEON(t)
	} else {
		tilePortable(t)
	}
}

// Pauli runs a program that was laid out for this level's PauliShape.
func (l Level) Pauli(p *PauliProgram, s *PauliStep) {
	if l == NEON {
		pauliNEON(p, s)
	} else {
		pauliPortable(p, s)
	}
}
