package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/recover/answers"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/recovery"
)

const recoverIntro = `Find an operator B, in or near a known family, from measurements of yᵀ·B·x. Reports the coefficients
with their standard errors, and the estimated error of the fit in the Frobenius norm.

Usage: kronsketch recover --family FAMILY --size N --write-queries PLAN    before an experiment
       kronsketch recover --plan PLAN --answers FILE                       after it
       kronsketch recover --family FAMILY --matrix FILE                    to simulate one

FAMILY is one of
  toeplitz, hankel, circulant, diagonal
  banded:W, banded:BELOW,ABOVE   so many diagonals beside the main one
  pattern:FILE                   the places where a matrix has entries
  basis:FILE, basis:FILE,FILE…   a .npy stack of matrices, or a file for each
  pauli:FILE                     Pauli strings; a query is then the energy of a product state

Examples:
  kronsketch recover --family toeplitz --matrix B.npy --queries 800 --out fit.npy
  kronsketch recover --family banded:2 --size 500 --write-queries plan.npz
  kronsketch recover --plan plan.npz --answers measured.csv --out fit.npy
  kronsketch recover --family pauli:terms.txt --hamiltonian H.txt --out fit.txt
`

type recoverJob struct {
	*command
	console
	spec                                     familySpec
	matrix, hamiltonian, plan, answers, save string
	out                                      string
	queries                                  int
	adaptive, complex                        bool
	tolerance                                float64
	base                                     krsketch.Base
	warnings                                 []string

	// The target of a simulation.
	target matrixInput
	sum    hamiltonian.Sum
}

func recoverOperator(ctx context.Context, args []string, c console) error {
	j := &recoverJob{command: newCommand("recover", recoverIntro), console: c}
	g := j.group("Family")
	g.StringVar(&j.spec.text, "family", "", "the `FAMILY`, as above")
	g.StringVar(&j.spec.size, "size", "", "the matrices' size, `N` or ROWSxCOLS; for pauli, the number of qubits (default that of the files)")
	g.StringVar(&j.spec.qubitOrder, "qubit-order", "", qubitOrderHelp)
	g = j.group("Queries")
	g.IntVar(&j.queries, "queries", 0, "ask `P` queries, or at most that many if adaptive (default 4 for each parameter; about 16 if adaptive)")
	g.BoolVar(&j.adaptive, "adaptive", false, "simulate queries until the error stops improving")
	g.Float64Var(&j.tolerance, "tol", 0, "or until the relative error is at most `X`")
	g.StringVar((*string)(&j.base), "base", "", strings.Replace(baseHelp, "Khatri–Rao factors'", "query vectors'", 1))
	g.BoolVar(&j.complex, "complex", false, "use complex query vectors, even if the input is real")
	g = j.group("Answers")
	g.StringVar(&j.save, "write-queries", "", "write the queries to the .npz file `PLAN`, and stop")
	g.StringVar(&j.plan, "plan", "", "read the family and the queries from `PLAN`")
	g.StringVar(&j.answers, "answers", "", "read an answer for each query from `FILE`: CSV or .npy")
	g.StringVar(&j.matrix, "matrix", "", "simulate the answers for the matrix in `FILE`")
	g.StringVar(&j.hamiltonian, "hamiltonian", "", "simulate the answers for the Pauli sum in `FILE`")
	j.group("Results").StringVar(&j.out, "out", "", "write the fit to `FILE`: a .npy matrix, or for pauli a sum that partition reads")
	if helped, err := j.parse(args, c.out); helped || err != nil {
		return err
	}
	if err := j.check(); err != nil {
		return err
	}
	if j.plan != "" {
		return j.solvePlan(ctx)
	}
	defer j.spec.close()
	if err := j.spec.open(&j.console); err != nil {
		return err
	}
	if err := j.openTarget(); err != nil {
		return err
	}
	if j.matrix != "" {
		defer j.target.close()
		j.complex = j.complex || j.target.Complex
	}
	if j.complex || j.base.IsComplex() || j.spec.isComplex() || (j.hamiltonian != "" && !j.sum.IsReal()) {
		return askQueries[complex128](ctx, j)
	}
	return askQueries[float64](ctx, j)
}

func (j *recoverJob) check() error {
	modes := slices.DeleteFunc([]string{j.matrix, j.hamiltonian, j.plan, j.save}, func(name string) bool { return name == "" })
	switch fixed := j.given("size", "queries", "adaptive", "tol", "base", "complex", "seed"); {
	case j.all.NArg() > 0:
		return usage("%q belongs to no flag; see \"kronsketch recover --help\"", j.all.Arg(0))
	case (j.plan == "") != (j.answers == ""):
		return usage("--plan and --answers go together")
	case len(modes) != 1:
		return usage("give one of --write-queries, --plan with --answers, --matrix and --hamiltonian; see \"kronsketch recover --help\"")
	case j.plan != "" && fixed != "":
		return usage("the plan has fixed the queries, so --%s does not apply", fixed)
	case j.plan == "" && j.spec.text == "":
		return usage("give a --family, such as toeplitz or banded:2")
	case j.given("queries") != "" && j.queries < 1:
		return usage("--queries must be at least the number of parameters, not %d", j.queries)
	case j.given("tol") != "" && !(j.tolerance > 0):
		return usage("--tol must be a positive number such as 1e-3, not %v", j.tolerance)
	case j.save != "" && j.given("adaptive", "tol", "out") != "":
		return usage("--write-queries has no answers yet, so --%s does not apply", j.given("adaptive", "tol", "out"))
	case j.save != "" && !strings.HasSuffix(strings.ToLower(j.save), ".npz"):
		return usage("--write-queries writes a NumPy archive; end the name %q in .npz", j.save)
	}
	if output := cmp.Or(j.save, j.out); output != "" {
		return cmp.Or(badInput(atomicfile.Check(output)), checkNotInput(output, append(j.spec.files(), j.matrix, j.hamiltonian, j.plan, j.answers)...))
	}
	return nil
}

// openTarget reads as much of a simulation's target as settles the size.
func (j *recoverJob) openTarget() (err error) {
	switch {
	case j.matrix != "":
		if j.target, err = openMatrix(j.matrix, &j.console, matrixfile.Whole); err == nil {
			err = j.spec.fit(j.target.Rows, j.target.Cols, j.target.name)
		}
	case j.hamiltonian != "":
		j.warnings, err = readInput(j.hamiltonian, &j.console, func(r io.Reader) (warnings []string, err error) {
			j.sum, warnings, err = hamiltonian.Read(r, hamiltonian.ReadOptions{QubitOrder: hamiltonian.QubitOrder(j.spec.qubitOrder)})
			return warnings, err
		})
		if err == nil {
			err = j.spec.fitQubits(j.sum.Qubits(), j.hamiltonian)
		}
	}
	return err
}

func askQueries[T linalg.Scalar](ctx context.Context, j *recoverJob) error {
	family, err := buildFamily[T](&j.spec)
	if err = cmp.Or(err, checkFitOutput(j.out, family)); err != nil {
		return err
	}
	opts := recovery.Options[T]{Queries: j.queries, Adaptive: j.adaptive, Tolerance: j.tolerance, Base: j.base, Seed: j.seed}
	j.warnings = append(j.spec.warnings(), j.warnings...)
	var result recovery.Result[T]
	switch {
	case j.save != "":
		return writeQueries(ctx, j, family, opts)
	case j.matrix != "":
		var target kron.Operator[T]
		if target, err = matrixfile.Load[T](j.target.File); err != nil {
			return j.target.blame(err)
		}
		j.warnings = append(j.warnings, j.target.warnings()...)
		result, err = recovery.Simulate(ctx, target, family, opts)
	default:
		result, err = recovery.SimulateHamiltonian(ctx, j.sum, family, opts)
	}
	if err != nil {
		return badInput(err)
	}
	return reportFit(ctx, j, family, opts, result)
}

func writeQueries[T linalg.Scalar](ctx context.Context, j *recoverJob, family recovery.Family[T], opts recovery.Options[T]) error {
	plan, err := recovery.NewPlan(ctx, family, opts)
	if err != nil {
		return badInput(err)
	}
	if old, err := os.Stat(j.save); err == nil && old.Mode().IsRegular() && !holdsStartOf(j.save, plan) {
		return usage("%s exists and is not the start of this plan, and would be lost; remove it, or choose another name", j.save)
	}
	if err := plan.Save(j.save); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil { // Save does not see an interrupt.
		return err
	}
	d := describeQueries(family, plan.Options(), append(j.warnings, sketches.Kind{Base: j.base}.Warning()))
	j.warn(d.Warnings)
	return d.views(j.save).write(j.console.out, j.format)
}

// holdsStartOf reports whether answers to the plan in a file are answers to another's first queries too.
func holdsStartOf[T linalg.Scalar](name string, plan *recovery.Plan[T]) bool {
	old, err := recovery.LoadPlan[T](name)
	if err != nil || old.Family().String() != plan.Family().String() || old.Family().Len() != plan.Family().Len() {
		return false
	}
	was, wasErr := old.Query(old.Len() - 1)
	is, isErr := plan.Query(old.Len() - 1)
	return wasErr == nil && isErr == nil && slices.EqualFunc(slices.Concat(was.X, was.Y), slices.Concat(is.X, is.Y), slices.Equal)
}

func (j *recoverJob) solvePlan(ctx context.Context) (err error) {
	var values []complex128
	j.warnings, err = readInput(j.answers, &j.console, func(r io.Reader) (warnings []string, err error) {
		values, warnings, err = answers.Read(r)
		return warnings, err
	})
	if err != nil {
		return err
	}
	defer j.spec.close()
	if j.spec.text != "" {
		if err := j.spec.open(&j.console); err != nil {
			return err
		}
	}
	if !j.spec.isComplex() && !slices.ContainsFunc(values, func(value complex128) bool { return imag(value) != 0 }) {
		if err := solvePlan(ctx, j, num.Convert[float64](values)); !errors.Is(err, recovery.ErrComplexPlan) {
			return err
		}
	}
	return solvePlan(ctx, j, values)
}

func solvePlan[T linalg.Scalar](ctx context.Context, j *recoverJob, values []T) error {
	plan, err := recovery.LoadPlan[T](j.plan)
	if err == nil && j.spec.text != "" {
		plan, err = refit(j, plan)
	}
	if err == nil {
		err = checkFitOutput(j.out, plan.Family())
	}
	if err != nil {
		return badInput(err)
	}
	result, err := plan.Solve(ctx, values)
	if err != nil {
		j.warn(j.warnings) // They may explain a wrong count.
		return badInput(fmt.Errorf("%s: %w", j.answers, err))
	}
	return reportFit(ctx, j, plan.Family(), plan.Options(), result)
}

// refit returns the plan's queries for the family that the flags name.
func refit[T linalg.Scalar](j *recoverJob, plan *recovery.Plan[T]) (*recovery.Plan[T], error) {
	rows, cols := plan.Family().Dims()
	var err error
	if qubits := plan.Family().Qubits(); qubits > 0 {
		err = j.spec.fitQubits(qubits, j.plan)
	} else {
		err = j.spec.fit(rows, cols, j.plan)
	}
	if err != nil {
		return nil, err
	}
	family, err := buildFamily[T](&j.spec)
	if err != nil {
		return nil, err
	}
	j.warnings = append(j.spec.warnings(), j.warnings...)
	return plan.WithFamily(family)
}
