package vector

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/timing"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/propagate"
	"github.com/kronsketch/kronsketch/linalg"
)

// These rates are in bytes or numbers a second. The first two are for each thread.
const (
	memoryRate  = 5e9
	normalsRate = 1e8
	diskRate    = 1.5e9
	linkRate    = 5e9
)

const (
	lanczosSteps = 80
	// The estimator measures so many of the probes again in pairs, at so many products each.
	pairedProbes, productsPerPairedProbe = 24, 6
)

// seconds adds up the products with H, the passes over the images, and what moves to disk and between ranks.
func (s *solver[T]) seconds(ctx context.Context) (float64, error) {
	job := s.job
	layout := s.budget.First()
	count := float64(layout.Probes)
	temperatures := float64(len(job.Betas))
	operators := 1 + float64(len(job.Operators))
	threads := float64(job.Threads)
	bytes := s.storage.vectorBytes
	paired := min(count, pairedProbes)

	cooling, err := s.coolingProducts(ctx, count)
	if err != nil {
		return 0, err
	}
	measuring := temperatures * operators * (count + productsPerPairedProbe*paired)
	products := cooling + measuring
	exchanging := float64(job.H.Exchanges(job.World.Size())) * bytes / linkRate
	seconds := products * (s.secondsPerProduct() + exchanging)

	passes := temperatures * (2 + (count+(2+2*operators)*paired)/float64(s.storage.shape.Batch))
	seconds += passes * count * bytes / memoryRate / threads
	seconds += temperatures * 3 * count * count * job.BlockStates() * timing.SecondsPerMultiplication[T]()

	dense := float64(layout.Audit)
	if job.Sketch.Dense() {
		dense = count
	}
	draws := (1 + 4*temperatures) * dense // A dense probe is drawn anew whenever it is needed.
	seconds += draws * bytes / 8 / normalsRate / threads

	if job.Folder != nil {
		seconds += temperatures * count * bytes / diskRate
	}
	fitsSystemCache := count*bytes <= sysmem.Available()-s.storage.memory
	if s.storage.spills && !fitsSystemCache {
		seconds += passes * count * bytes / diskRate
	}
	return seconds, nil
}

// coolingProducts returns the products that cool so many probes through every temperature.
func (s *solver[T]) coolingProducts(ctx context.Context, count float64) (float64, error) {
	job := s.job
	// The largest of N Gaussian energies of variance σ² is about σ·√(2 ln N).
	radius := min(job.H.Bound, math.Sqrt(2*job.Space.LogStates()*job.H.MeanSquare))
	cost := func(from, to float64) float64 { return propagate.Products(job.Exponential, (to-from)*radius) }
	preparing := float64(lanczosSteps)
	// What a division saves depends on the lowest levels, so those have to be found.
	if isDivisible(job) {
		h := traceless.Operator[T](job.H)
		work := probes.NewWork[T](h.Len(), 1).Workspace(0)
		propagator, err := propagate.New(ctx, h, job.Exponential, job.Coldest(), work)
		if err != nil {
			return 0, err
		}
		if err := s.divide(ctx, propagator, h, work); err != nil {
			return 0, err
		}
		cost, preparing = propagator.Cost, float64(propagator.Matvecs())
	}

	const dampingProducts = 12
	from := job.Betas[0]
	perProbe := dampingProducts + cost(0, from)
	// Later neighbours share a recurrence, which is as long as their longest series.
	for shared := range slices.Chunk(job.Betas[1:], s.storage.ahead+1) {
		var longest float64
		for _, to := range shared {
			longest = max(longest, cost(from, to))
		}
		perProbe += longest
		from = shared[len(shared)-1]
	}
	return preparing + count*perProbe, nil
}

// secondsPerProduct times a miniature of the Hamiltonian.
func (s *solver[T]) secondsPerProduct() float64 {
	h, scale := traceless.Miniature[T](s.job.H, s.job.BlockStates())
	vectors := linalg.New[T](h.Len(), 3)
	step := hilbert.Step[T]{X: vectors.Col(0), Out: vectors.Col(1), Sum: vectors.Col(2), Alpha: 1, Keep: 1, SumX: 1}
	for i := range step.X {
		step.X[i] = 1 // Pages that were never written would all be one page.
	}
	seconds := timing.Fastest(func() { h.Run(step, true) })
	if sysmem.Bytes[T](h.Len()) <= 1<<19 { // Such a product takes one thread, and the probes share the others.
		seconds /= float64(parallel.Threads())
	}
	return seconds * scale
}
