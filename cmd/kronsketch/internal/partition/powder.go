package partition

import (
	"context"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/powder"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/thermal"
)

// powderObservables puts those along the field after the others. A powder average always has the first two.
func (j job) powderObservables(given []thermal.Observable) (all []thermal.Observable, err error) {
	if flag := j.flags.FirstGiven("correlations", "dry-run", "workdir"); flag != "" {
		return nil, cli.Usagef("--%s does not go with --powder", flag)
	}
	if err := j.system.CheckPowder(j.sector, j.opts.Backend); err != nil {
		return nil, err
	}
	alongField := []thermal.Observable{{Name: "magnetization"}, {Name: "susceptibility", Fluctuation: true}}
	for _, o := range given {
		switch {
		case !system.IsMagnetic(o.Name):
			all = append(all, o)
		case strings.Contains(o.Name, "-") || j.flags.observables.IsDefined(o.Name):
			return nil, cli.Usagef("--observable %s does not go with --powder, which itself gives the "+
				"magnetization and the susceptibility along the field", o.Name)
		case o.Fluctuation && !o.Response && len(alongField) == 2:
			alongField = append(alongField, thermal.Observable{Name: o.Name, Fluctuation: true})
		}
	}
	return slices.Concat(all, alongField), nil
}

func (j job) computePowder(ctx context.Context, opts thermal.Options) (thermal.Result, error) {
	h, err := j.system.WithoutField(nil)
	if err != nil {
		return thermal.Result{}, err
	}
	if fields := j.system.Fields; fields.Value != nil {
		opts.Fields = []float64{fields.Energy(*fields.Value)}
	}
	own := slices.IndexFunc(opts.Observables, func(o thermal.Observable) bool { return system.IsMagnetic(o.Name) })
	average := powder.Average{WithFluctuation: len(opts.Observables)-own > 2}
	opts.Observables = opts.Observables[:own]
	return average.Compute(ctx, h, j.betas, opts)
}
