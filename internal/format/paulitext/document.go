package paulitext

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

var (
	labelKeys       = []string{"label", "pauli", "pauli_string", "string", "term", "operator"}
	coefficientKeys = []string{"coeff", "coefficient", "coef", "weight", "value"}
	mainSumKey      = regexp.MustCompile(`^(?i:hamiltonian|qubit_op|qubit_hamiltonian)$`)
	auxiliaryKey    = regexp.MustCompile(`^(?i:aux.*|data)$`)
	constantKey     = regexp.MustCompile(`(?i:offset|shift|const|nuc|core|identity)`)
	numberedString  = regexp.MustCompile(`^(?i:[IXYZ]_?\d+[ *]*)+$`)
)

// keyText returns a map's key as text. OpenFermion's ((0, 'X'), (1, 'Z')) becomes X0 Z1.
func keyText(key node) string {
	switch {
	case key.kind == nodeNumber:
		return strconv.FormatFloat(real(key.value), 'f', -1, 64)
	case key.kind != nodeList:
		return key.text
	case len(key.items) == 0:
		return "[]"
	}
	var words []string
	for pair := range key.all() {
		word := "?"
		if len(pair.items) == 2 && pair.items[0].kind == nodeNumber {
			word = pair.items[1].text + keyText(pair.items[0])
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

func isPauliText(text string) bool {
	return isLabel(text) || text == "[]" || numberedString.MatchString(text)
}

// isTerm reports whether a node has the shape of one term of a list.
func isTerm(n node) bool {
	if n.kind == nodeMap {
		_, labelled := n.entry(labelKeys...)
		_, weighted := n.entry(coefficientKeys...)
		return labelled && weighted
	}
	if n.kind != nodeList || len(n.items) < 2 || len(n.items) > 3 {
		return false
	}
	first, last := n.items[0], n.items[len(n.items)-1]
	_, numberFirst := coefficient(first)
	_, numberLast := coefficient(last)
	stringFirst := first.kind == nodeString && (isPauliText(first.text) || first.text == "")
	mapFirst := first.kind == nodeMap && numberLast && !numberFirst && !isTerm(first)
	stringLast := numberFirst && last.kind == nodeString && isPauliText(last.text)
	return stringFirst || mapFirst || stringLast
}

// isSum reports whether a node has the shape of a sum. It is lenient, so that one bad term gets a message of its own.
func isSum(n node) bool {
	switch n.kind {
	case nodeCall:
		return true
	case nodeList:
		return n.has(isTerm)
	case nodeMap:
		_, _, hasColumns := columnsOf(n)
		return hasColumns || cirqType(n) == "PauliSum" || isMapOfTerms(n)
	}
	return false
}

// isMapOfTerms reports whether a map leads from Pauli strings to coefficients.
func isMapOfTerms(n node) bool {
	couldBeTerm := func(item node) bool {
		// In an inner map, x, y and z are more likely coordinates.
		coordinate := n.key != "" && len(item.key) == 1 && item.key[0] >= 'a'
		return isPauliText(item.key) && !coordinate && (len(item.items) == 0 || isNumeric(item))
	}
	isSurelyTerm := func(item node) bool { return couldBeTerm(item) && len(item.key) > 1 && isNumeric(item) }
	nests := func(item node) bool { return len(item.items) > 0 && !isNumeric(item) && !isPauliText(item.key) }
	return n.has(isSurelyTerm) || (n.has(couldBeTerm) && !n.has(nests))
}

func isNumeric(n node) bool {
	_, numeric := coefficient(n)
	return numeric
}

// coefficient reads a number, [re, im] or {"real": re, "imag": im}.
func coefficient(n node) (value complex128, ok bool) {
	if n.kind == nodeNumber {
		return n.value, true
	}
	pair := n.kind == nodeList || (n.kind == nodeCall && n.text == "complex")
	twoParts := pair && len(n.items) == 2
	namedParts := n.kind == nodeMap && (len(n.items) == 1 || len(n.items) == 2)
	if !twoParts && !namedParts {
		return 0, false
	}
	for i, part := range n.items {
		key := strings.ToLower(part.key)
		switch {
		case part.kind != nodeNumber:
			return 0, false
		case key == "real", key == "re", pair && i == 0:
			value += part.value
		case key == "imag", key == "im", pair:
			value += 1i * part.value
		default:
			return 0, false
		}
	}
	return value, true
}

// found is a sum and the nodes that lead to it, from the root.
type found struct {
	sum     node
	parents []node
}

// under reports whether the sum, or a node that holds it, has a matching key.
func (f found) under(key *regexp.Regexp) bool {
	matches := func(n node) bool { return key.MatchString(n.key) }
	return matches(f.sum) || slices.ContainsFunc(f.parents, matches)
}

// findSums returns the outermost sums below a node.
func findSums(n node, parents []node) (sums []found) {
	path := append(slices.Clip(parents), n)
	for item := range n.all() {
		if isSum(item) {
			sums = append(sums, found{item, path})
		} else if len(item.items) > 0 {
			sums = append(sums, findSums(item, path)...)
		}
	}
	return sums
}

// readDocument reads the one sum in a document, or the one named as its Hamiltonian.
func (b *builder) readDocument(root node) error {
	if isSum(root) {
		return b.readSum(root)
	}
	sums := findSums(root, nil)
	main := slices.DeleteFunc(slices.Clone(sums), func(f found) bool { return !f.under(mainSumKey) })
	if len(main) == 1 {
		for _, other := range sums {
			if !other.under(mainSumKey) && !other.under(auxiliaryKey) {
				b.Repeatf(int(other.sum.line), "a second Pauli sum was not added to the Hamiltonian")
			}
		}
		sums = main
	}
	switch {
	case len(sums) == 0:
		return errors.New(`there is no Pauli sum in this document; write one as {"ZX": 0.5} or [["ZX", 0.5]]`)
	case len(sums) > 1:
		return fmt.Errorf(`there are several Pauli sums, on lines %d and %d; `+
			`merge them, or give one the key "hamiltonian"`, sums[0].sum.line, sums[1].sum.line)
	}
	chosen := sums[0]
	for depth, parent := range chosen.parents {
		beside := depth == len(chosen.parents)-1
		for item := range parent.all() {
			if err := b.warnOfUnusedNumber(item, beside); err != nil {
				return err
			}
		}
	}
	return b.readSum(chosen.sum)
}

// warnOfUnusedNumber warns of a number that may belong to the sum: any that stands right
// beside it, and farther off one that is named like a constant energy.
func (b *builder) warnOfUnusedNumber(item node, beside bool) error {
	value, numeric := coefficient(item)
	if numeric && slices.Contains([]string{"num_qubits", "n_qubits"}, item.key) {
		return b.declareQubits(item)
	}
	couldBeEnergy := value != 0 || item.kind == nodeString
	if (value != 0 && beside) || (couldBeEnergy && constantKey.MatchString(item.key)) {
		b.Repeatf(int(item.line), "%s is outside the sum and was not added to it", textfile.Excerpt(item.key))
	}
	if item.kind != nodeMap || auxiliaryKey.MatchString(item.key) {
		return nil
	}
	for inner := range item.all() {
		if len(inner.items) == 0 && constantKey.MatchString(inner.key) {
			_ = b.warnOfUnusedNumber(inner, false) // A constant declares no qubits, so this cannot fail.
		}
	}
	return nil
}

// declareQubits takes the number of qubits that a document states.
func (b *builder) declareQubits(count node) error {
	qubits := real(count.value)
	if count.kind != nodeNumber || qubits < 0 || qubits > MaxQubits || qubits != float64(int(qubits)) {
		return textfile.Errorf(int(count.line),
			"the number of qubits must be a whole number up to the limit of %d", MaxQubits)
	}
	b.Qubits = max(b.Qubits, int(qubits))
	b.declared = b.declared || qubits > 1
	return nil
}
