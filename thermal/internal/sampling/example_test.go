package sampling_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/sampling"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// An error that falls as 1/probes meets a tolerance of 0.01 after three doublings.
func ExampleSweep() {
	job := &backend.Job{Betas: []float64{1}, Notes: new(backend.Notes), Options: backend.Options{
		Layout:    estimator.Layout{Method: estimator.XNysTrace, Probes: 24, Audit: 6},
		Tolerance: 0.01,
	}}
	estimate := func(_ int, layout estimator.Layout) (sampling.Estimate, error) {
		fmt.Println(layout.Probes, layout.Audit)
		return sampling.Estimate{Point: thermo.Point{LogZ: thermo.Quantity{Error: 1.9 / float64(layout.Probes)}}}, nil
	}
	check.Must(sampling.Sweep{Job: job, Budget: sampling.NewBudget(job, 1<<20, 1000), Estimate: estimate}.Run())
	// Output:
	// 24 6
	// 48 12
	// 96 24
	// 192 48
}
