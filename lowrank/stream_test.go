package lowrank_test

import (
	"errors"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/lowrank"
	"github.com/kronsketch/kronsketch/sketch"
)

// failsOnce is a test matrix whose first product fails.
type failsOnce struct {
	kron.TestMatrix[float64]
	failed *bool
}

func (f failsOnce) AdjointMul(x linalg.Matrix[float64]) (linalg.Matrix[float64], error) {
	if !*f.failed {
		*f.failed = true
		return linalg.Matrix[float64]{}, errors.New("the product failed")
	}
	return f.TestMatrix.AdjointMul(x)
}

func TestAStreamThatLostLinesGivesNoResult(t *testing.T) {
	a := check.Matrix[float64](check.Rand(1), 40, 64)
	omega := check.Must(sketch.Gaussian[float64](64, 4, sketch.Options{Seed: 1}))
	psi := failsOnce{check.Must(sketch.Gaussian[float64](40, 8, sketch.Options{Seed: 2})), new(bool)}
	stream := check.Must(lowrank.NewStream(omega, psi, lowrank.Options{}))
	check.Fails(t, stream.AddColumns(a.ColRange(0, 32)), "the product failed")
	check.Fails(t, stream.AddColumns(a.ColRange(32, 64)), "the product failed")
	_, err := stream.Factors()
	check.Fails(t, err, "the product failed")
}
