package matrixfile

import (
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// keptValues holds a table's entries in pieces, so that growing never copies them.
type keptValues struct {
	pieces [][]complex128
}

// Each piece is twice as long as the one before, from 2^firstPieceBits entries up to 2^largestPieceBits.
const firstPieceBits, largestPieceBits = 8, 22

func (k *keptValues) add(row []complex128) error {
	last := len(k.pieces) - 1
	if last < 0 || len(k.pieces[last])+len(row) > cap(k.pieces[last]) {
		if err := k.grow(len(row)); err != nil {
			return err
		}
		last++
	}
	k.pieces[last] = append(k.pieces[last], row...)
	return nil
}

// grow adds a piece with room for at least some entries.
func (k *keptValues) grow(least int) error {
	room := max(least, 1<<min(largestPieceBits, firstPieceBits+len(k.pieces)))
	// The matrix itself will take as much again as all the pieces. The small ones add up to one of the largest.
	const smallPieces = largestPieceBits - firstPieceBits
	largePieces := max(1, len(k.pieces)-smallPieces+1)
	if err := sysmem.Check("the table", sysmem.Bytes[complex128](room, largePieces)); err != nil {
		return err
	}
	k.pieces = append(k.pieces, make([]complex128, 0, room))
	return nil
}

func (k *keptValues) next() (complex128, error) {
	value := k.pieces[0][0]
	k.pieces[0] = k.pieces[0][1:]
	if len(k.pieces[0]) == 0 {
		k.pieces[0] = nil // This lets the collector free it.
		k.pieces = k.pieces[1:]
	}
	return value, nil
}

func (k *keptValues) end() error { return nil }
