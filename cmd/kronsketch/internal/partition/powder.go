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

// powderObservables puts the two that a powder average always has after the others.
func (j job) powderObservables(given []thermal.Observable) (all []thermal.Observable, err error) {
	if flag := j.flags.FirstGiven("correlations", "dry-run", "workdir"); flag != "" {
		return nil, cli.Usagef("--%s does not go with --powder", flag)
	}
	if err := j.system.CheckPowder(j.sector, j.opts.Backend); err != nil {
		return nil, err
	}
	for _, o := range given {
		switch {
		case !system.IsMagnetic(o.Name):
			all = append(all, o)
		case strings.Contains(o.Name, "-") || j.flags.observables.IsDefined(o.Name):
			return nil, cli.Usagef("--observable %s does not go with --powder, which itself gives the "+
				"magnetization and the susceptibility along the field", o.Name)
		}
	}
	alongField := []thermal.Observable{{Name: "magnetization"}, {Name: "susceptibility", Fluctuation: true}}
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
	opts.Observables = opts.Observables[:len(opts.Observables)-2]
	return new(powder.Average).Compute(ctx, h, j.betas, opts)
}
