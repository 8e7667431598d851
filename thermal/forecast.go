package thermal

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
	"github.com/kronsketch/kronsketch/internal/quantum/propagate"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// Forecast is what [Compute] would take. With a tolerance it is what the first attempt would.
type Forecast struct {
	Backend      Backend
	Probes       int
	Memory, Disk float64 // In bytes.
	Spills       bool    // The probes are kept in the work folder, not in memory.

	// Seconds is for a run from the start on this machine. For state vectors it is usually right within
	// a factor of two. For tensor networks it is rough, and supposes that the bonds reach their limit.
	Seconds float64

	Warnings []string
}

// Predict makes the choices and the checks of [Compute], and times a few small products. It changes no file.
func Predict(ctx context.Context, h hamiltonian.Sum, betas []float64, opts Options) (Forecast, error) {
	p, _, err := prepare(ctx, h, betas, opts)
	if err != nil {
		return Forecast{}, err
	}
	p.isIdle()
	f := p.forecast
	if f.Backend, f.Warnings = p.result.Backend, p.result.Warnings; p.seconds != nil && len(p.betas) > 0 {
		f.Seconds = p.seconds()
	}
	return f, ctx.Err()
}

// fastest returns the least seconds that a few runs of some work take.
func fastest(work func()) float64 {
	least := math.Inf(1)
	for range 3 {
		start := time.Now()
		work()
		least = min(least, time.Since(start).Seconds())
	}
	return least
}

// secondsPerMultiplication times a dense product.
func secondsPerMultiplication[T num.Scalar]() float64 {
	const n = 384
	a, c := linalg.Identity[T](n), linalg.New[T](n, n)
	return fastest(func() { _ = linalg.Gemm(c, 1, a, a, 0) }) / (n * n * n) // The shapes agree.
}

// secondsPerProduct times the Hamiltonian with its terms folded onto as many qubits as are quick.
func secondsPerProduct[T num.Scalar](p *problem) float64 {
	const quickEntries = 1 << 29
	qubits := max(1, min(p.ownQubits(), 22, int(math.Log2(quickEntries/float64(len(p.h.Terms)+1)))))
	masks := pauli.Masks(p.h.Qubits, p.h.Terms)
	product := pauli.Folded[T](qubits, masks)
	vectors := linalg.New[T](1<<qubits, 3)
	step := pauli.Step[T]{X: vectors.Col(0), Out: vectors.Col(1), Sum: vectors.Col(2), Alpha: 1, Keep: 1, SumX: 1}
	for i := range step.X {
		step.X[i] = 1 // Pages that were never written would all be one page.
	}
	seconds := fastest(func() { product.Run(step, true) })
	if sysmem.Bytes[T](1<<qubits) <= 1<<19 { // Such a product takes one thread, and the probes share the others.
		seconds /= float64(parallel.Threads())
	}
	return math.Ldexp(seconds, p.ownQubits()-qubits) * float64(p.ownQubits()+1) / float64(qubits+1)
}

// seconds adds up the products with H, the passes over the images, and what moves to disk and between ranks.
func (j *vectorJob[T]) seconds() float64 {
	const (
		lanczosSteps                            = 80
		memoryRate, diskRate, linkRate          = 5e9, 1.5e9, 5e9 // Bytes a second; the first for each thread.
		normalsRate                             = 1e8             // For each thread.
		measuredProducts, measuredAuditProducts = 1.0, 6.0
	)
	layout := j.completed(j.layout)
	count, dense, temperatures := float64(layout.Probes), float64(layout.Audit), float64(len(j.betas))
	if j.opts.family().Dense() {
		dense = count
	}
	// Random energies of the Hamiltonian's variance reach no further than this.
	radius := min(j.h.Bound, math.Sqrt(2*math.Ln2*float64(j.h.Qubits)*j.h.MeanSquare()))
	products := 0.0
	for i, beta := range j.betas {
		// Neighbouring temperatures share a recurrence.
		if i%(j.ahead+1) == 0 {
			from := slices.Concat([]float64{0}, j.betas[max(0, i-1):i])
			products += propagate.Products(string(j.opts.Exponential), (max(beta, j.betas[min(i+j.ahead, len(j.betas)-1)])-from[len(from)-1])*radius)
		}
	}
	observed := 1 + float64(len(j.operators))
	products = lanczosSteps + count*(products+propagate.Products("", 10)) + temperatures*observed*(measuredProducts*count+measuredAuditProducts*min(count, 24))
	bytes, threads := j.vectorBytes, float64(j.threads)
	passes := temperatures * (2 + (count+(2+2*observed)*min(count, 24))/float64(j.shape.Batch))
	seconds := products*(secondsPerProduct[T](j.problem)+float64(pauli.Exchanges(j.h.Qubits, j.h.Terms, j.world.Size()))*bytes/linkRate) +
		passes*count*bytes/memoryRate/threads + temperatures*3*count*count*bytes/sysmem.Bytes[T]()*secondsPerMultiplication[T]() +
		(1+4*temperatures)*dense*bytes/8/normalsRate/threads
	if j.folder != nil {
		seconds += temperatures * count * bytes / diskRate
	}
	if j.spills && count*bytes > sysmem.Available()-j.forecast.Memory { // Otherwise the system's cache holds them.
		seconds += passes * count * bytes / diskRate
	}
	return seconds
}

// networkSeconds returns the time of so many compressed products on every site, at a bond.
func networkSeconds[T num.Scalar](p *problem, products, bond, operatorBond float64) float64 {
	// For one site: the products, in units of bond³·operatorBond; the factorizations, in seconds per bond³; and the rest.
	const multiplications, factoring, overhead = 12, 3e-8, 1e-4
	return products * float64(p.h.Qubits) * (overhead + bond*bond*bond*(factoring+multiplications*operatorBond*secondsPerMultiplication[T]()))
}
