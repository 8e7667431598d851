package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"reflect"
	"regexp"
	"slices"
	"strconv"
)

// formulaStart matches where a spreadsheet would see a formula begin. One that splits at semicolons or tabs
// ignores the quotes of a comma-separated cell, so a cell may also start after those or a line break. It may
// drop blanks and quotes before the sign, and read a full-width sign as the usual one.
var formulaStart = regexp.MustCompile(`(^|[;\t\r\n\v\f\x{85}\x{2028}\x{2029}])([\p{Zs}"]*[-=+@＝＋－＠])`)

// Text puts an apostrophe wherever a spreadsheet could take the rest for a formula.
// Text that has been through it does not change again.
func Text(text string) string { return formulaStart.ReplaceAllString(text, "$1'$2") }

// CSV writes a header and rows. Every heading, and every cell that is not a number, goes through [Text].
func CSV(w io.Writer, header []string, rows [][]string) error {
	table := [][]string{Words(header, Text)}
	for _, row := range rows {
		table = append(table, Words(row, numberOrText))
	}
	return csv.NewWriter(w).WriteAll(table)
}

func numberOrText(cell string) string {
	if _, err := strconv.ParseFloat(cell, 64); err == nil {
		return cell
	}
	return Text(cell)
}

// Header returns the headings of some columns, then those of a value and an error for each quantity, then those of
// further columns, and last that of the field. Each is its own, whatever the quantities are called.
func Header(leader, quantities, trailer []string) []string {
	header := slices.Clone(leader)
	isTaken := func(key string) bool { return slices.Contains(header, key) || slices.Contains(trailer, key) }
	for _, name := range quantities {
		// Names are compared as they are written, where two that differ may have become the same.
		key := Text(name)
		for isTaken(key) || isTaken(key+"_error") {
			key = "observable_" + key
		}
		header = append(header, key, key+"_error")
	}
	// An observable named "field" keeps its column, and the field's own gives way.
	field := "field"
	for isTaken(field) {
		field = "applied_" + field
	}
	return slices.Concat(header, trailer, []string{field})
}

// Row writes each value as a [Cell].
func Row(values ...any) []string { return Words(values, Cell) }

// Cell writes a field of a JSON document as CSV has it: a number with every digit, and null as nothing.
func Cell(value any) string {
	switch v := reflect.Indirect(reflect.ValueOf(value)); {
	case !v.IsValid():
		return ""
	case v.CanFloat():
		return Number(v.Float())
	default:
		return fmt.Sprint(v)
	}
}
