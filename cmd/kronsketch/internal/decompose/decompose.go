// Package decompose is the command that decomposes a tensor.
package decompose

import (
	"cmp"
	"context"
	"errors"
	"runtime/debug"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/sketching"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/tensor"
)

// Command is "kronsketch decompose".
var Command = cli.Command{
	Name:    "decompose",
	Summary: "a tensor as a tensor train, in Tucker's form or as a sum of outer products (CP)",
	Run:     run,
}

// job is what the flags ask for, and then the tensor that they name.
type job struct {
	sketching.Job
	method, rankList string
	ranks            []int
	tolerance        float64
	power            int
	in               input
}

// outcome is a decomposition in any form and field.
type outcome struct {
	tensor.Report
	converged bool
	weights   []float64 // Only CP has them, and panels of its factors.
	panels    []chart.Panel
	files     []atomicfile.File
}

func run(ctx context.Context, args []string, c *cli.Console) (err error) {
	j := &job{Job: sketching.New("decompose", intro, sketches.KhatriRao, c)}
	j.defineFlags()
	if err := j.Parse(args); err != nil {
		return err
	}
	if err := j.check(); err != nil {
		return err
	}
	j.in, err = openInput(c, j.Args()[0])
	if err != nil {
		return err
	}
	defer j.in.Close()
	if err := matrices.CheckFolder(j.Out, j.plannedFiles(), j.Args()); err != nil {
		return err
	}
	decompose := decomposeAs[float64]
	if j.isComplex() {
		decompose = decomposeAs[complex128]
	}
	found, err := decompose(ctx, j)
	if err != nil {
		return j.in.Blame(plain(err))
	}
	d := j.document(found)
	figure := func() chart.Figure { return j.figure(found, d) }
	if err := j.Save(ctx, &d.Summary, figure, anyResult, found.files); err != nil {
		return err
	}
	return d.views().Write(c.Out, j.Format)
}

func (j *job) isComplex() bool { return j.in.IsComplex() || j.Family.IsComplex() }

// plain takes the library's name off the start of an error.
func plain(err error) error {
	if message, hasName := strings.CutPrefix(err.Error(), "tensor: "); hasName {
		return errors.New(message)
	}
	return err
}

// collectEarly keeps garbage to a small share of a large tensor, where it could otherwise grow as large.
// The result undoes that.
func collectEarly(tensorBytes float64) (restore func()) {
	const share, leastGarbage, workShare, otherData = 0.04, 6 << 20, 1.15, 4 << 20
	heap := workShare*tensorBytes + otherData
	before := debug.SetGCPercent(int(100 * max(leastGarbage, share*tensorBytes) / heap))
	return func() { debug.SetGCPercent(before) }
}

func decomposeAs[T linalg.Scalar](ctx context.Context, j *job) (found outcome, err error) {
	x, err := load[T](ctx, j.in)
	if err != nil {
		return found, err
	}
	restore := collectEarly(sysmem.Bytes[T](j.in.Shape...))
	defer restore()
	opts := tensor.Options[T]{
		Ranks: j.ranksFor(len(j.in.Shape)), Tolerance: j.tolerance,
		Power: cmp.Or(j.power, tensor.NoPower), Seed: j.Seed,
	}
	opts.TestMatrix = func(siteDims []int, probes int, seed uint64) (kron.TestMatrix[T], error) {
		if j.Family.Factored() {
			return krsketch.New[T](siteDims, probes, krsketch.Options{Base: j.Family.Base, Seed: seed})
		}
		return sketches.Draw[T](j.Family, num.Product(siteDims...), probes, seed)
	}
	switch j.method {
	case methodTrain:
		r, err := tensor.Train(ctx, x, opts)
		return outcome{Report: r.Report, converged: true, files: trainFiles(r)}, err
	case methodTucker:
		r, err := tensor.Tucker(ctx, x, opts)
		return outcome{Report: r.Report, converged: true, files: tuckerFiles(r)}, err
	}
	r, err := tensor.CP(ctx, x, opts)
	found = outcome{Report: r.Report, converged: r.Converged, weights: r.Weights, files: cpFiles(r)}
	if j.Plot != "" {
		found.panels = factorPanels(r.Factors)
	}
	return found, err
}
