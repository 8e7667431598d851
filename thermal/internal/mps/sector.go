package mps

import (
	"context"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
)

// project replaces the cooled states by their parts in the sector. The projector commutes with H,
// so they are then the images of the same probes under exp(−βH) within the sector.
func (s *solver[T]) project(
	ctx context.Context, columns []column[T], cooling squaring.Loss, opts squaring.Options,
) (network.Pass, error) {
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
		return network.Pass{}, err
	}
	// One probe may nearly miss the sector by chance, but if all do then the cooling has lost it.
	share := slices.Max(shares)
	if share < num.Epsilon {
		return network.Pass{}, network.ErrSectorLost
	}
	pass := network.Pass{Worst: cooling, Weight: share * share}
	pass.Worst.Error = min(1, cooling.Error/share)
	for _, loss := range losses {
		pass.Worst = squaring.Worse(pass.Worst, loss)
	}
	return pass, nil
}
