package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare/trials"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/solvable"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/thermal"
)

const compareTraceIntro = `Compare the relative error in Z of Hutchinson's estimator, NA-Hutch++, Nyström++ and XNysTrace, with
no audit probes. The right answer is a closed form for an Ising chain or ring, and otherwise comes from
diagonalising, or from --log-z. With no file and no model flags, it takes the Ising ring of 16 at h = 10.

Usage: kronsketch compare trace [FILE] [flags]

Examples:
  kronsketch compare trace --plot trace.png
  kronsketch compare trace --model heisenberg --sites 12 --beta 1,10 --probes 8:64:8
  kronsketch compare trace h2o.data --beta 5 --base complex-spherical --format csv
`

func compareTrace(ctx context.Context, args []string, c console) (err error) {
	var job trials.TraceJob
	source := addSystemFlags(newCommand("compare trace", compareTraceIntro))
	f, g := addTrialFlags(source.command, 30, "10,20,30,40,60,80")
	betaList := g.String("beta", "0.5,0.75,1", "inverse temperatures, a `LIST` as for --probes")
	logZ := g.String("log-z", "", "the right ln Z at each β, a `LIST` with commas, for a model that is too large to diagonalise")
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
	if job.H, err = traceless.New(s.sum); err != nil {
		return badInput(err)
	}
	if job.Plan, err = f.plan([]int{10, 20, 30, 40, 60, 80}, 1<<min(30, job.H.Qubits)); err != nil {
		return err
	}
	if err := job.Check(known[len(known)-1].Beta); err != nil {
		return badInput(err)
	}
	origin := "the given values"
	if *logZ == "" {
		origin, err = source.solve(ctx, job.H, known)
	} else {
		err = dropConstant(job.H, known)
	}
	if err != nil {
		return err
	}
	family := describeSketch(job.Family, !job.H.Real, f.seed, s.warnings...)
	r := comparison{subject: fmt.Sprintf("%s, %d qubits", s.description, job.H.Qubits), warnings: family.Warnings, base: family.Base, reference: origin}
	r.method = strings.TrimSpace(fmt.Sprintf("%s %s probes, against %s", job.Family.ResolvedBase(!job.H.Real), job.Family.Name, origin))
	for _, k := range known {
		r.quantities = append(r.quantities, compared{name: "relative_error", label: "Relative error in Z", beta: &k.Beta})
	}
	return f.present(ctx, c, &job.Plan, r, func() ([][]trials.Curve, error) {
		curves, err := job.Run(ctx, known)
		if errors.Is(err, trials.ErrOverflow) && *logZ != "" {
			err = usage("--log-z is far below the estimates, so that %w", err)
		}
		return curves, err
	})
}

// parseKnown returns the rising β, each with its ln Z if those are given.
func parseKnown(betaList, logZList string) (known []trials.Known, err error) {
	const mostPanels = 12
	betas, err := parseGrid(betaList)
	switch {
	case err != nil:
		return nil, usage("--beta: %w", err)
	case len(betas) > mostPanels || slices.Contains(betas, 0):
		return nil, usage("--beta takes up to %d values, each above 0", mostPanels)
	}
	logZ, ok := make([]float64, len(betas)), true
	if logZList != "" {
		logZ, ok = parseFinite(logZList)
	}
	if !ok || len(logZ) != len(betas) {
		return nil, usage("--log-z needs a finite number for each of the %d values of --beta, with commas between", len(betas))
	}
	for i, beta := range betas {
		if slices.Contains(betas[:i], beta) {
			return nil, usage("--beta lists %v twice", beta)
		}
		known = append(known, trials.Known{Beta: beta, LogZ: logZ[i]})
	}
	slices.SortFunc(known, func(a, b trials.Known) int { return cmp.Compare(a.Beta, b.Beta) })
	return known, nil
}

// parseFinite reads numbers of either sign, with commas between.
func parseFinite(list string) (values []float64, ok bool) {
	for text := range strings.SplitSeq(list, ",") {
		value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil || !num.Finite(value) {
			return nil, false
		}
		values = append(values, value)
	}
	return values, true
}

// dropConstant takes the constant term out of the given ln Z, and refuses a value that it cannot have.
func dropConstant(h traceless.Sum, known []trials.Known) error {
	for i, k := range known {
		// By convexity a traceless H has at least the Z of β = 0. The slack is for printed digits.
		least, slack := float64(h.Qubits)*math.Ln2-k.Beta*h.Constant, 1e-3*(1+math.Abs(k.LogZ))
		if most := least + k.Beta*h.Bound; k.LogZ < least-slack || k.LogZ > most+slack {
			return usage("--log-z %v cannot be right: at β = %v, ln Z lies from %.6g to %.6g", k.LogZ, k.Beta, least, most)
		}
		known[i].LogZ = math.FMA(k.Beta, h.Constant, k.LogZ)
	}
	return nil
}

// solve fills in ln Z, and says where it comes from.
func (f *systemFlags) solve(ctx context.Context, h traceless.Sum, known []trials.Known) (origin string, err error) {
	coupling, field := f.exchange.Coupling, math.Abs(f.isingField())
	// The closed forms are for J = 1. Far outside these limits, their numbers would overflow.
	if f.model == "tfim" && f.sites >= 3 && f.sites == h.Qubits && coupling > 0 && field < 1e6*coupling && known[len(known)-1].Beta*(coupling+field) < 1e6 {
		for i, k := range known {
			var truth solvable.Thermodynamics
			if f.boundary != string(hamiltonian.Open) {
				truth = solvable.IsingRing(f.sites, field/coupling, k.Beta*coupling)
			} else if truth, err = solvable.OpenIsing(f.sites, field/coupling, k.Beta*coupling); err != nil {
				return "", err
			}
			known[i].LogZ, known[i].Rest = truth.LogZ, truth.LogZRest
		}
		return "the closed form", nil
	}
	betas := make([]float64, len(known))
	for i, k := range known {
		betas[i] = k.Beta
	}
	withoutConstant, err := h.Shifted(0)
	if err != nil {
		return "", err
	}
	result, err := thermal.Compute(ctx, withoutConstant, betas, thermal.Options{Backend: thermal.Exact})
	if errors.Is(err, thermal.ErrInvalidInput) {
		return "", usage("the model is too large to diagonalise, so the right answer is not known; give it with --log-z, or take a smaller model")
	}
	for i, point := range result.Points {
		known[i].LogZ = point.LogZ.Value
	}
	return "diagonalisation", err
}
