package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/centred"
	"github.com/kronsketch/kronsketch/internal/compare"
	"github.com/kronsketch/kronsketch/internal/num"
	"github.com/kronsketch/kronsketch/internal/sketches"
	"github.com/kronsketch/kronsketch/internal/solvable"
	"github.com/kronsketch/kronsketch/thermal"
)

const compareTraceIntro = `Compare the relative error in Z of Hutchinson's estimator, NA-Hutch++, Nyström++ and XNysTrace, with
no audit probes. The right answer is a closed form for an Ising chain or ring, and otherwise comes from
diagonalising, or from --log-z. With no Hamiltonian, it is the Ising ring of 16 sites at h = 10.

Usage: kronsketch compare trace [FILE] [flags]

Examples:
  kronsketch compare trace --plot trace.png
  kronsketch compare trace --model heisenberg --sites 12 --beta 1,10 --probes 8:64:8
  kronsketch compare trace h2o.data --beta 5 --base complex-spherical --format csv
`

func compareTrace(ctx context.Context, args []string, c console) (err error) {
	var job compare.TraceJob
	source := addSystemFlags(newCommand("compare trace", compareTraceIntro))
	f, g := addTrialFlags(source.command, 30, "10,20,30,40,60,80")
	betaList := g.String("beta", "0.5,0.75,1", "inverse temperatures, a `LIST` as for --probes")
	logZ := g.Float64Slice("log-z", nil, "the right ln Z at each β, a `LIST`, for a model that is too large to diagonalise")
	g.Lookup("log-z").DefValue = "" // Or the help would show a default of [].
	g.StringVar(&job.Family.Name, "sketch", sketches.KhatriRao, "the probes' family, by `NAME`: khatri-rao, gaussian or spherical")
	g.StringVar((*string)(&job.Family.Base), "base", "", baseHelp)
	if helped, err := f.parse(args, c.out); helped || err != nil {
		return err
	}
	known, err := parseKnown(*betaList, *logZ)
	if err = cmp.Or(err, f.check(), badInput(job.Family.Check())); err != nil {
		return err
	}
	if f.all.NArg() == 0 && source.modelFlag() == "" {
		err = errors.Join(f.all.Set("model", "tfim"), f.all.Set("sites", "16"), f.all.Set("field", "10"))
	}
	s, loadErr := source.load(&c)
	if err = cmp.Or(err, loadErr); err != nil {
		return err
	}
	if job.H, err = centred.New(s.sum); err != nil {
		return badInput(err)
	}
	if job.Plan, err = f.plan([]int{10, 20, 30, 40, 60, 80}, 1<<min(30, job.H.Qubits)); err != nil {
		return err
	}
	if err := job.Check(known[len(known)-1].Beta); err != nil {
		return badInput(err)
	}
	origin := "the given values"
	if *logZ == nil {
		if origin, err = source.solve(ctx, s, known); err != nil {
			return err
		}
	}
	family := describeSketch(job.Family, !job.H.Real, f.seed, s.warnings...)
	r := comparison{subject: fmt.Sprintf("%s, %d qubits", s.description, job.H.Qubits), warnings: family.Warnings}
	r.method = strings.TrimSpace(fmt.Sprintf("%s %s probes, against %s", job.Family.ResolvedBase(!job.H.Real), job.Family.Name, origin))
	for _, k := range known {
		r.quantities = append(r.quantities, compared{name: "relative_error", label: "Relative error in Z", beta: &k.Beta})
	}
	return f.present(ctx, c, &job.Plan, r, func() ([][]compare.Curve, error) { return job.Run(ctx, known) })
}

// parseKnown returns the rising β, each with its ln Z if those are given.
func parseKnown(betaList string, logZ []float64) (known []compare.Known, err error) {
	const mostPanels = 12
	betas, err := parseGrid(betaList)
	switch {
	case err != nil:
		return nil, usage("--beta: %w", err)
	case len(betas) > mostPanels || slices.Contains(betas, 0):
		return nil, usage("--beta takes up to %d values, each above 0", mostPanels)
	case logZ != nil && (len(logZ) != len(betas) || !num.AllFinite(logZ)):
		return nil, usage("--log-z needs a finite number for each of the %d values of --beta", len(betas))
	}
	for i, beta := range betas {
		if slices.Contains(betas[:i], beta) {
			return nil, usage("--beta lists %v twice", beta)
		}
		if known = append(known, compare.Known{Beta: beta}); logZ != nil {
			known[i].LogZ = logZ[i]
		}
	}
	slices.SortFunc(known, func(a, b compare.Known) int { return cmp.Compare(a.Beta, b.Beta) })
	return known, nil
}

// solve fills in ln Z, and says where it comes from.
func (f *systemFlags) solve(ctx context.Context, s system, known []compare.Known) (origin string, err error) {
	coupling, field := f.exchange.Coupling, math.Abs(f.isingField())
	// The closed forms are for J = 1. Far outside these limits, their numbers would overflow.
	if f.model == "tfim" && f.sites >= 3 && f.sites == s.sum.Qubits() && coupling > 0 && field < 1e6*coupling && known[len(known)-1].Beta*(coupling+field) < 1e6 {
		for i, k := range known {
			truth, err := solvable.OpenIsing(f.sites, field/coupling, k.Beta*coupling)
			if f.boundary != string(hamiltonian.Open) {
				truth = solvable.IsingRing(f.sites, field/coupling, k.Beta*coupling)
			}
			if known[i].LogZ, known[i].Rest = truth.LogZ, truth.LogZRest; err != nil {
				return "", err
			}
		}
		return "the closed form", nil
	}
	betas := make([]float64, len(known))
	for i, k := range known {
		betas[i] = k.Beta
	}
	result, err := thermal.Compute(ctx, s.sum, betas, thermal.Options{Backend: thermal.Exact})
	if errors.Is(err, thermal.ErrInvalidInput) {
		return "", usage("the right answer is not known; give it with --log-z, or take a smaller model. Diagonalising fails: %w", err)
	}
	for i, point := range result.Points {
		known[i].LogZ = point.LogZ.Value
	}
	return "diagonalisation", err
}
