package datafile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// layout says which columns are read. Any but the value may be nil.
type layout struct {
	temperature, field, value, error *column
	width                            int
}

// all lists the columns in the order of a Row's fields.
func (l layout) all() []*column { return []*column{l.temperature, l.field, l.value, l.error} }

// find returns the one column of a kind, or nil.
func (h head) find(kind Kind) (found *column, err error) {
	for i := range h {
		if h[i].kind != kind {
			continue
		}
		if found != nil {
			return nil, fmt.Errorf("columns %d and %d both hold the %s; keep one", found.place+1, i+1, kind)
		}
		found = &h[i]
	}
	return found, nil
}

// chooseColumns takes those that the titles name, and the others in their usual order.
func chooseColumns(h head, kind Kind, isSweep bool, notes *textfile.Notes) (l layout, err error) {
	l.width = len(h)
	var errs [3]error
	l.temperature, errs[0] = h.find(temperature)
	l.field, errs[1] = h.find(field)
	l.value, errs[2] = h.find(kind)
	if err := errors.Join(errs[:]...); err != nil {
		return l, err
	}
	var unnamed []*column
	for i := range h {
		isIndex := i == 0 && h[0].title == "" && len(h) > 2 && h[1].title != ""
		if h[i].kind == "" && !isIndex && !h[i].isBlank {
			unnamed = append(unnamed, &h[i])
		}
	}
	if h[0].kind == otherQuantity && l.temperature == nil && l.field == nil {
		return l, fmt.Errorf("the first column is %s, and not the temperature; convert it",
			textfile.Excerpt(h[0].title))
	}
	if l.temperature == nil && l.field == nil && len(unnamed) > 0 {
		l.temperature, unnamed = unnamed[0], unnamed[1:]
		if isSweep {
			l.temperature, l.field = nil, l.temperature
		}
	}
	if l.value == nil {
		if err := h.checkUnnamedValue(kind, len(unnamed)); err != nil {
			return l, err
		}
		l.value, unnamed = unnamed[0], unnamed[1:]
		if !plainTitle.MatchString(l.value.title) {
			notes.Warnf("the column %s is read as %s", textfile.Excerpt(l.value.title), kind)
		}
	}
	l.error = h.errorsOf(l.value, unnamed)
	if l.error != nil && relative.MatchString(l.error.title) {
		return l, fmt.Errorf("the errors in %s are relative; multiply them by the values",
			textfile.Excerpt(l.error.title))
	}
	if l.error != nil && l.error.kind == "" && l.error.title != "" {
		notes.Warnf("the column %s is read as the errors", textfile.Excerpt(l.error.title))
	}
	var skipped []string
	for i := range h {
		if !slices.Contains(l.all(), &h[i]) && h[i].kind != rowNumber && h[i].title != "" {
			skipped = append(skipped, textfile.Excerpt(h[i].title))
		}
	}
	if skipped != nil {
		const mostListed = 5
		listed := strings.Join(skipped[:min(len(skipped), mostListed)], ", ")
		notes.Warnf("ignored %d of the columns: %s", len(skipped), listed)
	}
	err = l.convert(kind)
	return l, err
}

// checkUnnamedValue refuses to guess the column of values, unless the usual order leaves no doubt.
func (h head) checkUnnamedValue(kind Kind, unnamed int) error {
	for _, c := range h {
		if slices.Contains(Kinds, c.kind) || c.kind == inverseChi || c.kind == heatOverT || c.kind == otherQuantity {
			return fmt.Errorf("no column is titled %s, and %s says %s; correct the kind before the file's name, "+
				"or convert the column", kind, textfile.Excerpt(c.title), c.kind)
		}
	}
	switch {
	case unnamed == 0:
		return errors.New("each row needs a temperature and a value, and perhaps its error")
	case unnamed > 2:
		return fmt.Errorf("there are %d columns, and no title says which holds %s; keep those of the temperature, "+
			"the value and perhaps its error, or write decimal points if commas split the numbers", len(h), kind)
	}
	return nil
}

// errorsOf returns the column after the values, unless its title names something else. In a table of one
// quantity, a column that is titled as errors may stand anywhere.
func (h head) errorsOf(value *column, unnamed []*column) *column {
	if next := value.place + 1; next < len(h) && h[next].kind == uncertainty {
		return &h[next]
	}
	found, err := h.find(uncertainty)
	if len(unnamed) == 1 && unnamed[0].place > value.place && found == nil && err == nil {
		if len(h) > 3 && unnamed[0].title != "" || ofModel.MatchString(unnamed[0].title) {
			return nil
		}
		return unnamed[0]
	}
	isOtherQuantity := func(c column) bool { return c.place != value.place && slices.Contains(Kinds, c.kind) }
	if err != nil || found == nil || len(unnamed) > 0 || slices.ContainsFunc(h, isOtherQuantity) ||
		ofCondition.MatchString(found.title) {
		return nil
	}
	return found
}

// plainTitle matches one that says nothing of the values.
var plainTitle = regexp.MustCompile(`(?i)^(|[^s]|values?|data|measured|exp\w*|(col(umn)?|v)? ?\d+)$`)

// relative matches the title of errors that are shares of the values.
var relative = regexp.MustCompile(`(?i)rel|%|pct|percent|frac`)

// ofModel matches the title of a computed curve.
var ofModel = regexp.MustCompile(`(?i)fit|calc|model|sim|theo`)

// ofCondition matches the title of the errors of the temperature or the field.
var ofCondition = regexp.MustCompile(`(?i)temp|field|(^|[_ ])[TBH]($|[_ ])`)

// convert gives each column its factor. Errors without a unit have that of the values.
func (l layout) convert(kind Kind) error {
	if l.error != nil && l.error.unit == "" {
		l.error.unit = l.value.unit
	}
	for i, own := range []Kind{temperature, field, kind, kind} {
		if c := l.all()[i]; c != nil {
			if err := c.convertTo(own); err != nil {
				return err
			}
		}
	}
	return nil
}
