package fit

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/format/datafile"
	"github.com/kronsketch/kronsketch/internal/job/input"
)

// Kind is what a curve has measured.
type Kind string

// The kinds. The susceptibility is ∂M/∂B.
const (
	Susceptibility  Kind = "chi"
	SusceptibilityT Kind = "chiT" // It is times the temperature.
	HeatCapacity    Kind = "heat-capacity"
	Magnetization   Kind = "magnetization"
)

// Point is one measurement.
type Point struct {
	Temperature, Field, Value float64
	Error                     float64 // This standard error is positive for all points of a curve, or 0 for all.
}

// Curve is some measurements of one kind, in any order.
type Curve struct {
	Name   string // For messages.
	Kind   Kind
	Points []Point

	LacksField bool // All points are in [Problem.Field].
	NeedsUnit  bool // The numbers are known to be in kelvin, tesla and molar units, so the sample must have a unit.
}

// ReadOptions gives [ReadCurve] the conditions that a file lacks. A column of the file must agree within 5%.
type ReadOptions struct {
	Field       *float64
	Temperature *float64 // With this, a first column that has no title holds the fields.
}

// ReadCurve reads up to 100000 rows of temperature, value and perhaps its error. Titles above them may give another
// order, a column of fields, and units, which are converted to those of package laboratory. The warnings name whatever
// it skipped or had to assume; show them to the user.
func ReadCurve(r io.Reader, kind Kind, opts ReadOptions) (c Curve, warnings []string, err error) {
	if err := kind.check(); err != nil {
		return Curve{}, nil, err
	}
	data, warnings, err := datafile.Read(r, datafile.Kind(kind), opts.Temperature != nil)
	if err != nil {
		return Curve{}, nil, err
	}
	if !data.HasTemperatures && opts.Temperature == nil {
		return Curve{}, nil, datafile.ErrNoTemperature
	}
	c = Curve{Kind: kind, LacksField: !data.HasFields && opts.Field == nil, NeedsUnit: data.HasUnits}
	for _, row := range data.Rows {
		temperatureErr := impose(&row.Temperature, opts.Temperature, data.HasTemperatures, "temperatures")
		fieldErr := impose(&row.Field, opts.Field, data.HasFields, "fields")
		if err := cmp.Or(temperatureErr, fieldErr); err != nil {
			return Curve{}, nil, err
		}
		c.Points = append(c.Points, Point(row))
	}
	return c, warnings, nil
}

// impose gives a row a condition, or if it has one requires that the two agree.
func impose(own, given *float64, isInFile bool, column string) error {
	const drift = 0.05
	switch {
	case given == nil:
	case !isInFile:
		*own = *given
	case !(math.Abs(*own-*given) <= drift*math.Abs(*given)):
		return fmt.Errorf("its column of %s disagrees with the given %v; leave that out", column, *given)
	}
	return nil
}

func (k Kind) isSusceptibility() bool { return k == Susceptibility || k == SusceptibilityT }

func (k Kind) check() error {
	if !slices.Contains(datafile.Kinds, datafile.Kind(k)) {
		return input.Invalidf("the kinds are chi, chiT, heat-capacity and magnetization, and not %q", k)
	}
	return nil
}

// checkConditions refuses a curve that the model could not predict.
func (t *task) checkConditions(c Curve, theta float64) error {
	switch {
	case len(c.Points) == 0:
		return errors.New("it has no points")
	case c.NeedsUnit && t.Sample.Unit == "":
		return datafile.ErrNoUnit
	case c.Kind == Magnetization && c.LacksField && t.Field == 0 && !t.varies(Field):
		return datafile.ErrNoField
	case c.Kind != HeatCapacity && t.opts.Sz != nil:
		return errors.New("the total Sz is fixed, so the system has no magnetic response to fit")
	}
	for i, p := range c.Points {
		if !isPositive(p.Temperature) || !isBounded(p.Field) {
			return fmt.Errorf("point %d needs a temperature above 0 and a finite field, and is %+v", i, p)
		}
		if c.Kind.isSusceptibility() && theta >= p.Temperature {
			return fmt.Errorf("theta must be below the lowest temperature of a susceptibility, and is %v at %v",
				theta, p.Temperature)
		}
	}
	return c.Kind.check()
}

// checkValues refuses a curve that could not be weighed.
func (c Curve) checkValues() error {
	for i, p := range c.Points {
		if !isBounded(p.Value) || (p.Error != 0 && !isPositive(p.Error)) || (p.Error > 0) != c.hasErrors() {
			return fmt.Errorf("point %d needs a finite value, and a positive error unless all are 0, and is %+v", i, p)
		}
	}
	if !slices.ContainsFunc(c.Points, func(p Point) bool { return p.Value*p.Value > 0 }) {
		return errors.New("every value is 0")
	}
	return nil
}

func (c Curve) hasErrors() bool { return len(c.Points) > 0 && c.Points[0].Error > 0 }

func isBounded(x float64) bool { return math.Abs(x) < datafile.Largest }

func isPositive(x float64) bool { return isBounded(x) && x > 1/datafile.Largest }
