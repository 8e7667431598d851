package textfile

import (
	"regexp"
	"strings"
)

// These are the parts of the patterns. A long date has a year of four digits, and a named one a month in letters.
const (
	longDate = `((19|20)\d\d-\d\d?-\d\d?|(19|20)\d\d/\d\d?/\d\d?|(19|20)\d\d\.\d\d?\.\d\d?|` +
		`\d\d?(-\d\d?-|/\d\d?/|\. ?\d\d?\. ?)(19|20)\d\d)`
	shortDate = `(\d\d?(/\d\d?/|\.\d\d?\.)\d\d|\d\d-\d\d-\d\d|(19|20)\d\d[-/][01]\d|[01]\d[-/](19|20)\d\d)`
	namedDate = `\d\d?\.?[- ]\pL{3,10}\.?[- ](19|20)?\d\d`
	timeOfDay = `\d\d?:\d\d[\d:.,+-]*( ?[A-Za-z]{1,4})?`
)

var (
	datePattern = regexp.MustCompile(
		`^((` + longDate + `|` + shortDate + `|` + namedDate + `)([T ,_]+` + timeOfDay + `)?|` + timeOfDay + `)$`)
	dateStart = regexp.MustCompile(`^` + longDate + `([^\d.]|$)`)
)

// IsDate reports whether a line or a cell is only a date or a time.
func IsDate(text string) bool {
	text = strings.Trim(text, padding)
	const shortest, tooLong = len("1:30"), 50
	return len(text) >= shortest && len(text) < tooLong && IsDigit(text[0]) && datePattern.MatchString(text)
}

// StartsWithDate reports whether text starts with a date that has a year of four digits.
func StartsWithDate(text string) bool {
	// Most numbers are told from dates without the pattern: a date has the same mark after two runs of digits.
	first := digitsEnd(text, 0)
	second := digitsEnd(text, min(len(text), first+1))
	if first == 0 || second == first+1 || second >= len(text) || text[second] != text[first] {
		return false
	}
	return dateStart.MatchString(text[:min(len(text), 20)])
}
