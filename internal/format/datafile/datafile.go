// Package datafile reads measured curves: columns of temperature or field, a value, and perhaps its error.
//
// Titles above the columns may name them and give their units. Values come back in kelvin, tesla, cm³/mol,
// J/(K·mol) and Bohr magnetons.
package datafile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// MaxRows is the most rows that a file may have.
const MaxRows = 100_000

// These say what a curve lacks, so that the command can name the flag that gives it.
var (
	ErrNoTemperature = errors.New("it has fields and no temperatures, so it needs its temperature")
	ErrNoField       = errors.New("a magnetization needs its field, or if its first column is that, its temperature")
	ErrNoUnit        = errors.New("its titles give units, so the couplings need one too")
)

// Kind is what a column holds.
type Kind string

// The kinds that can be fitted.
const (
	Chi           Kind = "chi"
	ChiT          Kind = "chiT"
	HeatCapacity  Kind = "heat-capacity"
	Magnetization Kind = "magnetization"
)

// The other kinds that a title may name.
const (
	temperature   Kind = "temperature"
	field         Kind = "field"
	uncertainty   Kind = "error"
	inverseChi    Kind = "1/chi"
	heatOverT     Kind = "heat capacity over temperature"
	otherQuantity Kind = "another quantity"
	rowNumber     Kind = "index"
)

// Kinds lists those that can be fitted.
var Kinds = []Kind{Chi, ChiT, HeatCapacity, Magnetization}

// Row is one measurement. What the file lacks is 0.
type Row struct {
	Temperature, Field, Value, Error float64
}

// Data is the rows of a file, in its order.
type Data struct {
	Rows                                  []Row
	HasTemperatures, HasFields, HasErrors bool
	HasUnits                              bool // A title gives one.
}

// Read reads values of one kind. Unless its title says otherwise, the first column is the temperature, or the field
// of a sweep.
func Read(r io.Reader, kind Kind, isSweep bool) (d Data, warnings []string, err error) {
	text, err := textfile.Read(r)
	if err != nil {
		return d, nil, err
	}
	var notes textfile.Notes
	table := textfile.OpenTable(textfile.ScanText(text, 1), &notes)
	if len(table.Sample) == 0 {
		return d, nil, errors.New("there are no rows of numbers")
	}
	head, err := readHead(text, table, &notes)
	if err != nil {
		return d, nil, err
	}
	for i := range head {
		head[i].isBlank = head[i].title == "" && strings.Join(table.Column(i), "") == ""
	}
	l, err := chooseColumns(head, kind, isSweep, &notes)
	if err != nil {
		return d, nil, err
	}
	d = Data{HasTemperatures: l.temperature != nil, HasFields: l.field != nil, HasErrors: l.error != nil}
	d.HasUnits = slices.ContainsFunc(l.all(), func(c *column) bool { return c != nil && c.unit != "" })
	numbers := textfile.Numbers{CommaExpected: table.Delimiter == ';'}
	for table.Next() {
		if len(d.Rows) == MaxRows {
			return d, nil, fmt.Errorf("there are more than the limit of %d rows", MaxRows)
		}
		row, isMeasured, err := l.readRow(table, &numbers, &notes)
		if err != nil {
			return d, nil, err
		}
		if isMeasured {
			d.Rows = append(d.Rows, row)
		}
	}
	if err := errors.Join(table.Err(), numbers.Check()); err != nil {
		return d, nil, err
	}
	if len(d.Rows) == 0 {
		return d, nil, errors.New("no row has a value")
	}
	if d.HasErrors && l.error.kind != uncertainty && errorsLookLikeValues(d.Rows) {
		notes.Warnf("the third column is read as the errors, and most of those are over half the value")
	}
	return d, notes.Warnings, nil
}

// readRow reads the table's current row. It leaves out, with a note, one whose value is missing.
func (l layout) readRow(
	table *textfile.Table, numbers *textfile.Numbers, notes *textfile.Notes,
) (row Row, isMeasured bool, err error) {
	line, cells := table.Line.Number, table.Cells
	isRagged := table.Delimiter == ' ' && len(cells) < l.width // Blanks do not show which cell is missing.
	if len(cells) > l.width || isRagged {
		return row, false, textfile.Errorf(line, "there are %d cells, where the table has %d", len(cells), l.width)
	}
	cells = append(cells, make([]string, l.width-len(cells))...)
	if slices.Contains([]string{"", "nan", "na", "n/a", "--"}, strings.ToLower(cells[l.value.place])) {
		notes.Repeatf(line, "skipped a row that has no value")
		return row, false, nil
	}
	targets := []*float64{&row.Temperature, &row.Field, &row.Value, &row.Error}
	for i, c := range l.all() {
		if c == nil {
			continue
		}
		value, isNumber, err := numbers.Real(cells[c.place], line)
		if err != nil {
			return row, false, err
		}
		*targets[i] = value*c.factor + c.offset
		if !isNumber || !(math.Abs(*targets[i]) < Largest) {
			return row, false, textfile.NotANumber(line, cells[c.place])
		}
	}
	switch {
	case l.temperature != nil && !(row.Temperature > 1/Largest):
		return row, false, textfile.Errorf(line, "the temperature must be above 0, not %v", row.Temperature)
	case l.error != nil && !(row.Error > 1/Largest):
		return row, false, textfile.Errorf(line, "column %d is read as the error, which must be above 0, not %v",
			l.error.place+1, row.Error)
	}
	return row, true, nil
}

// Largest bounds the numbers, so that the squares of their ratios stay finite.
const Largest = 1e60

func errorsLookLikeValues(rows []Row) bool {
	large := 0
	for _, row := range rows {
		if row.Error > math.Abs(row.Value)/2 {
			large++
		}
	}
	return 2*large > len(rows)
}
