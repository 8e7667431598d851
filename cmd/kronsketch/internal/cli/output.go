package cli

import (
	"encoding/json"
	"io"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
)

// The values of --format.
const (
	formatTable = "table"
	formatCSV   = "csv"
	formatJSON  = "json"
)

// ErrorFootnote explains the notation of [report.Measurement].
const ErrorFootnote = "In parentheses is one standard error, in the last digits shown."

// Marked says after a cell if its error bar cannot be trusted.
func Marked(cell string, isReliable bool) string {
	if isReliable {
		return cell
	}
	return cell + "  unreliable"
}

// Table is rows of cells.
type Table = [][]string

// Views are a command's result in the three formats. D is the type of its JSON document.
type Views[D any] struct {
	Document D
	CSV      Table // The header comes first.

	// People get a line on the method, aligned tables, and perhaps a footnote.
	Method   string
	Tables   []Table
	Footnote string
}

// Write writes the view that --format names.
func (v Views[D]) Write(w io.Writer, format string) error {
	switch format {
	case formatJSON:
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(v.Document)
	case formatCSV:
		return report.CSV(w, v.CSV[0], v.CSV[1:])
	}
	text := v.Method + "\n"
	for _, table := range v.Tables {
		text += "\n" + report.Aligned(table)
	}
	if v.Footnote != "" {
		text += "\n" + v.Footnote + "\n"
	}
	_, err := io.WriteString(w, text)
	return err
}

// Abridged leaves out the middle of a long table that has a header.
func Abridged(table Table) Table {
	const rowsAtEachEnd, mostRows = 15, 60
	if len(table) <= mostRows {
		return table
	}
	gap := make([]string, len(table[0]))
	gap[0] = "…"
	gap[len(gap)-1] = "--format csv lists them all"
	return slices.Concat(table[:1+rowsAtEachEnd], Table{gap}, table[len(table)-rowsAtEachEnd:])
}

// OrNull turns a zero value into JSON's null.
func OrNull[V string | float64 | int](value V) *V {
	var zero V
	if value == zero {
		return nil
	}
	return &value
}

// NullIfInfinite turns an error that is not known into JSON's null.
func NullIfInfinite(value float64) *float64 {
	if math.IsInf(value, 0) {
		return nil
	}
	return &value
}

// WarningList copies warnings for a document. It leaves out empty ones, and is never JSON's null.
func WarningList(warnings ...string) []string {
	return slices.DeleteFunc(append([]string{}, warnings...), func(warning string) bool { return warning == "" })
}
