package textfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

const (
	// marks are the delimiters other than the space, with the least ambiguous first.
	marks = ";|\t,"
	// padding is what a spreadsheet puts around a row's content.
	padding = marks + " \""
	// longestWord bounds what is matched against a pattern, so that a huge line costs no more than reading it.
	longestWord = 1000
)

func mayHaveComment(text string) bool {
	return strings.IndexByte(text, '#') >= 0 || strings.Contains(text, "//")
}

// commentStart returns where a line's comment starts, or its length. A comment starts at # or //, or is a line
// that starts with %. A quoted cell that other cells follow has none, unless the line starts with it.
func commentStart(line string) int {
	indent := 0
	for indent < len(line) && (line[indent] == ' ' || line[indent] == '\t' || line[indent] == '"') {
		indent++
	}
	if indent < len(line) && (line[indent] == '%' || line[indent] == '#') {
		return indent
	}
	if !mayHaveComment(line) {
		return len(line)
	}
	content := strings.TrimRight(line, padding)
	for i := 0; i < len(content); i++ {
		c := content[i]
		switch {
		case c == '"': // This passes to the closing quote, if there is one.
			i += 1 + strings.IndexByte(content[i+1:], '"')
		case c == '#':
			return i
		case strings.HasPrefix(content[i:], "//") && !strings.HasSuffix(content[:i], ":"): // It is no URL.
			return i
		}
	}
	return len(line)
}

var (
	// Microsoft's C library prints an infinity as 1.#INF, and cuts that to 1.#J or 1.#R for fewer digits.
	windowsNotFinite = regexp.MustCompile(`^#((?i:inf|ind|[qs]nan)|[A-Z$]{1,3}(\W|\d|$))`)
	lowerCaseWord    = regexp.MustCompile(`^ +\pL*[a-hk-w]\pL`)

	// Nearly every language's errors end in ! or ?, or hold a slash, as #WERT!, #NOM? and #Н/Д do. These do not.
	unmarkedErrors = []string{"NV", "NA", "YOK", "GETTING_DATA", "HIÁNYZIK", "NEDOSTUPNÝ", "NENÍ_K_DISPOZICI"}
)

// checkComment refuses a line whose comment is a damaged value, and so would hide data.
func checkComment(line string, number int) error {
	at := commentStart(line)
	if at == len(line) {
		return nil
	}
	before := line[:at]
	comment := line[at:min(len(line), at+longestWord)]
	afterDigit := at > 0 && IsDigit(line[at-1])
	switch {
	case strings.HasPrefix(comment, "//") && afterDigit && len(comment) > 2 && IsDigit(comment[2]):
		return Errorf(number, "// between digits could start a comment or divide; write a fraction with one /")
	case strings.HasSuffix(before, "1.") && windowsNotFinite.MatchString(comment):
		return Errorf(number, "an entry is %s; every entry must be a finite number", Excerpt("1."+firstWord(comment)))
	case comment[0] == '#' && isCellError(before, comment):
		return Errorf(number, "a cell holds the spreadsheet error %s; correct it, or put a space after # for a comment",
			firstWord(comment))
	}
	return nil
}

func firstWord(text string) string {
	if end := strings.IndexAny(text, padding); end >= 0 {
		return text[:end]
	}
	return text
}

// isCellError reports whether text that starts with # is a spreadsheet's error, in any language.
func isCellError(before, text string) bool {
	word := firstWord(text)
	name, after := word[1:], text[len(word):]
	followsCell := strings.HasSuffix(before, ",") || strings.HasSuffix(before, ";")
	if strings.Trim(name, "#") == "" { // A column that is too narrow shows only #.
		leadsCell := strings.IndexAny(after, marks) == 0 && strings.Trim(after, padding+"#") != ""
		return len(word) >= 3 && (followsCell || leadsCell)
	}
	if !strings.ContainsFunc(name, unicode.IsLetter) || lowerCaseWord.MatchString(after) {
		return false
	}
	upper := strings.ToUpper(name)
	if slices.Contains(unmarkedErrors, upper) || upper == "N/A" || upper == "DIV/0!" {
		return true
	}
	if name != upper && !strings.HasSuffix(name, "!") {
		return false
	}
	// A term that is commented out, such as #Z0/2, has digits.
	slashed := strings.Contains(name, "/") && !strings.ContainsAny(name, "0123456789")
	return strings.HasSuffix(name, "!") || strings.HasSuffix(name, "?") || slashed || followsCell
}
