// Package ranks is the message passing between the processes of an MPI job, behind an interface that tests can fake.
//
// Where state vectors are split, each rank holds one of equal, consecutive blocks of every one, so its number
// is the value of the leading qubits. All ranks make the same calls in the same order.
package ranks

import (
	"context"
	"encoding/binary"
	"slices"
)

// World is one rank's link to the others. A call that fails ends every rank.
type World interface {
	Rank() int
	Size() int
	// Neighbours returns how many ranks, this one included, share its machine.
	Neighbours() int
	// Sum replaces each value with its sum over the ranks. All get the very same bits.
	Sum(values []float64)
	// Exchange swaps blocks of one length with another rank.
	Exchange(partner int, send, receive []float64)
}

// Alone is the world of a single process.
var Alone World = alone{}

type alone struct{}

func (alone) Rank() int                               { return 0 }
func (alone) Size() int                               { return 1 }
func (alone) Neighbours() int                         { return 1 }
func (alone) Sum([]float64)                           {}
func (alone) Exchange(_ int, send, receive []float64) { copy(receive, send) }

type worldKey struct{}

// With returns a context whose jobs are shared with the other ranks of a world.
func With(ctx context.Context, w World) context.Context { return context.WithValue(ctx, worldKey{}, w) }

// From returns a context's world, or Alone.
func From(ctx context.Context) World {
	if w, ok := ctx.Value(worldKey{}).(World); ok {
		return w
	}
	return Alone
}

// Gather returns each rank's value.
func Gather(w World, value float64) []float64 {
	values := make([]float64, w.Size())
	values[w.Rank()] = value
	w.Sum(values)
	return values
}

// Min returns the least of the ranks' values.
func Min(w World, value float64) float64 { return slices.Min(Gather(w, value)) }

// Same reports whether all ranks have one value.
func Same(w World, value float64) bool {
	values := Gather(w, value)
	return slices.Min(values) == slices.Max(values)
}

// All reports whether something holds on every rank.
func All(w World, holds bool) bool {
	failures := []float64{1}
	if holds {
		failures[0] = 0
	}
	w.Sum(failures)
	return failures[0] == 0
}

// Barrier returns once every rank has called it.
func Barrier(w World) { w.Sum([]float64{0}) }

// Broadcast returns the bytes that one rank gives. What the others give is ignored.
func Broadcast(w World, owner int, data []byte) []byte {
	const bytesPerValue = 4 // A sum with zeros keeps a whole number of this size exact.
	length := int(Gather(w, float64(len(data)))[owner])
	values := make([]float64, (length+bytesPerValue-1)/bytesPerValue)
	padded := make([]byte, len(values)*bytesPerValue)
	if w.Rank() == owner {
		copy(padded, data)
	}
	for i := range values {
		values[i] = float64(binary.LittleEndian.Uint32(padded[i*bytesPerValue:]))
	}
	w.Sum(values)
	for i, value := range values {
		binary.LittleEndian.PutUint32(padded[i*bytesPerValue:], uint32(value))
	}
	return padded[:length]
}
