// Command kronsketch computes the thermodynamics of quantum Hamiltonians by
// Khatri–Rao sketching. Run "kronsketch --help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/mpi"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/thermal"
)

// The exit codes that scripts rely on.
const (
	exitDone        = 0
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

const overview = `kronsketch computes with quantum Hamiltonians and large matrices by sketching.

Usage: kronsketch COMMAND [flags]

Commands:
  partition   ln Z, free energy, energy, heat capacity, entropy and observables, with errors
  trace       the trace of a matrix, with its error
  lowrank     a low-rank approximation of a matrix, also of one larger than memory
  lstsq       a least-squares solution from a sketch
  recover     an operator from measurements of yᵀ·B·x, or a Hamiltonian from energies
  compare     sketches and estimators side by side, as tables and plots
  version     the version and the kernels in use

Example:
  kronsketch partition --model tfim --sites 16 --field 10 --beta 0.5,0.75,1

Run "kronsketch COMMAND --help" for a command's flags.
`

// console is where a command reads and writes.
type console struct {
	in       io.Reader
	out, err io.Writer
}

// say writes a line to standard error, where a failure could not be reported.
func (c console) say(prefix, message string) { _, _ = fmt.Fprintf(c.err, "%s: %s\n", prefix, message) }

func (c console) warn(warnings []string) {
	for _, warning := range warnings {
		c.say("warning", warning)
	}
}

// unshared stands in for standard input where every rank would need it.
type unshared struct{}

func (unshared) Read([]byte) (int, error) {
	return 0, errors.New("only rank 0 gets it under MPI; name a file")
}

// usageError is a fault in the flags or the input.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func usage(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func main() {
	superviseIfLimited()
	sysmem.LimitGarbage(1, math.Inf(1))
	c := console{os.Stdin, os.Stdout, os.Stderr}
	job, err := mpi.Start()
	if err != nil {
		c.say("kronsketch", err.Error())
		os.Exit(exitBadInput)
	}
	runtime.GOMAXPROCS(job.Cores()) // 0 changes nothing.
	ctx, stop := signal.NotifyContext(ranks.With(context.Background(), job), os.Interrupt, syscall.SIGTERM)
	code := runRank(ctx, os.Args[1:], c)
	atomicfile.Abandon() // An interrupted command may still be writing.
	stop()
	job.Finish(code)
	os.Exit(code)
}

// runRank lets only rank 0 speak, unless another has an error of its own.
func runRank(ctx context.Context, args []string, c console) int {
	world := ranks.From(ctx)
	isShared := len(args) > 0 && args[0] == "partition"
	if isShared && world.Size() > 1 {
		c.in = unshared{}
	}
	if world.Rank() == 0 {
		return run(ctx, args, c)
	}
	if !isShared {
		return exitDone
	}
	var said strings.Builder
	code := run(ctx, args, console{c.in, io.Discard, &said})
	if code != exitDone {
		time.Sleep(time.Second) // If rank 0 has the same error, it reports that and ends this rank meanwhile.
		c.say(fmt.Sprint("rank ", world.Rank()), strings.TrimSpace(said.String()))
	}
	return code
}

func run(ctx context.Context, args []string, c console) int {
	finished := make(chan error, 1)
	go func() { finished <- dispatch(ctx, args, c) }()
	var err error
	select {
	case err = <-finished:
	case <-ctx.Done():
		// A factorization or a read cannot be cancelled, so do not wait long.
		select {
		case err = <-finished:
		case <-time.After(500 * time.Millisecond):
			err = context.Canceled
		}
	}
	switch _, misused := errors.AsType[usageError](err); {
	case err == nil:
		return exitDone
	case errors.Is(err, context.Canceled):
		c.say("kronsketch", "interrupted")
		return exitInterrupted
	case misused || errors.Is(err, thermal.ErrInvalidInput) || errors.Is(err, sysmem.ErrNoRoom):
		c.say("kronsketch", err.Error())
		return exitBadInput
	}
	c.say("kronsketch", err.Error())
	return exitFailed
}

func dispatch(ctx context.Context, args []string, c console) error {
	if len(args) == 0 {
		return usage("no command given\n\n%s", overview)
	}
	switch args[0] {
	case "partition":
		return partition(ctx, args[1:], c)
	case "trace":
		return trace(ctx, args[1:], c)
	case "lowrank":
		return lowRank(ctx, args[1:], c)
	case "lstsq":
		return lstsq(ctx, args[1:], c)
	case "recover":
		return recoverOperator(ctx, args[1:], c)
	case "compare":
		return compareMethods(ctx, args[1:], c)
	case "version", "--version":
		return version(args[1:], c)
	case "help", "--help", "-h":
		if len(args) > 1 && args[1] != args[0] {
			return dispatch(ctx, slices.Concat(args[1:], []string{"--help"}), c)
		}
		_, err := io.WriteString(c.out, overview)
		return err
	}
	return usage("unknown command %q; run \"kronsketch --help\" for the list", args[0])
}
