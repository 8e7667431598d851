package thermal

import (
	"context"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
)

// Chosen returns the backend that a job would get, without the timed trial that a forecast takes.
func Chosen(ctx context.Context, h hamiltonian.Sum, beta float64, opts Options) (Backend, error) {
	sum, err := traceless.FromPauli(h)
	if err != nil {
		return "", err
	}
	_, chosen, err := prepare(ctx, sum, []float64{beta}, opts)
	return chosen.name, err
}
