package paulitext

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
)

// readSum reads the terms of a list, a map or a call.
func (b *builder) readSum(sum node) error {
	_, _, hasColumns := columnsOf(sum)
	switch {
	case sum.kind == nodeCall:
		return b.readCall(sum)
	case hasColumns:
		return b.readColumns(sum)
	case cirqType(sum) == "PauliSum":
		return b.readCirq(sum)
	case sum.kind == nodeMap:
		return b.readMap(sum)
	}
	for item := range sum.all() {
		if err := b.readListed(item); err != nil {
			return err
		}
	}
	return nil
}

// readMap reads a map from Pauli strings to coefficients.
func (b *builder) readMap(sum node) error {
	// Symmer writes each coefficient as [re, im] under this key, and puts qubit 0 on the left.
	isSymmer := strings.EqualFold(sum.key, "hamiltonian") && sum.items[0].kind == nodeList
	seen := map[string]bool{}
	for item := range sum.all() {
		if seen[item.key] {
			b.Repeatf(int(item.line), "the key %s is repeated; its coefficients were added", textfile.Excerpt(item.key))
		}
		seen[item.key] = true
		paulis := node{kind: nodeString, line: item.line, text: item.key}
		if err := b.readTerm(paulis, item, isSymmer); err != nil {
			return err
		}
	}
	return nil
}

// readCall reads Qiskit's SparsePauliOp(labels, coeffs=…), its from_list and
// from_sparse_list, and PauliSumOp(…, coeff=…).
func (b *builder) readCall(call node) error {
	name := strings.ToLower(call.text)
	line := int(call.line)
	known := slices.Contains([]string{"sparsepauliop", "paulisumop", "from_list", "from_sparse_list"}, name)
	if len(call.items) == 0 || !known {
		return textfile.Errorf(line, "%s(…) is not a Pauli sum that can be read; print op.to_list()", call.text)
	}
	first := call.items[0]
	second := node{kind: nodeNumber, value: 1}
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
		// The two arguments are independent, so the user hears of a fault in each.
		qubitsErr := b.declareQubits(second)
		termsErr := b.readSum(first)
		return errors.Join(qubitsErr, termsErr)
	}
	factor, err := b.readCoefficient(second)
	if err != nil {
		return err
	}
	if err := b.readSum(first); err != nil {
		return err
	}
	for i := range b.Terms {
		b.Terms[i].Coefficient *= factor
	}
	return nil
}

// readLabelsAndCoefficients reads SparsePauliOp's two lists, of which either may be a single value.
func (b *builder) readLabelsAndCoefficients(labels, coefficients node, weighted bool) error {
	if labels.kind == nodeString {
		labels.items = []node{labels}
	}
	if coefficients.kind == nodeNumber {
		coefficients.items = []node{coefficients}
	}
	var values []complex128
	for item := range coefficients.all() {
		value, err := b.readCoefficient(item)
		if err != nil {
			return err
		}
		values = append(values, value)
	}
	count := 0
	for label := range labels.all() {
		weight := node{kind: nodeNumber, value: 1}
		if weighted && count < len(values) {
			weight.value = values[count]
		}
		if err := b.readTerm(label, weight, false); err != nil {
			return err
		}
		count++
	}
	if weighted && count != len(values) {
		return textfile.Errorf(int(labels.line), "there are %d labels and %d coefficients; print op.to_list()",
			count, len(values))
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
	return textfile.Errorf(int(term.line),
		`a term must be ["ZX", 0.5], ["XZ", [0, 1], 0.5] or {"label": "ZX", "coeff": 0.5}, with nothing more`)
}

// readCoefficient also takes a number in quotes.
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
		return b.readLettersByQubit(paulis, weight)
	}
	if paulis.kind != nodeString {
		return textfile.Errorf(line, "a term needs a Pauli string in quotes, such as \"ZX\"")
	}
	text := strings.TrimSpace(paulis.text)
	if text == "" {
		b.bareLine = line
	}
	if err := b.checkStyle(line); err != nil {
		return err
	}
	term, err := b.pauliString(text, zeroLeft, line)
	if err != nil {
		return err
	}
	term.Coefficient, err = b.readCoefficient(weight)
	if err != nil {
		return err
	}
	return b.add(line, term)
}

// readLettersByQubit reads a Pauli string such as {"0": "X", "3": "Z"}, with its coefficient.
func (b *builder) readLettersByQubit(paulis, weight node) error {
	var letters strings.Builder
	qubits := node{kind: nodeList}
	for item := range paulis.all() {
		qubit, err := strconv.Atoi(item.key)
		if err != nil || len(item.text) != 1 {
			return textfile.Errorf(int(item.line), `a Pauli string must map qubit numbers to letters, as in {"0": "X"}`)
		}
		letters.WriteString(item.text)
		qubits.items = append(qubits.items, node{kind: nodeNumber, value: complex(float64(qubit), 0)})
	}
	return b.readSparse(node{kind: nodeString, line: paulis.line, text: letters.String()}, qubits, weight)
}

// readSparse reads letters that follow a list of qubits.
func (b *builder) readSparse(letters, qubits, weight node) error {
	line := int(letters.line)
	if qubits.more != nil {
		qubits.items = slices.Collect(qubits.all())
	}
	isString := letters.kind == nodeString && strings.Trim(letters.text, "IXYZixyz") == ""
	if !isString || qubits.kind != nodeList || len(letters.text) != len(qubits.items) {
		return textfile.Errorf(line, "%s must have one of I, X, Y and Z for each of its %d qubits",
			textfile.Excerpt(letters.text), len(qubits.items))
	}
	value, err := b.readCoefficient(weight)
	if err != nil {
		return err
	}
	term := pauli.Term{Coefficient: value, Paulis: strings.ToUpper(letters.text)}
	term.Qubits = make([]int, len(qubits.items))
	for i, qubit := range qubits.items {
		if qubit.kind != nodeNumber || imag(qubit.value) != 0 {
			return textfile.Errorf(line, "qubits must be numbered from 0")
		}
		term.Qubits[i], err = b.useQubit(real(qubit.value), line)
		if err != nil {
			return err
		}
	}
	return b.add(line, term)
}
