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

// addPowderMoments puts those along the field after the others. A powder average always has the first two.
func (j *job) addPowderMoments() error {
	if flag := j.FirstGiven("correlations", "dry-run", "workdir"); flag != "" {
		return cli.Usagef("--%s does not go with --powder", flag)
	}
	alongField := []thermal.Observable{moments.Magnetization, moments.Susceptibility}
	kinds := j.Kinds()
	var others []thermal.Observable
	for i, o := range j.Options.Observables {
		switch named := laboratory.KindOf(o.Name); {
		case !moments.HasOperator(o):
			return cli.Usagef("--observable %s is 0", o.Name)
		case named != laboratory.Magnetization && named != laboratory.Susceptibility:
			others = append(others, o)
		case strings.Contains(o.Name, "-") || kinds[i] == laboratory.Plain:
			return cli.Usagef("--observable %s does not go with --powder, which itself gives the "+
				"magnetization and the susceptibility along the field", o.Name)
		case o.Fluctuation && !o.Response && len(alongField) == 2:
			alongField = append(alongField, thermal.Observable{Name: o.Name, Fluctuation: true})
		}
	}
	j.Options.Observables = slices.Concat(others, alongField)
	return nil
}

func (j *job) computePowder(ctx context.Context, betas []float64, opts thermal.Options) (thermal.Result, error) {
	h, err := j.System.WithoutField(nil)
	if err != nil {
		return thermal.Result{}, err
	}
	if fields := j.System.Fields; fields.Value != nil {
		opts.Fields = []float64{j.System.Units.FieldEnergy(*fields.Value)}
	}
	magnet := moments.Magnet{IsPowder: true, IsTransverse: j.System.Units.Transverse}
	return magnet.Compute(ctx, h, betas, opts)
}
