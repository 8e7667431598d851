package compare

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare/trials"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/sketching"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
)

const traceIntro = `Compare the relative error in Z of Hutchinson's estimator, NA-Hutch++, Nyström++ and XNysTrace, with
no audit probes. The right answer is a closed form for an Ising chain or ring, and otherwise comes from
diagonalising, or from --log-z. With no file and no model flags, it takes the Ising ring of 16 at h = 10.

Usage: kronsketch compare trace [FILE] [flags]

Examples:
  kronsketch compare trace --plot trace.png
  kronsketch compare trace --model heisenberg --sites 12 --beta 1,10 --probes 8:64:8
  kronsketch compare trace h2o.data --beta 5 --base complex-spherical --format csv
`

var traceProbes = []int{10, 20, 30, 40, 60, 80}

type traceFlags struct {
	*trialFlags
	system             *system.Flags
	betaList, logZList string
	family             sketches.Kind
}

func newTraceFlags() *traceFlags {
	command := cli.NewFlags("compare trace", traceIntro)
	f := &traceFlags{system: system.AddFlags(command)}
	f.trialFlags = addTrialFlags(command, 30, report.Joined(traceProbes, ","))
	f.group.StringVar(&f.betaList, "beta", "0.5,0.75,1", "inverse temperatures, a `LIST` as for --probes")
	f.group.StringVar(&f.logZList, "log-z", "",
		"the right ln Z at each β, a `LIST` with commas, for a model that is too large to diagonalise")
	f.group.StringVar(&f.family.Name, "sketch", sketches.KhatriRao,
		"the probes' family, by `NAME`: khatri-rao, gaussian or spherical")
	f.group.StringVar((*string)(&f.family.Base), "base", "", sketching.BaseHelp)
	return f
}

func runTrace(ctx context.Context, args []string, c *cli.Console) error {
	f := newTraceFlags()
	if err := f.Parse(args, c.Out); err != nil {
		return err
	}
	known, err := parseKnown(f.betaList, f.logZList)
	if err != nil {
		return err
	}
	if err := f.check(f.system.Files()...); err != nil {
		return err
	}
	if err := f.family.Check(); err != nil {
		return cli.BadInput(err)
	}
	s, err := f.loadSystem(c)
	if err != nil {
		return err
	}
	job, err := f.newJob(s, coldest(known))
	if err != nil {
		return err
	}
	reference, err := f.completeKnown(ctx, s, job.H, known)
	if err != nil {
		return err
	}
	r := traceComparison(s, job, known, reference)
	return r.present(ctx, f.trialFlags, c, func(plan trials.Plan) ([][]trials.Curve, error) {
		job.Plan = plan
		curves, err := job.Run(ctx, known)
		if errors.Is(err, trials.ErrOverflow) && f.logZList != "" {
			return nil, cli.Usagef("--log-z is far below the estimates, so that %w", err)
		}
		return curves, err
	})
}

// loadSystem takes the Ising ring of the help if the user described no system.
func (f *traceFlags) loadSystem(c *cli.Console) (system.System, error) {
	if f.system.IsEmpty() {
		for flag, value := range map[string]string{"model": "tfim", "sites": "16", "field": "10"} {
			if err := f.Set(flag, value); err != nil {
				return system.System{}, err
			}
		}
	}
	s, err := f.system.Load(c)
	switch {
	case err != nil:
		return s, err
	case s.Fields.List != nil:
		return s, cli.Usagef("--field takes one value here, not a list")
	case s.Sector != (system.Sector{}):
		return s, cli.Usagef("compare trace takes all states, and the file fixes%s",
			strings.TrimPrefix(s.Sector.String(), ","))
	}
	return s, cli.CheckNotInput(f.plot, s.Parts...)
}

// newJob returns a job that can run up to the coldest β.
func (f *traceFlags) newJob(s system.System, coldest float64) (trials.TraceJob, error) {
	const mostCountedQubits = 30 // The states of more are far beyond any default, and might overflow.
	sum, err := s.Pauli()
	if err != nil {
		return trials.TraceJob{}, cli.Usagef("compare trace cannot take this model: %w", err)
	}
	h, err := traceless.FromPauli(sum)
	if err != nil {
		return trials.TraceJob{}, cli.BadInput(err)
	}
	states := 1 << min(mostCountedQubits, sum.Qubits())
	plan, err := f.plan(traceProbes, states)
	if err != nil {
		return trials.TraceJob{}, err
	}
	job := trials.TraceJob{Plan: plan, H: h, Family: f.family}
	return job, cli.BadInput(job.Check(coldest))
}

// completeKnown gives each β the right ln Z of the traceless h, and says where that comes from.
func (f *traceFlags) completeKnown(
	ctx context.Context, s system.System, h traceless.Sum, known []trials.Known,
) (reference string, err error) {
	if f.logZList != "" {
		return "the given values", dropConstant(h, known)
	}
	if coldest(known) < s.ClosedForm.Reach {
		return "the closed form", evaluateClosedForm(s.ClosedForm, known)
	}
	return "diagonalisation", diagonalise(ctx, h, known)
}

func traceComparison(s system.System, job trials.TraceJob, known []trials.Known, reference string) comparison {
	isComplex := !job.H.Real
	sketch := sketching.Summarize(job.Family, isComplex, job.Seed, s.Warnings)
	method := fmt.Sprintf("%s %s probes, against %s", job.Family.ResolvedBase(isComplex), job.Family.Name, reference)
	subject := fmt.Sprintf("%s, %s", s.Description, job.H.Space)
	d := Document{Comparison: "trace", Subject: subject, Base: sketch.Base, Reference: &reference}
	d.Warnings = sketch.Warnings
	r := comparison{Document: d, method: strings.TrimSpace(method), plan: job.Plan} // A dense sketch has no base.
	for _, k := range known {
		q := quantity{name: "relative_error", label: "Relative error in Z", beta: &k.Beta}
		r.quantities = append(r.quantities, q)
	}
	return r
}
