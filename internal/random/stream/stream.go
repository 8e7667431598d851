// Package stream derives independent random streams from a seed and a position,
// so that any part of a random matrix can be drawn without the rest.
package stream

import (
	"math/rand/v2"
)

// Purpose keeps the streams of different users of one seed apart. The values
// decide what a seed produces and must never change.
type Purpose uint64

// The users of random numbers.
const (
	KhatriRao  Purpose = 1
	Dense      Purpose = 2
	Audit      Purpose = 3
	Lanczos    Purpose = 4
	SparseRows Purpose = 5
	SparseCols Purpose = 6
	Diagonal   Purpose = 7
	LeftSketch Purpose = 8
	Queries    Purpose = 9
	Resampling Purpose = 10
	Trials     Purpose = 11
	Sectors    Purpose = 12
	Growth     Purpose = 13
	Starts     Purpose = 14
	Signs      Purpose = 15
	Unfoldings Purpose = 16
	Components Purpose = 17
)

// New returns the stream for one part of one column.
func New(seed uint64, purpose Purpose, column, part int) *rand.Rand {
	key := Derive(seed, purpose)
	high := mix(key ^ mix(uint64(column)))
	return rand.New(rand.NewPCG(mix(high+uint64(part)), mix(mix(high)^uint64(part))))
}

// Derive returns a seed that is independent of the given one.
func Derive(seed uint64, purpose Purpose) uint64 {
	return mix(mix(seed) + uint64(purpose))
}

// mix is the SplitMix64 output function of Steele, Lea and Flood.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
