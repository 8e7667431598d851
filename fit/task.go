package fit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/fit/internal/solver"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/internal/job/moments"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

// task is a problem that has been checked. All descents share it, and none changes it.
type task struct {
	Problem
	opts              Options
	sites             []hamiltonian.Site
	start             []float64
	couplings, others []int // These are places among the parameters.

	points           []point // These are those of one curve after another.
	firsts           []int   // Each curve's points start here. One more entry ends the last.
	coldest, hottest float64
	// floors holds the least error in each curve. Where one has no errors, it is the first guess of them.
	floors []float64

	isRough  bool
	fragment int // If this is set, fragments of so many sites stand for the system.
}

// point is a measurement, with what its curve says of it.
type point struct {
	Point
	curve      int
	kind       Kind
	lacksField bool
}

func newTask(p Problem, opts Options) (*task, error) {
	if opts.Progress == nil {
		opts.Progress = func(float64) {}
	}
	t := &task{Problem: p, opts: opts}
	for i, parameter := range p.Parameters {
		t.start = append(t.start, parameter.Start)
		if parameter.Role == Coupling {
			t.couplings = append(t.couplings, i)
		} else {
			t.others = append(t.others, i)
		}
	}
	t.setCurves(slices.Clone(p.Curves))
	if err := t.check(); err != nil {
		return nil, input.Invalid(err)
	}
	for c, curve := range t.Curves {
		t.floors = append(t.floors, 0)
		if !curve.hasErrors() {
			t.floors[c] = t.size(c)
		}
	}
	return t, nil
}

func (t *task) setCurves(curves []Curve) {
	t.Curves, t.points, t.firsts = curves, nil, []int{0}
	t.coldest, t.hottest = math.Inf(1), 0
	for i, c := range curves {
		curves[i].Name = cmp.Or(c.Name, fmt.Sprint("curve ", i))
		for _, p := range c.Points {
			t.points = append(t.points, point{p, i, c.Kind, c.LacksField})
			t.coldest, t.hottest = min(t.coldest, p.Temperature), max(t.hottest, p.Temperature)
		}
		t.firsts = append(t.firsts, len(t.points))
	}
}

// check also finds the sites.
func (t *task) check() error {
	const mostParameters = 100
	switch count := len(t.Parameters); {
	case t.Model == nil || count == 0 || len(t.Curves) == 0:
		return errors.New("a fit needs a model, a parameter and a curve")
	case count > mostParameters:
		return fmt.Errorf("%d parameters are more than the limit of %d", count, mostParameters)
	case !isBounded(t.Theta) || !isBounded(t.TIP) || !isBounded(t.Field):
		return errors.New("theta, tip and the field must be finite numbers")
	}
	for i := range t.Parameters {
		if err := t.checkParameter(i); err != nil {
			return err
		}
	}
	for _, c := range t.Curves {
		if err := cmp.Or(t.checkConditions(c, t.at(t.start)[Theta]), c.checkValues()); err != nil {
			return fmt.Errorf("%s: %w", c.Name, err)
		}
	}
	if len(t.points) <= len(t.Parameters) {
		return fmt.Errorf("a fit needs more data points than parameters, and has %d for %d",
			len(t.points), len(t.Parameters))
	}
	h, err := t.hamiltonian(t.start)
	t.sites = h.Sites()
	return cmp.Or(err, t.Sample.Check(len(t.sites)))
}

// checkParameter also refuses one that no data of these kinds could determine.
func (t *task) checkParameter(i int) error {
	const largestStart = 1e50
	p := t.Parameters[i]
	isRepeat := func(other Parameter) bool {
		return other.Name == p.Name || (other.Role == p.Role && p.Role != Coupling)
	}
	switch {
	case p.Name == "" || p.Role < 0 || p.Role >= roles || !(math.Abs(p.Start) <= largestStart):
		return fmt.Errorf("a parameter needs a name, a real start and a known role, and one is %+v", p)
	case slices.ContainsFunc(t.Parameters[:i], isRepeat):
		return fmt.Errorf("%s is varied twice", p.Name)
	case p.Role == GFactor && (t.Sample.Unit == "" || p.Start <= 0):
		return fmt.Errorf("%s needs a positive start such as 2, and couplings that have a unit", p.Name)
	case p.Role == Theta && !t.has(Susceptibility, SusceptibilityT):
		return fmt.Errorf("%s changes only chi and chiT, and there are no such data", p.Name)
	}
	return nil
}

// settings holds the value of each role but [Coupling].
type settings [roles]float64

// at returns the settings that go with some values of the parameters.
func (t *task) at(x []float64) settings {
	s := settings{Theta: t.Theta, TIP: t.TIP, Field: t.Field}
	if t.Sample.Unit != "" {
		s[GFactor] = cmp.Or(t.Sample.G, laboratory.FreeElectronG)
	}
	for _, i := range t.others {
		s[t.Parameters[i].Role] = x[i]
	}
	return s
}

func (s settings) fieldOf(p point) float64 {
	if p.lacksField {
		return s[Field]
	}
	return p.Field
}

func (t *task) hamiltonian(x []float64) (hamiltonian.Model, error) {
	couplings := map[string]float64{}
	for _, i := range t.couplings {
		couplings[t.Parameters[i].Name] = x[i]
	}
	return t.Model(couplings)
}

func (t *task) placeOf(role Role) int {
	return slices.IndexFunc(t.Parameters, func(p Parameter) bool { return p.Role == role })
}

func (t *task) varies(role Role) bool { return t.placeOf(role) >= 0 }

func (t *task) has(kinds ...Kind) bool {
	return slices.ContainsFunc(t.Curves, func(c Curve) bool { return slices.Contains(kinds, c.Kind) })
}

// rootMeanSquare returns that of some function of the points of a curve.
func (t *task) rootMeanSquare(curve int, of func(i int) float64) float64 {
	var length float64
	for i := t.firsts[curve]; i < t.firsts[curve+1]; i++ {
		length = math.Hypot(length, of(i))
	}
	return length / math.Sqrt(float64(len(t.Curves[curve].Points)))
}

// size returns the root mean square of a curve's values.
func (t *task) size(curve int) float64 {
	return t.rootMeanSquare(curve, func(i int) float64 { return t.points[i].Value })
}

// setup says how to solve for the task's points.
func (t *task) setup() solver.Setup {
	o, start := t.opts, t.at(t.start)
	opts := thermal.Options{
		Backend: cmp.Or(o.Backend, thermal.Auto), Seed: o.Seed, Probes: o.Probes, MaxBond: o.MaxBond,
		Sz: o.Sz, Particles: o.Particles, MemoryLimit: o.MemoryLimit,
	}
	if t.Sample.Powder && opts.Backend == thermal.Auto {
		opts.Backend = thermal.Exact
	}
	hasField := t.varies(Field) || slices.ContainsFunc(t.points, func(p point) bool { return start.fieldOf(p) != 0 })
	hasChi := t.has(Susceptibility, SusceptibilityT)
	if t.has(Magnetization) || (hasChi && hasField) { // In a field, M tells whether χ could be taken for M/B.
		opts.Observables = append(opts.Observables, moments.Magnetization)
	}
	if hasChi {
		opts.Observables = append(opts.Observables, moments.Susceptibility)
	}
	magnet := moments.Magnet{IsTransverse: t.Sample.Transverse, IsPowder: t.Sample.Powder, IsRough: t.isRough}
	return solver.Setup{Options: opts, Magnet: magnet, Fragment: t.fragment}
}
