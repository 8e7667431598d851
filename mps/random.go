package mps

import (
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// RandomState returns a state of length 1 whose cores are Haar-random isometries. Its bonds have the given size,
// or less near the ends. No direction is likelier than another, in the mean of |s⟩⟨s|.
func RandomState[T linalg.Scalar](siteDims []int, bond int, seed uint64) (State[T], error) {
	if len(siteDims) == 0 {
		return State[T]{}, errNoSites
	}
	if bond < 1 || slices.Min(siteDims) < 1 {
		return State[T]{}, fmt.Errorf("mps: the bond and each site need a dimension of at least 1, not %d and %d",
			bond, slices.Min(siteDims))
	}
	bond = min(bond, num.Product(siteDims...))
	bytes := sysmem.Bytes[T](3, len(siteDims), slices.Max(siteDims), bond, bond)
	if err := sysmem.Check("mps: the random state", bytes); err != nil {
		return State[T]{}, err
	}
	isometries, err := block.Isometries[T](stream.New(seed, stream.Starts, 0, 0), siteDims, bond)
	if err != nil {
		return State[T]{}, err
	}
	var cores []Core[T]
	for site, isometry := range isometries {
		cores = append(cores, coreOf(isometry.Rows()/siteDims[site], isometry.Cols(), isometry))
	}
	return NewState(siteDims, cores)
}
