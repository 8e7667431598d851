package answers

import (
	"regexp"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// What the names of columns look like, once [sheet.name] has reduced them to words.
var (
	queryName     = regexp.MustCompile(`^(queries|query.*)$`)
	counterName   = regexp.MustCompile(`^(i|k|n|number)$`)
	imaginaryName = regexp.MustCompile(`\b(im|img|imag\pL*)(\PL|$)`)
	realName      = regexp.MustCompile(`\b(re|real)\b`)
	answerName    = regexp.MustCompile(`\b(answers?|values?|measured|measurements?|results?|energy|energies)\b`)
	errorName     = regexp.MustCompile(`\b(errors?|err|std|stderr|uncertainty|variance)\b`)
)

var notLetters = regexp.MustCompile(`[^\pL]+`)

// name returns the words of a column's heading, in lower case.
func (s *sheet) name(column int) string {
	if s.header[column] == "0" { // A data frame calls its first column so if it has no name.
		return "value"
	}
	return strings.TrimSpace(notLetters.ReplaceAllString(strings.ToLower(s.header[column]), " "))
}

// isHeader reports whether the words of a comment name the columns.
func isHeader(names []string) bool {
	return len(names) > 1 && slices.ContainsFunc(names, func(name string) bool {
		name = strings.ToLower(name)
		return imaginaryName.MatchString(name) || queryName.MatchString(name)
	})
}

// isIndexName reports whether a column is named as one that numbers the queries or the rows.
func (s *sheet) isIndexName(column int) bool {
	if s.header[column] == "" {
		return column == 0
	}
	name := s.name(column)
	return textfile.IsIndexName(s.header[column]) ||
		(name != "" && textfile.IsIndexName(name)) ||
		queryName.MatchString(name) ||
		counterName.MatchString(name)
}
