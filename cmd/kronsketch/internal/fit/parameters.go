package fit

import (
	"math"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit/datafile"
	"github.com/kronsketch/kronsketch/internal/model/sites"
)

// These parameters leave the Hamiltonian's couplings as they are.
const (
	gFactor = "g"
	weiss   = "theta"
	tip     = "tip"
	field   = "field"
)

const mostParameters = 100

// parameter is one --vary.
type parameter struct {
	name       string
	start      float64
	leastScale float64
	isCoupling bool
}

func parseParameters(specs []string) (all []parameter, err error) {
	if len(specs) > mostParameters {
		return nil, cli.Usagef("%d parameters are more than the limit of %d", len(specs), mostParameters)
	}
	for _, spec := range specs {
		at := strings.LastIndex(spec, "=")
		start, isNumber := sites.ParseFraction(spec[at+1:])
		if at < 1 || !isNumber || math.Abs(start) > 1e50 {
			return nil, cli.Usagef("--vary %q needs a name and a real start, as in --vary coupling=10", spec)
		}
		p := parameter{name: strings.TrimSpace(spec[:at]), start: start}
		p.isCoupling = !slices.Contains([]string{gFactor, weiss, tip, field}, p.name)
		if slices.ContainsFunc(all, func(other parameter) bool { return other.name == p.name }) {
			return nil, cli.Usagef("--vary names %q twice", p.name)
		}
		all = append(all, p)
	}
	return all, nil
}

// settings are the values of all that may vary.
type settings struct {
	couplings              map[string]float64
	g, theta, tip, applied float64
}

func couplingsOf(all []parameter, x []float64) map[string]float64 {
	couplings := map[string]float64{}
	for i, p := range all {
		if p.isCoupling {
			couplings[p.name] = x[i]
		}
	}
	return couplings
}

func starts(all []parameter) (x []float64) {
	for _, p := range all {
		x = append(x, p.start)
	}
	return x
}

func (j *job) settingsAt(x []float64) settings {
	s := settings{couplings: couplingsOf(j.parameters, x), g: j.system.Units.G, theta: j.flags.theta, tip: j.flags.tip}
	if value := j.system.Fields.Value; value != nil {
		s.applied = *value
	}
	others := map[string]*float64{gFactor: &s.g, weiss: &s.theta, tip: &s.tip, field: &s.applied}
	for i, p := range j.parameters {
		if !p.isCoupling {
			*others[p.name] = x[i]
		}
	}
	return s
}

// checkParameters refuses those that no data of these kinds could determine.
func (j *job) checkParameters() error {
	hasSusceptibility := j.hasKind(datafile.Chi, datafile.ChiT)
	for _, p := range j.parameters {
		switch {
		case !p.isCoupling && p.name != field && slices.Contains(j.system.Couplings, p.name):
			return cli.Usagef("--vary %s could mean the file's parameter or fit's own; rename the file's", p.name)
		case p.name == gFactor && !j.system.Units.AreSet():
			return cli.Usagef("--vary g needs --units; without them the field is an energy")
		case p.name == gFactor && !(p.start > 0):
			return cli.Usagef("--vary g needs a positive start, such as 2")
		case p.name == weiss && !hasSusceptibility:
			return cli.Usagef("theta changes only chi and chiT, and there are no such data")
		}
	}
	if theta := j.settingsAt(starts(j.parameters)).theta; hasSusceptibility && theta >= j.coldestSusceptibility() {
		return cli.Usagef("theta must be below the lowest temperature of the susceptibility, %v, not %v",
			j.coldestSusceptibility(), theta)
	}
	if len(j.points) <= len(j.parameters) {
		return cli.Usagef("a fit needs more data points than parameters, and has %d for %d",
			len(j.points), len(j.parameters))
	}
	return nil
}

// scales returns for each parameter a size below which its own value is no guide to its steps.
func (j *job) scales() (scales []float64) {
	units := j.system.Units
	coldest, leastChi := math.Inf(1), math.Inf(1)
	for _, p := range j.points {
		coldest = min(coldest, p.Temperature)
		leastChi = min(leastChi, units.Susceptibility().Factor*units.Temperature().Factor/p.Temperature)
	}
	for _, p := range j.parameters {
		const shareOfStart = 0.1
		scale := max(p.leastScale, shareOfStart*math.Abs(p.start))
		switch {
		case p.name == tip:
			scale = max(scale, leastChi)
		case p.name == weiss:
			scale = max(scale, coldest)
		case p.start == 0:
			scale = coldest / units.Temperature().Factor
		case p.isCoupling:
			const leastShare = 0.01
			scale = max(scale, min(1, leastShare*coldest/units.Temperature().Factor))
		}
		scales = append(scales, scale)
	}
	return scales
}

// order puts the couplings last, since the others reuse the levels of the Hamiltonian before.
func (j *job) order() (order []int) {
	for _, wantsCouplings := range []bool{false, true} {
		for i, p := range j.parameters {
			if p.isCoupling == wantsCouplings {
				order = append(order, i)
			}
		}
	}
	return order
}
