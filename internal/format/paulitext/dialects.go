package paulitext

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
)

// dialect is a way in which one tool prints a sum, and that is too rigid to need a parser. Each pattern is anchored.
type dialect struct {
	example string
	// sign tells the dialect from the start of a text. The terms stand between opening and closing.
	sign, opening, closing *regexp.Regexp
	// term has the groups "coefficient" and "factors", and takes in what separates it from the next.
	term *regexp.Regexp
	// factor has the groups "letter" and "qubit". If it is nil, the factors are a label with qubit 0 on the left.
	factor *regexp.Regexp
}

const (
	realNumber    = `[-+]?[\d.]+(?:[eE][-+]?\d+)?`
	complexNumber = realNumber + `(?:[-+][\d.]+(?:[eE][-+]?\d+)?)?j`
)

// anchored lets a pattern match only at the start, after any blanks and a spreadsheet's padding.
func anchored(pattern string) *regexp.Regexp {
	return regexp.MustCompile(`^[\s",;]*(?:` + pattern + `)`)
}

var dialects = []dialect{
	{ // This is Qiskit's SparseObservable.
		example: "(1+0j)(Z_1 X_0)",
		sign:    anchored(`<SparseObservable with`),
		opening: anchored(`<SparseObservable with (?P<terms>\d+) terms? on (?P<qubits>\d+) qubits?:(?: 0\.0)?`),
		closing: anchored(`>`),
		term:    anchored(`\((?P<coefficient>` + complexNumber + `)\)\((?P<factors>[^()]*)\)\s*\+?`),
		factor:  anchored(`(?P<letter>[-+XYZrl01])_(?P<qubit>\d+)`),
	},
	{ // This is the repr of Cirq's PauliSum.
		example: "frozenset({(cirq.LineQubit(0), cirq.X)}): (1+0j), with grid qubits mapped to a line",
		sign:    anchored(`cirq\.PauliSum\(`),
		opening: anchored(`cirq\.PauliSum\(\s*cirq\.LinearDict\(\s*\{`),
		closing: anchored(`\}\s*\)\s*\)`),
		term: anchored(`frozenset\((?:\{(?P<factors>[^{}]*)\})?\):\s*(?:np\.\w+)?` +
			`(?P<coefficient>\([^()]*\)|` + realNumber + `j?)`),
		factor: anchored(`\((?:cirq\.)?LineQubit\((?P<qubit>\d+)\),\s*(?:cirq\.)?(?P<letter>[IXYZ])\)`),
	},
	{ // This is pytket's QubitPauliOperator.
		example: "(Xq[0], Zq[1]): 1.0, on the one register q",
		sign:    anchored(`\{\s*(\(\):[^,]*,\s*)?\([IXYZ][a-z]\w*\[\d`),
		opening: anchored(`\{`),
		closing: anchored(`\}`),
		term:    anchored(`\((?P<factors>[^()]*)\):\s*(?P<coefficient>[^,}\n]+)`),
		factor:  anchored(`(?P<letter>[IXYZ])q\[(?P<qubit>\d+)\]`),
	},
	{ // This is what Qulacs prints.
		example: "(1,0) X 0 Z 1",
		sign:    anchored(`(\(` + realNumber + `,` + realNumber + `\)\s*\+?\s*)+[IXYZ] \d`),
		opening: anchored(``),
		closing: anchored(``),
		term: anchored(`\((?P<coefficient>` + realNumber + `,` + realNumber + `)\)` +
			`(?P<factors>(?:\s*[IXYZ] \d+)*)\s*(?:\+\s|$)`),
		factor: anchored(`(?P<letter>[IXYZ]) (?P<qubit>\d+)`),
	},
	{ // This is what CUDA-Q printed before its version 0.10.
		example: "[1+0j] XZ",
		sign:    anchored(`\[` + complexNumber + `\] [IXYZ]`),
		opening: anchored(``),
		closing: anchored(``),
		term:    anchored(`\[(?P<coefficient>` + complexNumber + `)\] (?P<factors>[IXYZ]+)\b`),
	},
}

func findDialect(text string) (d dialect, found bool) {
	for _, d := range dialects {
		if d.sign.MatchString(start(text)) {
			return d, true
		}
	}
	return dialect{}, false
}

// cursor is a place in a text.
type cursor struct {
	rest string
	line int
}

// take passes what a pattern matches, and returns its groups by name. It returns nil if there is no match.
func (c *cursor) take(pattern *regexp.Regexp) (group func(name string) string) {
	for isComment := true; isComment; {
		text := strings.TrimLeft(c.rest, " \t\n")
		c.line += strings.Count(c.rest[:len(c.rest)-len(text)], "\n")
		c.rest, isComment = text, text != "" && isCommentAt(text, 0)
		if isComment {
			c.rest = text[lineEnd(text, 0):]
		}
	}
	match := pattern.FindStringSubmatch(c.rest)
	if match == nil {
		return nil
	}
	c.line += strings.Count(match[0], "\n")
	c.rest = c.rest[len(match[0]):]
	return func(name string) string {
		if at := pattern.SubexpIndex(name); at >= 0 {
			return match[at]
		}
		return ""
	}
}

var textEnd = anchored(`$`)

// readDialect is the [layout] of the dialects.
func (b *builder) readDialect(body body) error {
	d, found := findDialect(body.text)
	if !found {
		return errOtherLayout
	}
	b.Skip(body.Heading, "a title")
	c := cursor{body.text, body.firstLine}
	opening := c.take(d.opening)
	count := 0
	for term := c.take(d.term); term != nil; term = c.take(d.term) {
		count++
		if err := b.addDialectTerm(d, term("coefficient"), term("factors"), c.line); err != nil {
			return err
		}
	}
	closing, end := c.take(d.closing), c.take(textEnd)
	switch {
	case closing == nil && end != nil:
		return textfile.Errorf(c.line, "the text ends within the sum; is it cut short?")
	case opening == nil || end == nil:
		return textfile.Errorf(c.line, "found %s where a term such as %s should be",
			textfile.Excerpt(c.rest), d.example)
	case opening("terms") == "":
		return nil
	case opening("terms") != strconv.Itoa(count):
		return textfile.Errorf(body.firstLine, "the sum announces %s terms, and has %d", opening("terms"), count)
	}
	qubits, _ := strconv.ParseFloat(opening("qubits"), 64) // The pattern allows only digits.
	if qubits < float64(b.Qubits) {
		return textfile.Errorf(body.firstLine, "the sum announces %v qubits, and acts on %d", qubits, b.Qubits)
	}
	return b.declareQubits(node{kind: nodeNumber, line: int32(body.firstLine), value: complex(qubits, 0)})
}

// projectors gives each of Qiskit's letters for (I ± P)/2 its Pauli letter and its sign.
var projectors = map[string]pauli.Term{
	"+": {Coefficient: 0.5, Paulis: "X"}, "-": {Coefficient: -0.5, Paulis: "X"},
	"r": {Coefficient: 0.5, Paulis: "Y"}, "l": {Coefficient: -0.5, Paulis: "Y"},
	"0": {Coefficient: 0.5, Paulis: "Z"}, "1": {Coefficient: -0.5, Paulis: "Z"},
}

func (b *builder) addDialectTerm(d dialect, coefficient, factors string, line int) error {
	value, err := b.dialectNumber(coefficient, line)
	if err != nil {
		return err
	}
	if d.factor == nil {
		term, err := b.label(factors, true, line)
		term.Coefficient = value
		return cmp.Or(err, b.add(line, term))
	}
	e := b.newExpression("", line)
	p := product{run: pauli.Term{Coefficient: value}}
	c := cursor{factors, line}
	for factor := c.take(d.factor); factor != nil && e.err == nil; factor = c.take(d.factor) {
		qubit, _ := strconv.ParseFloat(factor("qubit"), 64) // The pattern allows only digits.
		half, isProjector := projectors[factor("letter")]
		if !isProjector {
			e.addFactor(&p, factor("letter")[0], qubit, line)
			continue
		}
		index, err := b.useQubit(qubit, line)
		e.fail(err)
		half.Qubits = []int{index}
		e.multiply(&p, operand{terms: []pauli.Term{{Coefficient: 0.5}, half}, operator: true})
	}
	e.flush(&p)
	if end := c.take(textEnd); e.err == nil && end == nil {
		return textfile.Errorf(line, "found %s where a factor should be, as in %s", textfile.Excerpt(c.rest), d.example)
	}
	return cmp.Or(e.err, b.add(line, p.terms...))
}

// dialectNumber also reads C++'s re,im and SymPy's 2.0*I.
func (b *builder) dialectNumber(text string, line int) (complex128, error) {
	if re, im, isPair := strings.Cut(text, ","); isPair {
		text = re + "+" + im + "j"
	}
	return b.numberText(strings.ReplaceAll(strings.TrimSpace(text), "*I", "j"), line)
}
