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
	Probes   []int // Positive and rising.
	Trials   int
	Seed     uint64
	Progress func(fraction float64) // May be nil.
}

func (p Plan) mostProbes() int { return p.Probes[len(p.Probes)-1] }

// Band is the median of the trials, and their 10% and 90% quantiles.
type Band struct{ Low, Median, High float64 }

// Curve is one method's band at each number of probes.
type Curve struct {
	Method string
	Bands  []Band
}

func bandOf(values []float64) Band {
	sorted := slices.Sorted(slices.Values(values))
	quantile := func(share float64) float64 {
		whole, part := math.Modf(share * float64(len(sorted)-1))
		below := sorted[int(whole)]
		return below + part*(sorted[min(int(whole)+1, len(sorted)-1)]-below)
	}
	return Band{quantile(0.1), quantile(0.5), quantile(0.9)}
}

// recorder takes a trial's value of a quantity, for a method and a number of probes, each given by its index.
type recorder func(quantity, method, size int, value float64)

// run calls trial with a seed of its own for each trial, on some workers. It returns the methods' curves for each quantity.
func (p Plan) run(ctx context.Context, workers, quantities int, methods []string, trial func(seed uint64, record recorder) error) ([][]Curve, error) {
	values := make([]float64, quantities*len(methods)*len(p.Probes)*p.Trials)
	trialsOf := func(quantity, method, size int) []float64 {
		return values[((quantity*len(methods)+method)*len(p.Probes)+size)*p.Trials:][:p.Trials]
	}
	var lock sync.Mutex
	recorded := 0
	err := parallel.Try(ctx, workers, p.Trials, func(_, t int) error {
		return trial(stream.New(p.Seed, stream.Trials, t, 0).Uint64(), func(quantity, method, size int, value float64) {
			lock.Lock()
			defer lock.Unlock()
			trialsOf(quantity, method, size)[t] = value
			if recorded++; p.Progress != nil {
				p.Progress(float64(recorded) / float64(len(values)))
			}
		})
	})
	if err != nil {
		return nil, err
	}
	curves := make([][]Curve, quantities)
	for quantity := range curves {
		for method, name := range methods {
			curve := Curve{Method: name}
			for size := range p.Probes {
				if !num.AllFinite(trialsOf(quantity, method, size)) {
					return nil, fmt.Errorf("%s with %d probes: %w", name, p.Probes[size], ErrOverflow)
				}
				curve.Bands = append(curve.Bands, bandOf(trialsOf(quantity, method, size)))
			}
			curves[quantity] = append(curves[quantity], curve)
		}
	}
	return curves, nil
}
