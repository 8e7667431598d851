package paulitext

import (
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
)

// columnsOf returns the two lists of a map such as {"paulis": ["ZX"], "coeffs": [0.5]}, if it is one.
func columnsOf(n node) (labels, coefficients node, found bool) {
	labels, hasLabels := n.entry("paulis", "labels", "pauli_strings", "strings", "terms", "ops", "operators")
	coefficients, hasCoefficients := n.entry("coeffs", "coefficients", "coefs", "weights")
	found = hasLabels && hasCoefficients && len(labels.items) > 0 && labels.items[0].kind == nodeString
	return labels, coefficients, found && n.kind == nodeMap
}

// readColumns reads such a map, and warns of any other number in it.
func (b *builder) readColumns(sum node) error {
	labels, coefficients, _ := columnsOf(sum)
	for item := range sum.all() {
		if item.key == labels.key || item.key == coefficients.key {
			continue
		}
		if err := b.warnOfUnusedNumber(item, true); err != nil {
			return err
		}
	}
	return b.readLabelsAndCoefficients(labels, coefficients, true)
}

// cirqType returns the type of one of the objects that cirq.to_json writes, or "".
func cirqType(n node) string {
	kind, _ := n.entry("cirq_type")
	return kind.text
}

// readCirq reads a PauliSum, whose items are pairs of factors and a coefficient.
func (b *builder) readCirq(sum node) error {
	items, _ := sum.entry("items")
	for item := range items.all() {
		line := int(item.line)
		if len(item.items) != 2 {
			return textfile.Errorf(line, "a term of Cirq's PauliSum must hold its factors and its coefficient")
		}
		weight := item.items[1]
		weight.items = slices.DeleteFunc(slices.Clone(weight.items), func(n node) bool { return n.key == "cirq_type" })
		value, err := b.readCoefficient(weight)
		if err != nil {
			return err
		}
		term := pauli.Term{Coefficient: value}
		for factor := range item.items[0].all() {
			letter, qubit, err := b.readCirqFactor(factor)
			if err != nil {
				return err
			}
			term.Paulis += letter
			term.Qubits = append(term.Qubits, qubit)
		}
		if err := b.add(line, term); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) readCirqFactor(factor node) (letter string, qubit int, err error) {
	line := int(factor.line)
	if len(factor.items) != 2 || cirqType(factor.items[0]) != "LineQubit" {
		return "", 0, textfile.Errorf(line, "a factor must be on a LineQubit; map other qubits to a line first")
	}
	letter = strings.TrimPrefix(cirqType(factor.items[1]), "_Pauli")
	number, hasNumber := factor.items[0].entry("x")
	if len(letter) != 1 || !isLabel(letter) || !hasNumber || number.kind != nodeNumber {
		return "", 0, textfile.Errorf(line, "a factor must be a Pauli gate on a numbered qubit")
	}
	qubit, err = b.useQubit(real(number.value), line)
	return letter, qubit, err
}
