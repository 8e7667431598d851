package fit

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit/datafile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// set is one --data.
type set struct {
	kind               datafile.Kind
	file               string
	field, temperature *float64 // What follows the @ sets one of these.

	hasFields bool // Otherwise it is in the field of --field.
	hasErrors bool
	// spread is the error of each value in a set without errors. The residuals show it.
	spread     float64
	leastError float64 // A search raises the errors to this for a while.
	from, to   int     // Its points have these places.
}

// point is a measurement.
type point struct {
	datafile.Row
	set *set
}

func (s *set) isSusceptibility() bool { return s.kind == datafile.Chi || s.kind == datafile.ChiT }

func parseSet(spec string) (*set, error) {
	head, file, hasFile := strings.Cut(spec, "=")
	kind, condition, hasCondition := strings.Cut(strings.TrimSpace(head), "@")
	kind = strings.NewReplacer("magnetisation", "magnetization", "_", "-").Replace(kind)
	at := slices.IndexFunc(datafile.Kinds, func(k datafile.Kind) bool { return strings.EqualFold(string(k), kind) })
	if !hasFile || file == "" || at < 0 {
		return nil, cli.Usagef("--data %q needs a kind and a file, as in --data chiT=sample.txt; "+
			"the kinds are chi, chiT, heat-capacity and magnetization", spec)
	}
	s := &set{kind: datafile.Kinds[at], file: file}
	if !hasCondition {
		return s, nil
	}
	number, isTemperature := strings.CutSuffix(condition, "K")
	if !isTemperature {
		number = strings.TrimSuffix(number, "T")
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || !num.Finite(value) || (isTemperature && value <= 0) {
		return nil, cli.Usagef("--data %q needs a field or a temperature after the @, such as 0.1 or 2K", spec)
	}
	if isTemperature {
		s.temperature = &value
	} else {
		s.field = &value
	}
	return s, nil
}

// read adds the points of a set.
func (j *job) read(c *cli.Console, s *set) error {
	data, warnings, err := cli.Read(c, s.file, func(r io.Reader) (datafile.Data, []string, error) {
		return datafile.Read(r, s.kind, s.temperature != nil)
	})
	if err != nil {
		return err
	}
	j.warnings = append(j.warnings, warnings...)
	s.hasFields, s.hasErrors = data.HasFields || s.field != nil, data.HasErrors
	if err := j.checkSet(s, data); err != nil {
		return cli.Usagef("%s: %w", s.file, err)
	}
	s.from = len(j.points)
	var squares float64
	for _, row := range data.Rows {
		if !data.HasTemperatures {
			row.Temperature = *s.temperature
		}
		if !data.HasFields && s.field != nil {
			row.Field = *s.field
		}
		squares += row.Value * row.Value
		j.points = append(j.points, point{row, s})
	}
	s.to = len(j.points)
	if squares == 0 {
		return cli.Usagef("%s: every value is 0", s.file)
	}
	s.spread = math.Sqrt(squares / float64(len(data.Rows)))
	return nil
}

// checkSet refuses data that lack a condition, or that give one twice.
func (j *job) checkSet(s *set, data datafile.Data) error {
	differs := func(given *float64, of func(datafile.Row) float64) bool {
		const drift = 0.05
		return given != nil && slices.ContainsFunc(data.Rows, func(row datafile.Row) bool {
			return math.Abs(of(row)-*given) > drift*math.Abs(*given)
		})
	}
	hasApplied := j.system.Fields.Value != nil && *j.system.Fields.Value != 0 || j.varies(field)
	switch {
	case data.HasUnits && !j.system.Units.AreSet():
		return fmt.Errorf("its titles give units, so the couplings need one too; add --units K, meV or cm-1")
	case !data.HasTemperatures && s.temperature == nil:
		return fmt.Errorf("it has fields and no temperatures; give the temperature, as in %s@2K", s.kind)
	case data.HasTemperatures && differs(s.temperature, func(row datafile.Row) float64 { return row.Temperature }):
		return fmt.Errorf("its column of temperatures disagrees with @%vK; leave that out", *s.temperature)
	case data.HasFields && differs(s.field, func(row datafile.Row) float64 { return row.Field }):
		return fmt.Errorf("its column of fields disagrees with @%v; leave that out", *s.field)
	case s.kind == datafile.Magnetization && !s.hasFields && !hasApplied:
		return fmt.Errorf("a magnetization needs its field, as in %s@0.5, or for a file of fields its "+
			"temperature, as in %[1]s@2K", s.kind)
	}
	return nil
}

func (j *job) varies(name string) bool {
	return slices.ContainsFunc(j.parameters, func(p parameter) bool { return p.name == name })
}

func (j *job) hasKind(kinds ...datafile.Kind) bool {
	return slices.ContainsFunc(j.sets, func(s *set) bool { return slices.Contains(kinds, s.kind) })
}

// coldestSusceptibility returns the lowest temperature of one.
func (j *job) coldestSusceptibility() float64 {
	coldest := math.Inf(1)
	for _, p := range j.points {
		if p.set.isSusceptibility() {
			coldest = min(coldest, p.Temperature)
		}
	}
	return coldest
}

// sigma returns the error that weighs a point.
func (p point) sigma() float64 {
	if p.set.hasErrors {
		return max(p.Error, p.set.leastError)
	}
	return p.set.spread
}

// fieldAt returns the field that a point is in.
func (p point) fieldAt(s settings) float64 {
	if p.set.hasFields {
		return p.Field
	}
	return s.applied
}
