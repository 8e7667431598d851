package blocks

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Each bond of an [Operator] starts with these channels. The others carry the terms that cross the bond.
const (
	Unbegun  = 0 // The sites before the bond hold the identity.
	Finished = 1 // The sites after the bond hold the identity.
	Crossing = 2 // This is the first of the others.
)

// Opposite returns a channel's number in the opposite direction.
func Opposite(channel int) int {
	if channel < Crossing {
		return Unbegun + Finished - channel
	}
	return channel
}

// Entry is an entry of a site's core, between a channel of the bond before it and one of the bond after it.
type Entry[T num.Scalar] struct {
	From, To, Row, Col int
	Weight             T
}

// Core lists the entries of one site that are not zero.
type Core[T num.Scalar] struct {
	Dim      int
	Channels int // The bond after the site has so many.
	Entries  []Entry[T]
}

// Operator is Constant plus a traceless matrix product operator, each of whose channels changes the charge by
// a fixed amount.
type Operator[T num.Scalar] struct {
	Cores    []Core[T]
	Constant T
	// Local is the largest root mean square of the terms that begin at one site.
	Local float64
	// Couplings has the root mean square of the terms that cross the bond after each site.
	Couplings []float64
	// Rounding is about how far the conversion may have moved an eigenvalue.
	Rounding float64
}

// Mirror returns the cores for the opposite direction.
func (o Operator[T]) Mirror() []Core[T] {
	var mirrored []Core[T]
	for site, core := range slices.Backward(o.Cores) {
		turned := Core[T]{Dim: core.Dim, Channels: Crossing}
		if site > 0 {
			turned.Channels = o.Cores[site-1].Channels
		}
		for _, e := range core.Entries {
			turned.Entries = append(turned.Entries, Entry[T]{Opposite(e.To), Opposite(e.From), e.Row, e.Col, e.Weight})
		}
		mirrored = append(mirrored, turned)
	}
	return mirrored
}

// Channels returns the most channels of any bond.
func (o Operator[T]) Channels() (most int) {
	for _, core := range o.Cores {
		most = max(most, core.Channels)
	}
	return most
}

// Reach returns the largest distance that a term spans.
func (o Operator[T]) Reach() (reach int) {
	var passed []int // This is how many bonds the terms in each channel have crossed.
	for _, core := range o.Cores {
		next := make([]int, core.Channels)
		for _, e := range core.Entries {
			var distance int
			if e.From >= Crossing {
				distance = passed[e.From]
			}
			reach = max(reach, distance)
			next[e.To] = max(next[e.To], distance+1)
		}
		passed = next
	}
	return reach
}

// IsLongRanged reports whether some term reaches beyond neighbours.
func (o Operator[T]) IsLongRanged() bool { return o.Reach() > 1 }

// plainCore returns the core of a site on which no term acts, and which none crosses.
func plainCore[T num.Scalar](dim int) Core[T] {
	core := Core[T]{Dim: dim, Channels: Crossing}
	for level := range dim {
		core.Entries = append(core.Entries,
			Entry[T]{Unbegun, Unbegun, level, level, 1}, Entry[T]{Finished, Finished, level, level, 1})
	}
	return core
}
