package recover

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/recovery"
)

// checkFitOutput refuses an --out that does not suit the family.
func checkFitOutput[T linalg.Scalar](name string, family recovery.Family[T]) error {
	if name == "" {
		return nil
	}
	if family.Qubits() > 0 {
		if matrices.IsArrayName(name) {
			return cli.Usagef("a pauli fit is written as a sum in text; give --out a name such as fit.txt")
		}
		return nil
	}
	rows, cols := family.Dims()
	what := fmt.Sprintf("--out: a dense %d×%d matrix", rows, cols)
	if err := sysmem.Check(what, sysmem.Bytes[T](rows, cols)); err != nil {
		return cli.Usagef("%w; take the coefficients from --format csv instead", err)
	}
	return matrices.CheckOutput(name)
}

// reportFit shows the warnings, writes --out and prints the result.
func reportFit[T linalg.Scalar](
	ctx context.Context, j *job, family recovery.Family[T], opts recovery.Options[T], result recovery.Result[T],
) error {
	d := newDocument(family, opts, result, j.warnings)
	j.console.Warn(d.Warnings)
	if j.out != "" {
		if err := writeFit(ctx, j.out, family, result); err != nil {
			return err
		}
	}
	return d.views().Write(j.console.Out, j.Format)
}

// writeFit writes a Pauli sum as text, and any other fit as a dense matrix.
func writeFit[T linalg.Scalar](ctx context.Context, name string, f recovery.Family[T], r recovery.Result[T]) error {
	if f.Qubits() > 0 {
		sum, err := r.Hamiltonian()
		if err != nil {
			return err
		}
		return atomicfile.WriteAll(ctx, atomicfile.Holding(name, fmt.Appendln(nil, sum)))
	}
	fit, err := r.Operator()
	if err != nil {
		return err
	}
	entries, err := block.Entries(fit)
	if err != nil {
		return err
	}
	return atomicfile.WriteAll(ctx, matrices.MatrixFile(name, entries))
}
