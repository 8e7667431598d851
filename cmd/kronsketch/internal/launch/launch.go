// Package launch runs a command as a process. It supervises it under a limit on memory, joins the ranks of an MPI
// job, catches interrupts, and turns the command's error into a message and an exit code.
package launch

import (
	"context"
	"errors"
	"math"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/mpi"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/thermal"
)

// Main runs a command on the process's own console, and exits. See [cli.Command] for everyRank.
func Main(command cli.RunFunc, args []string, everyRank bool) {
	superviseIfLimited()
	sysmem.LimitGarbage(1, math.Inf(1))
	c := &cli.Console{In: os.Stdin, Out: os.Stdout, Err: os.Stderr}
	job, err := mpi.Start()
	if err != nil {
		c.Say("kronsketch", err.Error())
		os.Exit(cli.ExitBadInput)
	}
	runtime.GOMAXPROCS(job.Cores()) // 0 changes nothing.

	ctx := ranks.With(context.Background(), job)
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	code := runRank(ctx, command, args, c, everyRank)
	atomicfile.Abandon() // An interrupted command may still be writing.
	stop()
	job.Finish(code)
	os.Exit(code)
}

// Run runs a command until it ends or ctx does. It reports any error, and returns the exit code.
func Run(ctx context.Context, command cli.RunFunc, args []string, c *cli.Console) int {
	const patience = 500 * time.Millisecond
	finished := make(chan error, 2)
	go func() { finished <- command(ctx, args, c) }()
	// A factorization or a read cannot be cancelled, so after an interrupt it does not wait long.
	stop := context.AfterFunc(ctx, func() {
		time.Sleep(patience)
		finished <- context.Canceled
	})
	defer stop()
	err := <-finished
	switch {
	case err == nil || errors.Is(err, cli.ErrHelpShown):
		return cli.ExitDone
	case errors.Is(err, context.Canceled):
		c.Say("kronsketch", "interrupted")
		return cli.ExitInterrupted
	}
	c.Say("kronsketch", err.Error())
	if cli.IsBadInput(err) || errors.Is(err, thermal.ErrInvalidInput) || errors.Is(err, sysmem.ErrNoRoom) {
		return cli.ExitBadInput
	}
	return cli.ExitFailed
}
