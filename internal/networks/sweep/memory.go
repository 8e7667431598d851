package sweep

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// Bytes returns about how much memory sweeps of a state take, with so many more states of its size at hand.
func (o *Operator[T]) Bytes(state blocks.Bundle[T], others int) float64 {
	const (
		garbage      = 1.5 // What a sweep has used up is collected later.
		localTensors = 60  // The Lanczos vectors and the grown tensors of one site come to so many tensors.
	)
	var tensors, environments, largest float64
	for _, t := range state.Tensors {
		tensors += float64(len(t.Data))
		largest = max(largest, float64(len(t.Data)))
		for _, b := range t.Blocks {
			environments += float64(b.Cols() * b.Cols())
		}
	}
	values := float64(2+others)*tensors + float64(o.Channels()-1)*environments
	return sysmem.Bytes[T]() * (garbage*values + (localTensors+float64(o.Channels()))*largest)
}

// BondWithin returns the largest bond to which a state may grow within so many bytes.
func (o *Operator[T]) BondWithin(bytes float64, state blocks.Bundle[T], others int) int {
	const least, most = 4, 1 << 20
	bond := float64(state.LargestBond()) * math.Sqrt(bytes/o.Bytes(state, others))
	return int(max(least, min(most, bond)))
}
