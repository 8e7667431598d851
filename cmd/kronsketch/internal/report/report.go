// Package report formats results for people and for spreadsheets.
package report

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
)

// Measurement writes a value to the digits that its error supports, with the error
// in its last two digits in parentheses: 1.2346(12) is 1.2346 ± 0.0012.
func Measurement(value, err float64) string {
	if err == 0 {
		return Number(value)
	}
	lead := exponentOf(max(math.Abs(value), err), -1)
	last := max(exponentOf(err, 1)-1, lead-16)
	suffix, shift := "", 0
	if last > 0 || lead < -4 {
		suffix, shift = fmt.Sprintf("e%+03d", lead), lead
	}
	digits := strconv.FormatFloat(value/math.Pow10(shift), 'f', shift-last, 64)
	if strings.Trim(digits, "-0.") == "" {
		digits = strings.TrimPrefix(digits, "-")
	}
	return fmt.Sprintf("%s(%.0f)%s", digits, max(1, err/math.Pow10(last)), suffix)
}

// exponentOf returns the decimal exponent of x once rounded to that many decimals.
func exponentOf(x float64, decimals int) int {
	_, text, _ := strings.Cut(strconv.FormatFloat(x, 'e', decimals, 64), "e")
	exponent, _ := strconv.Atoi(text) // A finite number always has one.
	return exponent
}

// Number writes the shortest text that reads back as x.
func Number(x float64) string {
	if x == 0 {
		return "0" // Never −0.
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// Table writes rows in aligned columns.
func Table(w io.Writer, rows [][]string) error {
	aligned := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		if _, err := fmt.Fprintln(aligned, strings.Join(row, "\t")); err != nil {
			return err
		}
	}
	return aligned.Flush()
}
