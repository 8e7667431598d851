// Package trials repeats the experiments of Camaño, Epperly, Meyer and Tropp with this
// module's own sketches and estimators, and summarises each over its trials.
package trials

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
)

// MaxTrials is the most trials that an experiment may have.
const MaxTrials = 10000

// ErrOverflow reports a trial whose value is no finite number.
var ErrOverflow = errors.New("the result overflows")

// Plan says how often and at which sizes an experiment runs.
type Plan struct {
	Probes   []int // They are positive and rise.
	Trials   int
	Seed     uint64
	Progress func(fraction float64) // It may be nil.
}

func (p Plan) mostProbes() int { return p.Probes[len(p.Probes)-1] }

// Band is the median of the trials with so many probes, and their 10% and 90% quantiles.
type Band struct {
	Probes int     `json:"probes"`
	Median float64 `json:"median"`
	Low    float64 `json:"q10"`
	High   float64 `json:"q90"`
}

// Curve is one method's band at each number of probes.
type Curve struct {
	Method string
	Bands  []Band
}

func bandOf(probes int, values []float64) Band {
	sorted := slices.Sorted(slices.Values(values))
	return Band{probes, quantile(sorted, 0.5), quantile(sorted, 0.1), quantile(sorted, 0.9)}
}

// quantile interpolates linearly between the sorted values, with the least at share 0 and the greatest at 1.
func quantile(sorted []float64, share float64) float64 {
	last := len(sorted) - 1
	whole, part := math.Modf(share * float64(last))
	below := sorted[int(whole)]
	above := sorted[min(int(whole)+1, last)]
	return below + part*(above-below)
}

// recorder takes a trial's value of a quantity, for a method and a number of probes, each given by its index.
type recorder func(quantity, method, size int, value float64)

// experiment is what a plan repeats.
type experiment struct {
	quantities int
	methods    []string
	workers    int // So many trials run at a time.

	// trial records every quantity, for every method and number of probes.
	trial func(seed uint64, record recorder) error
}

// run gives each trial a seed of its own. It returns the methods' curves for each quantity.
func (p Plan) run(ctx context.Context, e experiment) ([][]Curve, error) {
	var lock sync.Mutex
	values := map[[3]int][]float64{} // The trials come in any order, which the quantiles do not depend on.
	recorded, total := 0, e.quantities*len(e.methods)*len(p.Probes)*p.Trials
	record := func(quantity, method, size int, value float64) {
		lock.Lock()
		defer lock.Unlock()
		key := [3]int{quantity, method, size}
		values[key] = append(values[key], value)
		recorded++
		if p.Progress != nil {
			p.Progress(float64(recorded) / float64(total))
		}
	}
	err := parallel.Try(ctx, e.workers, p.Trials, func(_, trial int) error {
		return e.trial(stream.New(p.Seed, stream.Trials, trial, 0).Uint64(), record)
	})
	if err != nil {
		return nil, err
	}

	curves := make([][]Curve, e.quantities)
	for quantity := range curves {
		for method, name := range e.methods {
			curve := Curve{Method: name}
			for size, count := range p.Probes {
				series := values[[3]int{quantity, method, size}]
				if !num.AllFinite(series) {
					return nil, fmt.Errorf("%s with %d probes: %w", name, count, ErrOverflow)
				}
				curve.Bands = append(curve.Bands, bandOf(count, series))
			}
			curves[quantity] = append(curves[quantity], curve)
		}
	}
	return curves, nil
}
