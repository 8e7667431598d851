package textfile

import (
	"fmt"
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

// markUse records how one mark was used.
type markUse struct {
	decimal  bool   // In some number it cannot have separated thousands.
	doubtful string // The first number in which it could have.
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
		if (text[end] == '.' && (whole > 0 || digitsFollow)) || (text[end] == ',' && allowComma && whole > 0 && digitsFollow) {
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

var goSpelling = strings.NewReplacer(",", ".", "d", "e", "D", "e")

// Value converts a number that NumberLength measured.
func (n *Numbers) Value(number string, line int) (float64, error) {
	if mark := digitsEnd(number, 0); mark < len(number) && (number[mark] == '.' || number[mark] == ',') {
		use := &n.point
		if number[mark] == ',' {
			use = &n.comma
		}
		if mark == 0 || mark > 3 || number[0] == '0' || len(number) != mark+4 || digitsEnd(number, mark+1) != len(number) {
			use.decimal = true
		} else if use.doubtful == "" {
			use.doubtful, use.line = number, line
		}
	}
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

// Check returns an error if a mark could be decimal or could separate thousands.
func (n *Numbers) Check() error {
	var doubt markUse
	switch {
	case n.comma.doubtful != "" && !n.comma.decimal && (!n.CommaExpected || n.point.decimal || n.point.doubtful != ""):
		doubt = n.comma
	case n.point.doubtful != "" && !n.point.decimal && n.comma.decimal:
		doubt = n.point
	default:
		return nil
	}
	whole, fraction := doubt.doubtful[:len(doubt.doubtful)-4], doubt.doubtful[len(doubt.doubtful)-3:]
	return Errorf(doubt.line, "%s is ambiguous; write %s", doubt.doubtful,
		fmt.Sprintf("%s.%s0 for a fraction or %[1]s%[2]s for thousands", whole, fraction))
}
