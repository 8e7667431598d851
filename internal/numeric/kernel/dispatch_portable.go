//go:build !amd64 && !arm64

package kernel

// Levels returns every instruction set that this processor can run, the widest last.
func Levels() []Level { return []Level{Portable} }

// Tile computes one tile of a matrix product.
func (Level) Tile(t *Tile) { tilePortable(t) }

// Pauli runs a program that was laid out for this level's PauliShape.
func (Level) Pauli(p *PauliProgram, s *PauliStep) { pauliPortable(p, s) }
