package textfile

import (
	"slices"
	"strconv"
	"strings"
)

// Numbers reads the numbers of one file, whose decimal mark may be a point or a
// comma. Call Check at the end: 1,234 and 1.234 are known only from the rest.
type Numbers struct {
	// CommaExpected is set for a file split by semicolons, which is how
	// spreadsheets write where the comma is the decimal mark.
	CommaExpected bool

	point, comma markUse
}

// groupDigits is the number of digits after a mark that separates thousands.
const groupDigits = 3

// markUse records how one mark was used.
type markUse struct {
	decimal  bool   // In some number it cannot have separated thousands.
	doubtful string // This is the first number in which it could have.
	line     int
}

// IsDigit reports whether c is an ASCII digit.
func IsDigit(c byte) bool { return c >= '0' && c <= '9' }

func digitsEnd(text string, at int) int {
	for at < len(text) && IsDigit(text[at]) {
		at++
	}
	return at
}

// NumberLength returns the length of the unsigned decimal number at the start of
// text, or 0. A comma between digits counts as its mark if allowComma is set.
func NumberLength(text string, allowComma bool) int {
	whole := digitsEnd(text, 0)
	end := whole
	if end < len(text) {
		fraction := digitsEnd(text, end+1)
		digitsFollow := fraction > end+1
		point := text[end] == '.' && (whole > 0 || digitsFollow)
		comma := text[end] == ',' && allowComma && whole > 0 && digitsFollow
		if point || comma {
			end = fraction
		}
	}
	if end > 0 && end+1 < len(text) && strings.IndexByte("eEdD", text[end]) >= 0 {
		exponent := end + 1
		if text[exponent] == '+' || text[exponent] == '-' {
			exponent++
		}
		if stop := digitsEnd(text, exponent); stop > exponent {
			end = stop
		}
	}
	return end
}

// goSpelling replaces a decimal comma, and Fortran's d for an exponent.
var goSpelling = strings.NewReplacer(",", ".", "d", "e", "D", "e")

// Value converts a number that NumberLength measured.
func (n *Numbers) Value(number string, line int) (float64, error) {
	n.noteMark(number, line)
	spelled := number
	if strings.ContainsAny(number, ",dD") {
		spelled = goSpelling.Replace(number)
	}
	value, err := strconv.ParseFloat(spelled, 64)
	if err != nil {
		return 0, Errorf(line, "the number %s is too large", Excerpt(number))
	}
	return value, nil
}

// noteMark records whether a number's point or comma, if it has one, could also separate thousands.
func (n *Numbers) noteMark(number string, line int) {
	mark := digitsEnd(number, 0)
	if mark == len(number) || (number[mark] != '.' && number[mark] != ',') {
		return
	}
	use := &n.point
	if number[mark] == ',' {
		use = &n.comma
	}
	couldLeadGroups := mark >= 1 && mark <= groupDigits && number[0] != '0'
	oneGroupFollows := len(number) == mark+1+groupDigits && IsWhole(number[mark+1:])
	if !couldLeadGroups || !oneGroupFollows {
		use.decimal = true
	} else if use.doubtful == "" {
		use.doubtful, use.line = number, line
	}
}

// Check returns an error if a mark could be decimal or could separate thousands.
func (n *Numbers) Check() error {
	var doubt markUse
	usesPoint := n.point.decimal || n.point.doubtful != ""
	switch {
	case n.comma.doubtful != "" && !n.comma.decimal && (!n.CommaExpected || usesPoint):
		doubt = n.comma
	case n.point.doubtful != "" && !n.point.decimal && (n.comma.decimal || n.CommaExpected):
		doubt = n.point
	default:
		return nil
	}
	number := doubt.doubtful
	mark := len(number) - groupDigits - 1
	return Errorf(doubt.line, "%s is ambiguous; write %s.%s0 for a fraction or %[2]s%[3]s for thousands",
		number, number[:mark], number[mark+1:])
}

// signLength is 1 if text starts with a sign, and else 0.
func signLength(text string) int {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return 1
	}
	return 0
}

// Real converts a whole cell that is a signed number, and reports whether it is one.
func (n *Numbers) Real(cell string, line int) (value float64, isNumber bool, err error) {
	digits := cell[signLength(cell):]
	if digits == "" || NumberLength(digits, true) != len(digits) {
		return 0, false, nil
	}
	value, err = n.Value(digits, line)
	if cell[0] == '-' {
		value = -value
	}
	return value, true, err
}

// Complex is Real for a cell that may also be 2j, 1-2i or (1+2j).
func (n *Numbers) Complex(cell string, line int) (value complex128, isNumber bool, err error) {
	re, isNumber, err := n.Real(cell, line)
	if isNumber {
		return complex(re, 0), true, err
	}
	if strings.HasPrefix(cell, "(") && strings.HasSuffix(cell, ")") {
		cell = cell[1 : len(cell)-1]
	}
	for _, spelling := range [][2]string{{" +", "+"}, {" -", "-"}, {"+ ", "+"}, {"- ", "-"}, {"+-", "-"}} {
		cell = strings.ReplaceAll(cell, spelling[0], spelling[1])
	}
	if len(cell) < 2 || strings.IndexByte("ijIJ", cell[len(cell)-1]) < 0 {
		return 0, false, nil
	}
	cell = cell[:len(cell)-1]
	split := signLength(cell)
	split += NumberLength(cell[split:], true)
	if split < len(cell) { // A real part comes first.
		re, isNumber, err = n.Real(cell[:split], line)
		if err != nil {
			return 0, false, err
		}
		if !isNumber || signLength(cell[split:]) == 0 {
			return 0, false, nil
		}
		cell = cell[split:]
	}
	im, isNumber, err := n.Real(cell, line)
	return complex(re, im), isNumber, err
}

// IsNumber reports whether a cell is meant as a number, finite or not.
func IsNumber(cell string) bool {
	if len(cell) > longestWord {
		return false
	}
	_, isNumber, _ := new(Numbers).Complex(cell, 0)
	return isNumber || isNotFinite(cell)
}

// IsWhole reports whether a cell is only digits, as a count or an index is written.
func IsWhole(cell string) bool { return cell != "" && digitsEnd(cell, 0) == len(cell) }

// IsFraction reports whether a cell is a number written with a decimal mark or an exponent.
func IsFraction(cell string) bool { return strings.ContainsAny(cell, ".,eE") && IsNumber(cell) }

// StartsLikeNumber reports whether a cell is more likely a damaged number than a name.
func StartsLikeNumber(cell string) bool {
	return strings.IndexAny(strings.TrimLeft(cell, "+-.([~≈<>$€ "), "0123456789") == 0
}

// NotANumber returns the error for a cell that should hold a finite number.
func NotANumber(line int, cell string) error {
	switch {
	case cell == "":
		return Errorf(line, "a cell is empty, where a number should be")
	case IsDate(cell):
		return Errorf(line, "%s is a date, where a number should be; did a spreadsheet convert it?", Excerpt(cell))
	case isNotFinite(cell):
		return Errorf(line, "an entry is %s; every entry must be a finite number", Excerpt(cell))
	}
	return Errorf(line, "%s is not a number such as -1.5e3 or 1+2j", Excerpt(cell))
}

var notFiniteWords = []string{
	"nan", "nanj", "nani", "inf", "infj", "infi", "infinity", "∞", "na", "<na>", "n/a", "null", "none", "missing",
}

// isNotFinite reports whether a cell is some program's word for NaN, an infinity or a missing value.
func isNotFinite(cell string) bool {
	word := strings.ToLower(strings.Trim(cell, "()+- "))
	for part := range strings.FieldsFuncSeq(word, func(r rune) bool { return r == '+' || r == '-' }) {
		if slices.Contains(notFiniteWords, part) {
			return true
		}
	}
	return false
}
