// Package recover is the command that finds an operator in a known family from measurements of yᵀ·B·x.
package recover

import (
	"bufio"
	"context"
	"io"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/recovery"
)

// Command is "kronsketch recover".
var Command = cli.Command{
	Name:    "recover",
	Summary: "an operator from measurements of yᵀ·B·x, or a Hamiltonian from energies",
	Run:     run,
}

// job is what the flags ask for, and then the inputs that have been opened for it.
type job struct {
	*cli.Flags
	family familySpec

	queries                  int
	adaptive, complexQueries bool
	tolerance                float64
	base                     krsketch.Base

	// Exactly one of these is given, and it says what the command does.
	newPlanFile, planFile, matrixFile, hamiltonianFile string
	asks                                               bool

	answerFile, out string

	console  *cli.Console
	warnings []string

	// A simulation has one of these targets.
	targetMatrix matrices.Input
	targetSum    hamiltonian.Sum

	// With --ask the answers come from these lines. They are kept, so that no query is asked twice.
	lines   *bufio.Scanner
	answers []complex128
}

func run(ctx context.Context, args []string, c *cli.Console) error {
	j := &job{Flags: cli.NewFlags("recover", intro), console: c}
	j.defineFlags()
	if err := j.Parse(args, c.Out); err != nil {
		return err
	}
	if err := j.check(); err != nil {
		return err
	}
	defer func() {
		j.family.close()
		j.targetMatrix.Close()
	}()
	if j.planFile != "" {
		return j.solvePlan(ctx)
	}
	if j.asks {
		return j.converse(ctx)
	}
	return j.drawQueries(ctx)
}

// drawQueries opens the inputs, which settle the field of the queries, and runs the job over that field.
func (j *job) drawQueries(ctx context.Context) error {
	if err := j.family.open(j.console); err != nil {
		return err
	}
	if err := j.openTarget(); err != nil {
		return err
	}
	if j.isComplex() {
		return askQueries[complex128](ctx, j)
	}
	return askQueries[float64](ctx, j)
}

// openTarget reads as much of a simulation's target as settles the size.
func (j *job) openTarget() (err error) {
	switch {
	case j.matrixFile != "":
		j.targetMatrix, err = matrices.Open(j.console, j.matrixFile, matrixfile.Whole)
		if err != nil {
			return err
		}
		return j.family.takeSize(j.targetMatrix.Rows, j.targetMatrix.Cols, j.targetMatrix.Name)
	case j.hamiltonianFile != "":
		j.targetSum, j.warnings, err = cli.Read(j.console, j.hamiltonianFile, j.readSum)
		if err != nil {
			return err
		}
		return j.family.takeQubits(j.targetSum.Qubits(), j.hamiltonianFile)
	}
	return nil
}

func (j *job) readSum(r io.Reader) (hamiltonian.Sum, []string, error) {
	return hamiltonian.Read(r, hamiltonian.ReadOptions{QubitOrder: hamiltonian.QubitOrder(j.family.qubitOrder)})
}

// isComplex reports whether the flags, the family or the target call for complex queries.
func (j *job) isComplex() bool {
	switch {
	case j.complexQueries || j.base.IsComplex() || j.family.isComplex():
		return true
	case j.matrixFile != "":
		return j.targetMatrix.Complex
	case j.hamiltonianFile != "":
		return !j.targetSum.IsReal()
	}
	return false
}

// askQueries draws new queries over the field of T, and writes them or fits their answers.
func askQueries[T linalg.Scalar](ctx context.Context, j *job) error {
	family, err := buildFamily[T](&j.family)
	if err != nil {
		return err
	}
	if err := checkFitOutput(j.out, family); err != nil {
		return err
	}
	j.warnings = slices.Concat(j.family.warnings(), j.warnings)
	opts := recovery.Options[T]{
		Queries:   j.queries,
		Adaptive:  j.adaptive,
		Tolerance: j.tolerance,
		Base:      j.base,
		Seed:      j.Seed,
	}
	if j.newPlanFile != "" {
		return writePlan(ctx, j, family, opts)
	}
	result, err := answerAndFit(ctx, j, family, opts)
	if err != nil {
		return cli.BadInput(err)
	}
	return reportFit(ctx, j, family, opts, result)
}

func answerAndFit[T linalg.Scalar](
	ctx context.Context, j *job, family recovery.Family[T], opts recovery.Options[T],
) (recovery.Result[T], error) {
	if j.asks {
		return askAndFit(ctx, j, family, opts)
	}
	if j.hamiltonianFile != "" {
		return recovery.SimulateHamiltonian(ctx, j.targetSum, family, opts)
	}
	target, err := matrixfile.Load[T](j.targetMatrix.File)
	if err != nil {
		return recovery.Result[T]{}, j.targetMatrix.Blame(err)
	}
	j.warnings = append(j.warnings, j.targetMatrix.LabelledWarnings()...)
	return recovery.Simulate(ctx, target, family, opts)
}
