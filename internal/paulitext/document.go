package paulitext

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/pauli"
	"github.com/kronsketch/kronsketch/internal/textfile"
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
	words := make([]string, len(key.items))
	for i, pair := range key.items {
		if words[i] = "?"; len(pair.items) == 2 && pair.items[0].kind == nodeNumber {
			words[i] = pair.items[1].text + keyText(pair.items[0])
		}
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
	return (first.kind == nodeString && (isPauliText(first.text) || first.text == "")) ||
		(first.kind == nodeMap && numberLast && !numberFirst && !isTerm(first)) ||
		(numberFirst && last.kind == nodeString && isPauliText(last.text))
}

// isSum is lenient, so that one bad term gets a message of its own.
func isSum(n node) bool {
	switch n.kind {
	case nodeCall:
		return true
	case nodeList:
		return slices.ContainsFunc(n.items, isTerm)
	case nodeMap:
		nests := func(item node) bool { return len(item.items) > 0 && !isNumeric(item) && !isPauliText(item.key) }
		named := func(item node) bool {
			coordinate := n.key != "" && len(item.key) == 1 && item.key[0] >= 'a'
			return isPauliText(item.key) && !coordinate && (len(item.items) == 0 || isNumeric(item))
		}
		plainly := func(item node) bool { return named(item) && len(item.key) > 1 && isNumeric(item) }
		return slices.ContainsFunc(n.items, plainly) || (slices.ContainsFunc(n.items, named) && !slices.ContainsFunc(n.items, nests))
	}
	return false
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
	if (n.kind != nodeMap && !pair) || len(n.items) == 0 || len(n.items) > 2 || (pair && len(n.items) != 2) {
		return 0, false
	}
	for i, part := range n.items {
		switch key := strings.ToLower(part.key); {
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
	return key.MatchString(f.sum.key) || slices.ContainsFunc(f.parents, func(n node) bool { return key.MatchString(n.key) })
}

func findSums(n node, parents []node) (sums []found) {
	for _, item := range n.items {
		path := append(slices.Clip(parents), n)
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
				b.warn("line %d: a second Pauli sum was not added to the Hamiltonian", other.sum.line)
			}
		}
		sums = main
	}
	switch {
	case len(sums) == 0:
		return errors.New(`there is no Pauli sum in this document; write one as {"ZX": 0.5} or [["ZX", 0.5]]`)
	case len(sums) > 1:
		return fmt.Errorf(`there are several Pauli sums, on lines %d and %d; merge them, or give one the key "hamiltonian"`,
			sums[0].sum.line, sums[1].sum.line)
	}
	for depth, parent := range sums[0].parents {
		for _, item := range parent.items {
			if err := b.noteNeighbour(item, depth == len(sums[0].parents)-1); err != nil {
				return err
			}
		}
	}
	return b.readSum(sums[0].sum)
}

// noteNeighbour warns of a number that may belong to the sum: any that stands right
// beside it, and farther off one that is named like a constant energy.
func (b *builder) noteNeighbour(item node, beside bool) error {
	value, numeric := coefficient(item)
	if numeric && slices.Contains([]string{"num_qubits", "n_qubits"}, item.key) {
		return b.declareQubits(item)
	}
	if (value != 0 && beside) || ((value != 0 || item.kind == nodeString) && constantKey.MatchString(item.key)) {
		b.warn("line %d: %s is outside the sum and was not added to it", item.line, textfile.Excerpt(item.key))
	}
	for _, inner := range item.items {
		if item.kind == nodeMap && !auxiliaryKey.MatchString(item.key) && len(inner.items) == 0 && constantKey.MatchString(inner.key) {
			_ = b.noteNeighbour(inner, false) // A constant declares no qubits, so this cannot fail.
		}
	}
	return nil
}

func (b *builder) declareQubits(count node) error {
	if value := real(count.value); count.kind != nodeNumber || value < 0 || value > MaxQubits || value != float64(int(value)) {
		return textfile.Errorf(int(count.line), "the number of qubits must be a whole number up to the limit of %d", MaxQubits)
	}
	b.Qubits = max(b.Qubits, int(real(count.value)))
	return nil
}

func (b *builder) readSum(sum node) error {
	if sum.kind == nodeCall {
		return b.readCall(sum)
	}
	symmer := sum.kind == nodeMap && strings.EqualFold(sum.key, "hamiltonian") && sum.items[0].kind == nodeList
	seen := map[string]bool{}
	for _, item := range sum.items {
		var err error
		if sum.kind == nodeMap {
			if seen[item.key] {
				b.warn("line %d: the key %s is repeated; its coefficients were added", item.line, textfile.Excerpt(item.key))
			}
			seen[item.key] = true
			err = b.readTerm(node{kind: nodeString, line: item.line, text: item.key}, item, symmer)
		} else {
			err = b.readListed(item)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// readCall reads Qiskit's SparsePauliOp(labels, coeffs=…), its from_list and
// from_sparse_list, and PauliSumOp(…, coeff=…).
func (b *builder) readCall(call node) error {
	name, line := strings.ToLower(call.text), int(call.line)
	if len(call.items) == 0 || !slices.Contains([]string{"sparsepauliop", "paulisumop", "from_list", "from_sparse_list"}, name) {
		return textfile.Errorf(line, "%s(…) is not a Pauli sum that can be read; print op.to_list()", call.text)
	}
	first, second := call.items[0], node{value: 1}
	if len(call.items) > 1 {
		second = call.items[1]
	}
	if name == "sparsepauliop" {
		if data, named := call.entry("data"); named {
			first = data
		}
		coefficients, weighted := call.entry("coeffs")
		if !weighted && len(call.items) > 1 && second.key == "" {
			coefficients, weighted = second, true
		}
		return b.readLabelsAndCoefficients(first, coefficients, weighted)
	}
	if !isSum(first) {
		return textfile.Errorf(line, "%s(…) holds no terms", call.text)
	}
	if name != "paulisumop" {
		return errors.Join(b.declareQubits(second), b.readSum(first))
	}
	factor, err := b.readCoefficient(second)
	if err == nil {
		err = b.readSum(first)
	}
	for i := range b.Terms {
		b.Terms[i].Coefficient *= factor
	}
	return err
}

func (b *builder) readLabelsAndCoefficients(labels, coefficients node, weighted bool) error {
	if labels.kind == nodeString {
		labels.items = []node{labels}
	}
	switch {
	case !weighted:
		coefficients.items = slices.Repeat([]node{{value: 1}}, len(labels.items))
	case coefficients.kind == nodeNumber:
		coefficients.items = []node{coefficients}
	}
	if len(labels.items) != len(coefficients.items) {
		return textfile.Errorf(int(labels.line), "there are %d labels and %d coefficients; print op.to_list()", len(labels.items), len(coefficients.items))
	}
	for i, label := range labels.items {
		if err := b.readTerm(label, coefficients.items[i], false); err != nil {
			return err
		}
	}
	return nil
}

// readListed reads one term of a list.
func (b *builder) readListed(term node) error {
	label, labelled := term.entry(labelKeys...)
	weight, weighted := term.entry(coefficientKeys...)
	switch {
	case term.kind == nodeMap && labelled && weighted && len(term.items) == 2:
		return b.readTerm(label, weight, false)
	case term.kind == nodeMap && labelled && weighted:
		if qubits, sparse := term.entry("qubits", "indices", "wires"); sparse && len(term.items) == 3 {
			return b.readSparse(label, qubits, weight)
		}
	case term.kind == nodeList && len(term.items) == 3 && term.items[1].kind == nodeList:
		return b.readSparse(term.items[0], term.items[1], term.items[2])
	case term.kind == nodeList && len(term.items) == 2 && isNumeric(term.items[0]):
		return b.readTerm(term.items[1], term.items[0], false)
	case term.kind == nodeList && len(term.items) == 2:
		return b.readTerm(term.items[0], term.items[1], false)
	}
	return textfile.Errorf(int(term.line), `a term must be ["ZX", 0.5], ["XZ", [0, 1], 0.5] or {"label": "ZX", "coeff": 0.5}, with nothing more`)
}

func (b *builder) readCoefficient(n node) (complex128, error) {
	if value, ok := coefficient(n); ok {
		return value, nil
	}
	if n.kind == nodeString {
		return b.numberText(n.text, int(n.line))
	}
	return 0, textfile.Errorf(int(n.line), "a coefficient is not a finite number; give every parameter a value")
}

// readTerm reads a string, or a map from qubits to letters, with its coefficient.
func (b *builder) readTerm(paulis, weight node, zeroLeft bool) error {
	line := int(paulis.line)
	if paulis.kind == nodeMap {
		var letters strings.Builder
		qubits := node{kind: nodeList}
		for _, item := range paulis.items {
			qubit, err := strconv.Atoi(item.key)
			if err != nil || len(item.text) != 1 {
				return textfile.Errorf(int(item.line), `a Pauli string must map qubit numbers to letters, as in {"0": "X"}`)
			}
			letters.WriteString(item.text)
			qubits.items = append(qubits.items, node{value: complex(float64(qubit), 0)})
		}
		return b.readSparse(node{kind: nodeString, line: paulis.line, text: letters.String()}, qubits, weight)
	}
	if paulis.kind != nodeString {
		return textfile.Errorf(line, "a term needs a Pauli string in quotes, such as \"ZX\"")
	}
	term, err := b.pauliString(strings.TrimSpace(paulis.text), zeroLeft, line)
	if err == nil {
		term.Coefficient, err = b.readCoefficient(weight)
	}
	if err != nil {
		return err
	}
	return b.add(line, term)
}

// readSparse reads letters that follow a list of qubits.
func (b *builder) readSparse(letters, qubits, weight node) error {
	line := int(letters.line)
	if letters.kind != nodeString || qubits.kind != nodeList || len(letters.text) != len(qubits.items) || (letters.text != "" && !isLabel(letters.text)) {
		return textfile.Errorf(line, "%s must have one of I, X, Y and Z for each of its %d qubits", textfile.Excerpt(letters.text), len(qubits.items))
	}
	value, err := b.readCoefficient(weight)
	if err != nil {
		return err
	}
	term := pauli.Term{Coefficient: value, Paulis: strings.ToUpper(letters.text), Qubits: make([]int, len(qubits.items))}
	for i, qubit := range qubits.items {
		if qubit.kind != nodeNumber || imag(qubit.value) != 0 {
			return textfile.Errorf(line, "qubits must be numbered from 0")
		}
		if term.Qubits[i], err = b.useQubit(real(qubit.value), line); err != nil {
			return err
		}
	}
	return b.add(line, term)
}
