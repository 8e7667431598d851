package operatortext

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/model/sites"
)

var (
	natureStart = regexp.MustCompile(`^(\w+\s*=\s*)?(Spin|Fermionic)Op\(|^(Spin|Fermionic) Operator$|` +
		`^spin=[\d/.]+\W+number spins=|^number spin orbitals=`)
	natureSetting = regexp.MustCompile(`([a-z][a-z_ ]*)=([\d/.]+)`)
	printedTerm   = regexp.MustCompile(`^([-+]\s+)?` + number + `(?:\s*\*\s*\(([^()]*)\))?$`)
	listedTerm    = regexp.MustCompile(`^\s*['"]([^'"]*)['"]\s*:\s*` + number + `\s*,?\s*`)
	natureFactor  = regexp.MustCompile(`^([-+XYZ])_(\d{1,9})(?:\^([1-9]\d?))?$`)
	// spinTerm is a SpinOp's term with just its blanks, which no writer of Pauli sums puts so.
	spinTerm = regexp.MustCompile(`^(\+ )?` + number + ` \* \( ([XYZ]_\d+(\^\d+)? )+\)$`)
)

// IsNature reports whether a text is meant as a SpinOp or a FermionicOp.
func IsNature(text string) bool {
	return opensWith(uncommented(text), natureStart)
}

// IsBareSpinOp reports whether a text has the terms of a SpinOp. Only its header would say that they are no Pauli sum.
func IsBareSpinOp(text string) bool { return opensWith(text, spinTerm) }

func opensWith(text string, pattern *regexp.Regexp) bool {
	return slices.ContainsFunc(textfile.FirstLines(text, openingLines), func(line string) bool {
		return pattern.MatchString(textfile.Unwrap(line))
	})
}

// commentedHeader matches the line that tells spins from Pauli matrices, after someone has made it a comment.
var commentedHeader = regexp.MustCompile(
	`(?m)^[ \t]*(?:#|//|%)+[ \t]*(spin=[\d/.]+\W+number spins=|number spin orbitals=)`)

func uncommented(text string) string {
	const opening = 4096
	at := commentedHeader.FindStringSubmatchIndex(text[:min(len(text), opening)])
	if at == nil || !strings.Contains(text[at[1]:min(len(text), 2*opening)], " * ( ") {
		return text
	}
	return text[:at[0]] + text[at[2]:]
}

// nature is such an operator, with the settings that it is printed with.
type nature struct {
	sum
	settings map[string]string
}

// ReadNature reads what str or repr gives. The X, Y and Z of a SpinOp are spin matrices.
// In a FermionicOp the first half of the modes has spin up.
func ReadNature(text string, given modelfile.Given) (system modelfile.System, err error) {
	text = uncommented(text)
	n := nature{settings: map[string]string{}}
	lines := n.afterTitles(text, natureStart)
	hasLine := lines.Scan()
	first := lines.Line
	if _, listed, isRepr := strings.Cut(text[first.Offset:], "Op("); isRepr && strings.Contains(first.Text, "Op(") {
		err = n.readRepr(listed, first.Number)
	} else if hasLine {
		lines.Unscan()
		err = n.readPrinted(lines)
	}
	if err != nil {
		return system, err
	}
	if stated := n.size("number terms"); n.settings["number terms"] != "" && stated != len(n.terms) {
		return system, fmt.Errorf("the operator announces %d terms, and there are %d", stated, len(n.terms))
	}
	isSpins := n.settings["spin"] != "" || strings.Contains(first.Text, "Spin")
	if err := n.checkLetters(isSpins); err != nil {
		return system, err
	}
	if isSpins {
		return n.buildSpins(given.Sites)
	}
	modes := n.size("number spin orbitals") + n.size("num_spin_orbitals")
	return n.buildFermions(modes, given.Sites, func(mode, modes int) (site, spin int) {
		return mode % (modes / 2), mode / (modes / 2)
	})
}

// ReadBareSpinOp reads a SpinOp's terms on the given spins.
func ReadBareSpinOp(text string, given modelfile.Given) (system modelfile.System, err error) {
	if given.Spins == nil {
		return system, errors.New("these are the terms of Qiskit Nature's SpinOp, whose X, Y and Z are spin " +
			"matrices; give the spin (--spin 1/2) or put back the header, or for Pauli matrices write X0 for X_0")
	}
	n := nature{settings: map[string]string{}}
	if err := n.readPrinted(n.afterTitles(text, spinTerm)); err != nil {
		return system, err
	}
	if err := n.checkLetters(true); err != nil {
		return system, err
	}
	return n.buildOnSpins(given.Spins, 0)
}

// size returns a setting, or 0.
func (n *nature) size(name string) int {
	size, _ := strconv.Atoi(n.settings[name])
	return min(size, MaxTerms+1)
}

func (n *nature) readSettings(text string) {
	for _, match := range natureSetting.FindAllStringSubmatch(text, -1) {
		n.settings[match[1]] = match[2]
	}
}

func (n *nature) readPrinted(lines *textfile.Scanner) error {
	for lines.Scan() {
		line := lines.Line
		text := textfile.Unwrap(line.Text)
		if text == "" || n.notes.SkipAside(line) {
			continue
		}
		if n.terms == nil && natureStart.MatchString(text) {
			n.readSettings(text)
			continue
		}
		match := printedTerm.FindStringSubmatch(text)
		if match == nil {
			return textfile.Errorf(line.Number, "%s is not a term such as + 0.5 * ( X_0 Z_1 ), "+
				"with a number for its coefficient", textfile.Excerpt(text))
		}
		if err := n.addLabelled(line.Number, strings.TrimSpace(match[1]), match[2], match[3]); err != nil {
			return err
		}
	}
	return nil
}

// readRepr reads what follows the opening parenthesis.
func (n *nature) readRepr(text string, line int) error {
	rest, isMap := strings.CutPrefix(strings.TrimSpace(text), "{")
	for isMap && !strings.HasPrefix(rest, "}") {
		match := listedTerm.FindStringSubmatch(rest)
		if match == nil {
			break
		}
		if err := n.addLabelled(line, "", strings.TrimSuffix(match[2], ","), match[1]); err != nil {
			return err
		}
		line += strings.Count(match[0], "\n")
		rest = rest[len(match[0]):]
	}
	settings, after, isClosed := strings.Cut(rest, ")")
	if !strings.HasPrefix(rest, "}") || !isClosed || strings.TrimSpace(after) != "" {
		return textfile.Errorf(line, "found %s where a term such as 'X_0 Z_1': 0.5 or the end should be",
			textfile.Excerpt(rest))
	}
	n.readSettings(settings)
	if strings.Contains(settings, "spin=") && n.settings["spin"] == "" {
		return textfile.Errorf(line, "write the spin as a number, such as spin=3/2")
	}
	if n.settings["spin"] == "" && !strings.Contains(settings, "num_spin_orbitals") {
		return errors.New("the operator states neither its spin nor its num_spin_orbitals")
	}
	return nil
}

func (n *nature) addLabelled(line int, sign, coefficient, label string) error {
	factors, err := parseFactors(label, line, func(word string) ([]factor, bool) {
		match := natureFactor.FindStringSubmatch(word)
		if match == nil {
			return nil, false
		}
		index, _ := strconv.Atoi(match[2]) // The pattern allows only digits.
		power, _ := strconv.Atoi(match[3])
		return slices.Repeat([]factor{{match[1][0], index}}, max(1, power)), true
	})
	if err != nil {
		return err
	}
	return n.add(line, sign == "-", coefficient, factors)
}

func (n *nature) checkLetters(isSpins bool) error {
	for _, t := range n.terms {
		for _, f := range t.factors {
			if isLadder := f.letter == '+' || f.letter == '-'; isLadder == isSpins {
				return textfile.Errorf(t.line, "%c_%d does not belong in this kind of operator", f.letter, f.index)
			}
		}
	}
	return nil
}

// buildSpins gives an observable that states no number of spins as many as its Hamiltonian has.
func (n *nature) buildSpins(given []*sites.Site) (modelfile.System, error) {
	size, isStated := sites.ParseFraction(n.settings["spin"])
	if !isStated {
		return modelfile.System{}, errors.New("the SpinOp does not state its spin, as in spin=1/2")
	}
	stated := n.size("number spins") + n.size("num_spins")
	return n.buildOnSpins([]float64{size}, cmp.Or(stated, len(given)))
}

func (n *nature) buildOnSpins(sizes []float64, stated int) (modelfile.System, error) {
	count, err := n.count(stated)
	if err != nil {
		return modelfile.System{}, err
	}
	all, err := sites.RepeatSpins(sizes, count)
	if err != nil {
		return modelfile.System{}, err
	}
	return n.build(all, func(f factor) sites.Local {
		return sites.Local{Site: f.index, Name: "S" + strings.ToLower(string(f.letter))}
	})
}
