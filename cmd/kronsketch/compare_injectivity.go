package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare/trials"
)

const injectivityIntro = `Compare the seven Khatri–Rao bases and the Gaussian sketch on a subspace with the orthonormal basis Q.
It measures the least singular value of Ω*·Q, whose square is the injectivity, and the relative error
of the randomized SVD of Q·Q* + 0.0001·I.

Usage: kronsketch compare injectivity [flags]

Examples:
  kronsketch compare injectivity --plot injectivity.png
  kronsketch compare injectivity --subspace kronecker --probes 100,250 --trials 100
`

func compareInjectivity(ctx context.Context, args []string, c console) (err error) {
	var job trials.InjectivityJob
	f, g := addTrialFlags(newCommand("compare injectivity", injectivityIntro), 30, "from 1.1 to 5 times the rank")
	g.IntVar(&job.Sites, "sites", 10, "vectors have `N` sites of dimension 2")
	g.IntVar(&job.Rank, "rank", 50, "the subspace has the dimension `R`")
	g.StringVar(&job.Subspace, "subspace", trials.Hadamard, "the subspace, by `NAME`: hadamard is the first columns of the Walsh–Hadamard matrix, "+
		"and kronecker the span of Kronecker products of Gaussian vectors")
	if helped, err := f.parse(args, c.out); helped || err != nil {
		return err
	}
	if f.all.NArg() > 0 {
		return usage("compare injectivity takes no file, so %q is out of place", f.all.Arg(0))
	}
	if err := cmp.Or(f.check(), badInput(job.CheckSubspace())); err != nil {
		return err
	}
	if job.Plan, err = f.plan([]int{job.Rank * 11 / 10, job.Rank * 3 / 2, 2 * job.Rank, 3 * job.Rank, 5 * job.Rank}, 1<<job.Sites); err != nil {
		return err
	}
	if err := job.Check(); err != nil {
		return badInput(err)
	}
	return f.present(ctx, c, &job.Plan, comparison{
		subject: fmt.Sprintf("Q spans %d %s vectors on %d sites; gaussian is the dense sketch, and the others are Khatri–Rao bases", job.Rank, job.Subspace, job.Sites),
		quantities: []compared{
			{name: "least_singular_value", label: "Least singular value of Ω*Q", linear: true},
			{name: "relative_error", label: fmt.Sprintf("RSVD error on QQ* + %g I", trials.Noise)},
		},
	}, func() ([][]trials.Curve, error) { return job.Run(ctx) })
}
