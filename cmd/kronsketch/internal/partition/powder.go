package partition

import (
	"context"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/job/moments"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

// powderObservables puts those along the field after the others. A powder average always has the first two.
func (j job) powderObservables(given []thermal.Observable) (all []thermal.Observable, err error) {
	if flag := j.flags.FirstGiven("correlations", "dry-run", "workdir"); flag != "" {
		return nil, cli.Usagef("--%s does not go with --powder", flag)
	}
	alongField := []thermal.Observable{moments.Magnetization, moments.Susceptibility}
	kinds := j.flags.observables.Kinds(given)
	for i, o := range given {
		switch named := laboratory.KindOf(o.Name); {
		case !moments.HasOperator(o):
			return nil, cli.Usagef("--observable %s is 0", o.Name)
		case named != laboratory.Magnetization && named != laboratory.Susceptibility:
			all = append(all, o)
		case strings.Contains(o.Name, "-") || kinds[i] == laboratory.Plain:
			return nil, cli.Usagef("--observable %s does not go with --powder, which itself gives the "+
				"magnetization and the susceptibility along the field", o.Name)
		case o.Fluctuation && !o.Response && len(alongField) == 2:
			alongField = append(alongField, thermal.Observable{Name: o.Name, Fluctuation: true})
		}
	}
	return slices.Concat(all, alongField), nil
}

func (j job) computePowder(ctx context.Context, betas []float64, opts thermal.Options) (thermal.Result, error) {
	h, err := j.system.WithoutField(nil)
	if err != nil {
		return thermal.Result{}, err
	}
	if fields := j.system.Fields; fields.Value != nil {
		opts.Fields = []float64{fields.Energy(*fields.Value)}
	}
	magnet := moments.Magnet{IsPowder: true, IsTransverse: j.system.Sample().Transverse}
	return magnet.Compute(ctx, h, betas, opts)
}
