// Package report formats results for people and for spreadsheets.
package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
)

const (
	allDecimals     = -1 // With this precision strconv does not round.
	float64Decimals = 16 // A float64 has no more digits after its leading one.
	leastPlainPlace = -4 // A smaller number gets an exponent, as it does under %g.
)

// Measurement writes a value to the digits that its error supports, with the error
// in its last two digits in parentheses: 1.2346(12) is 1.2346 ± 0.0012.
func Measurement(value, err float64) string {
	if err == 0 {
		return Number(value)
	}
	// The places of the leading and the last digit are powers of ten.
	leadPlace := exponentOf(max(math.Abs(value), err), allDecimals)
	lastPlace := max(exponentOf(err, 1)-1, leadPlace-float64Decimals)

	exponent := 0
	suffix := ""
	if lastPlace > 0 || leadPlace < leastPlainPlace {
		exponent = leadPlace
		suffix = fmt.Sprintf("e%+03d", exponent)
	}
	digits := strconv.FormatFloat(value/math.Pow10(exponent), 'f', exponent-lastPlace, 64)
	if strings.Trim(digits, "-0.") == "" { // A value that rounds to zero has no sign.
		digits = strings.TrimPrefix(digits, "-")
	}
	errorDigits := max(1, err/math.Pow10(lastPlace))
	return fmt.Sprintf("%s(%.0f)%s", digits, errorDigits, suffix)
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
		return "0" // This is also for −0.
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// Words writes each item of a list.
func Words[V any](items []V, write func(V) string) (words []string) {
	for _, item := range items {
		words = append(words, write(item))
	}
	return words
}

// Prefixed puts a text before each word.
func Prefixed(prefix string, words []string) []string {
	return Words(words, func(word string) string { return prefix + word })
}

// Joined writes whole numbers with a separator between them.
func Joined(numbers []int, separator string) string {
	return strings.Join(Words(numbers, strconv.Itoa), separator)
}

// Aligned returns rows in aligned columns.
func Aligned(rows [][]string) string {
	var text strings.Builder
	aligned := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		_, _ = fmt.Fprintln(aligned, strings.Join(row, "\t")) // A builder takes any write.
	}
	_ = aligned.Flush()
	return text.String()
}
