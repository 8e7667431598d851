package mps

import (
	"context"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
)

// project replaces the cooled states by their parts in the sector. The projector commutes with H,
// so they are then the images of the same probes under exp(−βH) within the sector.
func (s *solver[T]) project(
	ctx context.Context, columns []column[T], cooling squaring.Loss, opts squaring.Options,
) (network.Measurement, error) {
	truncation := s.ProjectionTruncation(opts)
	truncation.Tolerance *= stateShare
	shares := make([]float64, 2*len(columns))
	losses := make([]squaring.Loss, len(shares))
	err := parallel.Try(ctx, parallel.Threads(), len(shares), func(_, i int) error {
		state := &columns[i/2].half
		if i%2 == 1 {
			state = &columns[i/2].image
		}
		projected, report, err := s.Projector.Apply(ctx, *state, truncation)
		if err != nil {
			return err
		}
		losses[i] = s.LossOf(report)
		shares[i], err = network.NormRatio(projected, *state)
		*state = projected
		return err
	})
	if err != nil {
		return network.Measurement{}, err
	}
	// One probe may nearly miss the sector by chance, but if all do then the cooling has lost it.
	return network.Measurement{Worst: cooling}.InSector(slices.Max(shares), losses...)
}
