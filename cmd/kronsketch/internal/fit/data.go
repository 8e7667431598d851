package fit

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/fit"
	"github.com/kronsketch/kronsketch/internal/format/datafile"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// source is one --data.
type source struct {
	kind       fit.Kind
	file       string
	conditions fit.ReadOptions // What follows the @ sets one of these.
}

func parseSource(spec string) (source, error) {
	head, file, hasFile := strings.Cut(spec, "=")
	kind, condition, hasCondition := strings.Cut(strings.TrimSpace(head), "@")
	kind = strings.NewReplacer("magnetisation", "magnetization", "_", "-").Replace(kind)
	at := slices.IndexFunc(datafile.Kinds, func(k datafile.Kind) bool { return strings.EqualFold(string(k), kind) })
	if !hasFile || file == "" || at < 0 {
		return source{}, cli.Usagef("--data %q needs a kind and a file, as in --data chiT=sample.txt; "+
			"the kinds are chi, chiT, heat-capacity and magnetization", spec)
	}
	s := source{kind: fit.Kind(datafile.Kinds[at]), file: file}
	if !hasCondition {
		return s, nil
	}
	number, isTemperature := strings.CutSuffix(condition, "K")
	if !isTemperature {
		number = strings.TrimSuffix(number, "T")
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || !num.Finite(value) || (isTemperature && value <= 0) {
		return s, cli.Usagef("--data %q needs a field or a temperature after the @, such as 0.1 or 2K", spec)
	}
	if isTemperature {
		s.conditions.Temperature = &value
	} else {
		s.conditions.Field = &value
	}
	return s, nil
}

func (s source) read(r io.Reader) (fit.Curve, []string, error) {
	curve, warnings, err := fit.ReadCurve(r, s.kind, s.conditions)
	curve.Name = s.file
	return curve, warnings, err
}

// withFlag names the flag that gives what a curve lacks.
func withFlag(err error) error {
	switch {
	case errors.Is(err, datafile.ErrNoUnit):
		return fmt.Errorf("%w; add --units K, meV or cm-1", err)
	case errors.Is(err, datafile.ErrNoField) || errors.Is(err, datafile.ErrNoTemperature):
		return fmt.Errorf("%w; give a field as in magnetization@0.5, or a temperature as in magnetization@2K", err)
	}
	return err
}

// roles holds the parameters that are no couplings.
var roles = map[string]fit.Role{"g": fit.GFactor, "theta": fit.Theta, "tip": fit.TIP, "field": fit.Field}

// parseParameters reads each --vary, and gives the system the starts of its couplings.
func (j *job) parseParameters() error {
	couplings := map[string]float64{}
	for _, spec := range j.vary {
		at := strings.LastIndex(spec, "=")
		name := strings.TrimSpace(spec[:max(0, at)])
		start, isNumber := sites.ParseFraction(spec[at+1:])
		switch {
		case name == "" || !isNumber:
			return cli.Usagef("--vary %q needs a name and a real start, as in --vary coupling=10", spec)
		case roles[name] == fit.GFactor && !j.Given("units"):
			return cli.Usagef("--vary g needs --units; without them the field is an energy")
		case roles[name] == fit.Coupling:
			couplings[name] = start
		}
		j.problem.Parameters = append(j.problem.Parameters, fit.Parameter{Name: name, Start: start, Role: roles[name]})
	}
	j.SystemFlags.Vary(couplings)
	return nil
}
