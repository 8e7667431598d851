package compare

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare/trials"
)

const injectivityIntro = `Compare the seven Khatri–Rao bases and the Gaussian sketch on a subspace with the ` +
	`orthonormal basis Q.
It measures the least singular value of Ω*·Q, whose square is the injectivity, and the relative error
of the randomized SVD of Q·Q* + 0.0001·I.

Usage: kronsketch compare injectivity [flags]

Examples:
  kronsketch compare injectivity --plot injectivity.png
  kronsketch compare injectivity --subspace kronecker --probes 100,250 --trials 100
`

func runInjectivity(ctx context.Context, args []string, c *cli.Console) error {
	var job trials.InjectivityJob
	f := addTrialFlags(cli.NewFlags("compare injectivity", injectivityIntro), 30, "from 1.1 to 5 times the rank")
	f.group.IntVar(&job.Sites, "sites", 10, "vectors have `N` sites of dimension 2")
	f.group.IntVar(&job.Rank, "rank", 50, "the subspace has the dimension `R`")
	f.group.StringVar(&job.Subspace, "subspace", trials.Hadamard,
		"the subspace, by `NAME`: hadamard is the first columns of the Walsh–Hadamard matrix, "+
			"and kronecker the span of Kronecker products of Gaussian vectors")
	if err := f.Parse(args, c.Out); err != nil {
		return err
	}
	if len(f.Args()) > 0 {
		return cli.Usagef("compare injectivity takes no file, so %q is out of place", f.Args()[0])
	}
	if err := f.check(); err != nil {
		return err
	}
	if err := job.CheckSubspace(); err != nil {
		return cli.BadInput(err)
	}
	defaultProbes := []int{job.Rank * 11 / 10, job.Rank * 3 / 2, 2 * job.Rank, 3 * job.Rank, 5 * job.Rank}
	plan, err := f.plan(defaultProbes, 1<<job.Sites)
	if err != nil {
		return err
	}
	job.Plan = plan
	if err := job.Check(); err != nil {
		return cli.BadInput(err)
	}
	subject := fmt.Sprintf("Q spans %d %s vectors on %d sites; "+
		"gaussian is the dense sketch, and the others are Khatri–Rao bases", job.Rank, job.Subspace, job.Sites)
	r := comparison{
		Document: Document{Comparison: "injectivity", Subject: subject},
		plan:     job.Plan,
		quantities: []quantity{
			{name: "least_singular_value", label: "Least singular value of Ω*Q", isLinear: true},
			{name: "relative_error", label: fmt.Sprintf("RSVD error on QQ* + %g I", trials.Noise)},
		},
	}
	return r.present(ctx, f, c, func(plan trials.Plan) ([][]trials.Curve, error) {
		job.Plan = plan
		return job.Run(ctx)
	})
}
