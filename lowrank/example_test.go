package lowrank_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/lowrank"
	"github.com/kronsketch/kronsketch/sketch"
)

func must[V any](value V, err error) V {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// The Hilbert matrix of size 300 is within 10⁻⁶ of rank 11.
func Example() {
	const n = 300
	hilbert := linalg.New[float64](n, n)
	for i := range n {
		for j := range n {
			hilbert.Set(i, j, 1/float64(i+j+1))
		}
	}
	omega := must(sketch.SparseStack[float64](n, 25, sketch.Options{Seed: 1}))
	svd := must(lowrank.RSVD(context.Background(), kron.FromMatrix(hilbert), omega, lowrank.Options{Tolerance: 1e-6}))
	fmt.Printf("rank %d, σ₁ = %.6f, error %.1e\n", len(svd.S), svd.S[0], svd.RelativeError)
	// Output: rank 11, σ₁ = 2.322020, error 3.2e-07
}

// sylvesterSolver returns the map from Y to the X with B·X + X·C = Y, for diagonal B and C and
// with the matrices listed by rows. Like an ADI solver, it takes only a Y of rank one, u·vᵀ,
// which is the Kronecker vector u⊗v.
func sylvesterSolver(b, c []float64, solves *int) kron.Oracle[float64] {
	return must(kron.FromKronFunc(len(b)*len(c), len(b)*len(c), func(_ context.Context, x []float64, y kron.Vector[float64]) error {
		*solves++
		for i, u := range y[0] {
			for j, v := range y[1] {
				x[i*len(c)+j] = u * v / (b[i] + c[j])
			}
		}
		return nil
	}))
}

// The solution operator of a Sylvester equation, compressed through right-hand sides of rank one.
// B and C are the bending operators of two beams, in their sine bases.
func ExampleGeneralizedNystrom_sylvester() {
	bending := func(modes int, length float64) (values []float64) {
		for k := range modes {
			values = append(values, math.Pow(float64(k+1)/length, 4))
		}
		return values
	}
	var solves int
	solver, sites := sylvesterSolver(bending(60, 1), bending(40, 0.7), &solves), []int{60, 40}
	a := must(kron.WithAdjoint(solver, solver)) // This operator is symmetric.
	omega := must(krsketch.New[float64](sites, 120, krsketch.Options{Seed: 1}))
	psi := must(krsketch.New[float64](sites, 180, krsketch.Options{Seed: 2}))
	f := must(lowrank.GeneralizedNystrom(context.Background(), a, omega, psi, lowrank.Options{}))
	fmt.Printf("2400×2400 to rank %d from %d solves, error %.0e\n", f.F.Cols(), solves, f.RelativeError)
	// Output: 2400×2400 to rank 120 from 332 solves, error 3e-03
}

// The dominant modes of two travelling waves, from snapshots that are not kept.
func ExampleStream() {
	const points, snapshots = 500, 2000
	omega := must(sketch.SparseStack[float64](snapshots, 14, sketch.Options{Seed: 1}))
	psi := must(sketch.SparseStack[float64](points, 21, sketch.Options{Seed: 2}))
	stream := must(lowrank.NewStream(omega, psi, lowrank.Options{Rank: 4, Center: lowrank.CenterColumns}))
	snapshot := make([]float64, points)
	for t := range snapshots {
		for i := range snapshot {
			phase := 2 * math.Pi * (float64(i)/points - float64(t)/snapshots)
			snapshot[i] = 7 + math.Sin(phase) + 0.1*math.Sin(3*phase)
		}
		if err := stream.AddColumns(linalg.FromVector(snapshot)); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("%.6f\n", must(stream.SVD()).S)
	// Output: [500.000000 500.000000 50.000000 50.000000]
}
