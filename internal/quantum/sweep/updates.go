package sweep

import (
	"context"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Lower makes one sweep of DMRG. At each site it takes up to so many products, and fewer once one lowers the energy
// by less than enough. The state comes out with the length 1.
func (s *Sweeper[T]) Lower(ctx context.Context, bonds Bonds, products int, enough float64) (Outcome, error) {
	var lowered float64
	outcome, err := s.sweep(ctx, bonds, update[T]{
		site: func(p *product[T], x []T) error {
			gained, err := lower(p, x, products, enough)
			lowered += gained
			return err
		},
	})
	s.state.LogNorm = 0
	outcome.Lowered = lowered
	return outcome, err
}

// Evolve makes one sweep of TDVP, which multiplies the state by exp(−z·H) without H's constant. Each tensor goes
// forward in time, and each bond backward, to a relative tolerance. Two sweeps make a step of second order.
func (s *Sweeper[T]) Evolve(ctx context.Context, bonds Bonds, z T, tolerance float64) (Outcome, error) {
	// The sites and bonds each give the whole energy, and all but one cancel. So they are added up on their own.
	var logNorm float64
	by := func(z complex128) func(*product[T], []T) error {
		return func(p *product[T], x []T) error {
			growth, err := exponentiate(p, x, z, tolerance)
			logNorm += growth
			return err
		}
	}
	forward := complex(num.Real(z), num.Imag(z))
	before := s.state.LogNorm
	s.state.LogNorm = 0
	outcome, err := s.sweep(ctx, bonds, update[T]{site: by(forward), bond: by(-forward)})
	s.state.LogNorm += logNorm + before
	return outcome, err
}
