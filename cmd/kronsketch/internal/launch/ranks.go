package launch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
)

// unsharedInput stands in for standard input where every rank would need it.
type unsharedInput struct{}

func (unsharedInput) Read([]byte) (int, error) {
	return 0, errors.New("only rank 0 gets it under MPI; name a file")
}

// runRank lets only rank 0 speak, unless another has an error of its own.
func runRank(ctx context.Context, command cli.RunFunc, args []string, c *cli.Console, everyRank bool) int {
	world := ranks.From(ctx)
	if everyRank && world.Size() > 1 {
		c.In = unsharedInput{}
	}
	if world.Rank() == 0 {
		return Run(ctx, command, args, c)
	}
	if !everyRank {
		return cli.ExitDone
	}
	var said strings.Builder
	code := Run(ctx, command, args, &cli.Console{In: c.In, Out: io.Discard, Err: &said})
	if code != cli.ExitDone {
		time.Sleep(time.Second) // If rank 0 has the same error, it reports that and ends this rank meanwhile.
		c.Say(fmt.Sprint("rank ", world.Rank()), strings.TrimSpace(said.String()))
	}
	return code
}
