package system

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// modelFlags are --model and the parameters of every model.
type modelFlags struct {
	command   *cli.Flags
	name      string
	parsed    map[parameter]*float64
	fieldList []float64 // It is nil unless --field has a list.
}

func (f *modelFlags) define(command *cli.Flags, group *pflag.FlagSet) {
	f.command = command
	help := "the model, by `NAME`"
	for _, m := range models {
		help += ". " + m.name + ": " + m.formula
	}
	group.StringVar(&f.name, "model", "", help)
	f.parsed = map[parameter]*float64{}
	for _, p := range allParameters() {
		f.parsed[p] = new(float64)
		help, shown := p.describe()
		if p == field {
			group.Func(p.flag, help, f.setField)
		} else {
			group.Float64Var(f.parsed[p], p.flag, shown, help)
		}
	}
}

// describe returns a help that lists the models' own defaults, and the default that the flag itself gets.
func (p parameter) describe() (help string, shown float64) {
	owners := p.owners()
	help = strings.ReplaceAll(p.help, modelsMark, cli.Enumerate(modelNames(owners), "and"))
	var exceptions []string
	for _, m := range owners {
		if m.defaultOf(p) != p.fallback {
			exceptions = append(exceptions, fmt.Sprintf("%g for %s", m.defaultOf(p), m.name))
		}
	}
	if len(exceptions) == 0 {
		return help, p.fallback
	}
	help += fmt.Sprintf(" (default %s, else %g)", strings.Join(exceptions, ", "), p.fallback)
	return help, 0 // pflag would append any other default to the help.
}

// resolve returns the chosen model, and for each of its parameters the user's value or the default.
func (f *modelFlags) resolve() (model, parameterValues, error) {
	at := slices.IndexFunc(models, func(m model) bool { return strings.EqualFold(m.name, f.name) })
	if at < 0 {
		return model{}, nil, cli.Usagef("unknown --model %q; use %s", f.name, cli.Enumerate(modelNames(models), "or"))
	}
	m := models[at]
	if err := f.check(m); err != nil {
		return model{}, nil, err
	}
	values := parameterValues{}
	for _, p := range m.parameters {
		values[p] = m.defaultOf(p)
		if f.command.Given(p.flag) {
			values[p] = *f.parsed[p]
		}
	}
	return m, values, nil
}

// check refuses the parameters of other models, and values whose sum is not finite.
func (f *modelFlags) check(m model) error {
	all := allParameters()
	sum := 0.0
	for _, p := range all {
		if f.command.Given(p.flag) && !m.has(p) {
			return cli.Usagef("--%s belongs to --model %s", p.flag, cli.Enumerate(modelNames(p.owners()), "or"))
		}
		sum += *f.parsed[p]
	}
	if !num.Finite(sum) {
		return cli.Usagef("%s must be finite numbers", cli.Enumerate(report.Prefixed("--", flagNames(all)), "and"))
	}
	return nil
}
