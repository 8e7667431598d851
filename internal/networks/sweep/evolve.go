package sweep

import (
	"context"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Evolve makes one sweep of TDVP, which multiplies a single state by exp(−z·H) without H's constant. Each tensor
// goes forward in time, and each bond backward, to a relative tolerance. Two sweeps make a step of second order.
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
	before := s.logNorm
	s.logNorm = 0
	outcome, err := s.sweep(ctx, bonds, update[T]{site: onCentre(by(forward)), bond: by(-forward)})
	s.logNorm += logNorm + before
	return outcome, err
}
